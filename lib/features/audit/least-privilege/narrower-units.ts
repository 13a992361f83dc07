import { grantsOf } from "@/lib/engine/changes/impact";
import { currentAssignments } from "@/lib/engine/decisions/session";
import { assignmentKey } from "@/lib/engine/facts/keys";
import { isReserved } from "@/lib/engine/model/names";
import type { Assignment, Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { ancestryOf, reaches } from "@/lib/engine/state/unit-tree";
import { isUseAt } from "@/lib/features/decisions/usage";
import { GIVEN_BY_GROUP, removalOf, sameTermsFor } from "./finding";
import type { Finding } from "./finding";
import { judgeable, spanInWords, wasUnchangedInPeriod } from "./usage-context";
import type { UsageContext } from "./usage-context";

/** The lowest unit that reaches all of these. There is none if one is null, or has been deleted. */
function lowestAbove(policy: Policy, units: readonly (Id | null)[]): Id | undefined {
  return ancestryOf(policy, units[0] ?? null).find((above) =>
    units.every((unit) => reaches(policy, above, unit)),
  );
}

/** The unit to which the assignment could be narrowed with nothing lost that was used. */
function unitUsed(context: UsageContext, assignment: Assignment): Id | undefined {
  const { policy, at, usage } = context;
  const { user, role, unit } = assignment;
  const uses = (usage.uses.get(user) ?? []).filter((use) => isUseAt(policy, unit, use));
  if (!uses.some((use) => use.unit !== null) || isReserved(policy.roles.get(role).name))
    return undefined;
  const given = [...grantsOf(policy, user, at)].flatMap(([id, grants]) =>
    grants.some((grant) => grant.assignment === assignment) ? id : [],
  );
  const lowest = lowestAbove(
    policy,
    uses.filter(({ transaction }) => given.includes(transaction)).map((use) => use.unit),
  );
  if (lowest === undefined || lowest === unit || !reaches(policy, unit, lowest)) return undefined;
  // A transaction that the log says too little about may be needed anywhere.
  const judged = judgeable(
    context,
    user,
    given,
    (held) => held.role === role && held.unit === unit,
  );
  return judged.length === given.length ? lowest : undefined;
}

/** Assignments that were used only within a part of what they reach. */
export function* narrowerUnits(context: UsageContext): Generator<Finding> {
  const { policy, at, usage } = context;
  for (const user of context.users) {
    for (const assignment of currentAssignments(policy, user, at)) {
      if (!wasUnchangedInPeriod(context, assignment)) continue;
      const used = unitUsed(context, assignment);
      // An assignment that is there already has terms of its own, which the fix would overwrite.
      if (used === undefined || policy.findAssignment({ ...assignment, unit: used })) continue;
      const unit = policy.units.ref(used);
      const role = policy.roles.ref(assignment.role);
      const isGroups = context.fromGroups.has(assignmentKey(assignment));
      yield {
        what: [
          policy.users.ref(user.id),
          " could hold ",
          role,
          " at ",
          unit,
          ...(assignment.unit === null
            ? [", not everywhere"]
            : [", not all of ", policy.units.ref(assignment.unit)]),
        ],
        unit: assignment.unit,
        evidence: [
          `In ${spanInWords(usage)}, they used it only at `,
          unit,
          " or below.",
          ...(isGroups ? [GIVEN_BY_GROUP] : []),
        ],
        changes: isGroups
          ? null
          : [
              removalOf(policy, assignment),
              sameTermsFor(policy, { ...assignment, unit: used }, role.name),
            ],
      };
    }
  }
}
