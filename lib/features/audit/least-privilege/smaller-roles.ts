import { simulateChanges } from "@/lib/engine/changes/apply";
import { grantsOf, shiftFinder } from "@/lib/engine/changes/impact";
import type { Grant } from "@/lib/engine/decisions/decision";
import { holdingsOf, includedRoles } from "@/lib/engine/decisions/hierarchy";
import { currentAssignments } from "@/lib/engine/decisions/session";
import { assignmentKey } from "@/lib/engine/facts/keys";
import type { Change } from "@/lib/engine/model/changes";
import type { Assignment, Id, User } from "@/lib/engine/model/types";
import { listed } from "@/lib/engine/model/words";
import type { Sentence } from "@/lib/engine/model/words";
import { isUseAt } from "@/lib/features/decisions/usage";
import { atUnit, GIVEN_BY_GROUP, removalOf, sameTermsFor } from "./finding";
import type { Finding } from "./finding";
import { judgeable, spanInWords, wasUnchangedInPeriod } from "./usage-context";
import type { UsageContext } from "./usage-context";

/** Restrictions and periods can make the juniors give more or less than they seem to. */
function keepsJustWhatIsNeeded(
  { policy, at }: UsageContext,
  user: Id,
  changes: readonly Change[],
  needed: readonly Grant[],
): boolean {
  const { after, problems } = simulateChanges(policy.provisional(), changes, { name: "" }, at);
  const shiftsOf = shiftFinder(policy, after, true);
  return (
    problems.length === 0 &&
    shiftsOf(grantsOf(policy, user, at), grantsOf(after, user, at)).every(
      ({ shift, transaction }) =>
        (shift === "loses" || shift === "narrowed") &&
        !needed.some(({ allocation }) => allocation.transaction === transaction),
    )
  );
}

/** `assignments` are all that the user holds at this very unit. */
function smallerRolesAt(
  context: UsageContext,
  user: User,
  unit: Id | null,
  assignments: readonly Assignment[],
): Finding | null {
  const { policy, at, usage } = context;
  const uses = (usage.uses.get(user.id) ?? []).filter((use) => isUseAt(policy, unit, use));
  if (uses.length === 0 || !assignments.every((held) => wasUnchangedInPeriod(context, held)))
    return null;
  const access = new Map<Id, Grant[]>();
  for (const [id, grants] of grantsOf(policy, user.id, at)) {
    const here = grants.filter(({ assignment }) => assignment.unit === unit);
    if (here.length > 0) access.set(id, here);
  }
  const judged = new Set(
    judgeable(context, user.id, [...access.keys()], (held) => held.unit === unit),
  );
  const needed = [...access].flatMap(([id, grants]) => {
    const used = uses.filter(({ transaction }) => transaction === id);
    const through = grants.filter(({ allocation }) =>
      used.some(({ allocatedRole }) => allocatedRole === allocation.role),
    );
    return through.length > 0 ? through : used.length > 0 || !judged.has(id) ? grants : [];
  });
  const roles = new Set(needed.map(({ allocation }) => allocation.role));
  const kept = [...roles].filter(
    (role) => ![...roles].some((other) => other !== role && includedRoles(policy, other).has(role)),
  );
  const shed = [...access.keys()].filter(
    (id) => !kept.some((role) => holdingsOf(policy, role).has(id)),
  );
  if (shed.length === 0 || kept.length === 0) return null;

  const changes = [
    ...assignments
      .filter(({ role }) => !kept.includes(role))
      .map((assignment) => removalOf(policy, assignment)),
    ...kept.flatMap((role) => {
      const grant = needed.find(({ allocation }) => allocation.role === role);
      return grant && !assignments.some((held) => held.role === role)
        ? sameTermsFor(policy, grant.assignment, policy.roles.get(role).name)
        : [];
    }),
  ];
  if (!keepsJustWhatIsNeeded(context, user.id, changes, needed)) return null;

  // Juniors that were assigned directly would stay after the user left the group.
  const isGroups = assignments.some(
    (held) => !kept.includes(held.role) && context.fromGroups.has(assignmentKey(held)),
  );
  const refs = (ids: readonly Id[]): Sentence =>
    listed(
      ids.map((id) => policy.roles.ref(id)),
      " + ",
    );
  return {
    what: [
      policy.users.ref(user.id),
      " could hold ",
      ...refs(kept),
      " in place of ",
      ...refs(assignments.map(({ role }) => role)),
      ...atUnit(policy, unit),
    ],
    unit,
    evidence: [
      `That covers all that they did${unit === null ? "" : " there"} in ${spanInWords(usage)}, and removes `,
      ...listed(shed.slice(0, 4).map((id) => policy.transactions.ref(id))),
      shed.length > 4 ? ` and ${shed.length - 4} more.` : ".",
      ...(isGroups ? [GIVEN_BY_GROUP] : []),
    ],
    changes: isGroups ? null : changes,
  };
}

/**
 * Suggests replacing a user's roles with juniors that cover everything they used, and everything
 * that can't be judged. Each unit is taken apart, and a suggestion never adds access.
 */
export function* smallerRoles(context: UsageContext): Generator<Finding> {
  for (const user of context.users) {
    const assignments = currentAssignments(context.policy, user, context.at);
    for (const unit of new Set(assignments.map((held) => held.unit))) {
      const here = assignments.filter((held) => held.unit === unit);
      const finding = smallerRolesAt(context, user, unit, here);
      if (finding) yield finding;
    }
  }
}
