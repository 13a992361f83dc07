// What the decision log shows to be unused.
import { plural } from "@/lib/base/plural";
import type { Grant } from "@/lib/engine/decisions/decision";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { assigneesOf } from "@/lib/engine/decisions/hierarchy";
import { ANY_UNIT } from "@/lib/engine/decisions/limits";
import { currentAssignments } from "@/lib/engine/decisions/session";
import type { Id } from "@/lib/engine/model/types";
import { reaches } from "@/lib/engine/state/unit-tree";
import { isUseAt } from "@/lib/features/decisions/usage";
import type { Usage, Use } from "@/lib/features/decisions/usage";
import { heldRole, removalOf } from "./finding";
import type { Finding } from "./finding";
import { judgeable, spanInWords, wasUnchangedInPeriod } from "./usage-context";
import type { UsageContext } from "./usage-context";

function evidenceOf(usage: Usage, judged: number, all: number, which: string): string {
  const unknown =
    all > judged ? ` Too little is logged to judge ${plural(all - judged, "other")}.` : "";
  return `In ${spanInWords(usage)}, no use of the ${plural(judged, "transaction")} ${which}.${unknown}`;
}

export function* dormantAccounts(context: UsageContext): Generator<Finding> {
  const { policy, at, usage } = context;
  for (const user of context.users.filter(({ id, service }) => !service && !usage.active.has(id))) {
    const all = [...accessOf(policy, user, at, { unit: ANY_UNIT }).keys()];
    const judged = judgeable(context, user.id, all);
    if (judged.length === 0) continue;
    yield {
      what: [policy.users.ref(user.id), " has done nothing, and has not signed in"],
      evidence: [evidenceOf(usage, judged.length, all.length, "that they can perform")],
      changes: [{ op: "updateUser", user: user.name, enabled: false }],
    };
  }
}

export function* unusedAssignments(context: UsageContext): Generator<Finding> {
  const { policy, at, usage } = context;
  for (const user of context.users) {
    const uses = usage.uses.get(user.id) ?? [];
    const access = accessOf(policy, user, at, { unit: ANY_UNIT });
    for (const assignment of currentAssignments(policy, user, at)) {
      const { role, unit } = assignment;
      const isOnlyWay = (grants: readonly Grant[], where: Id | null): boolean =>
        grants.some((grant) => grant.assignment === assignment) &&
        grants.every(
          ({ assignment: other }) => other === assignment || !reaches(policy, other.unit, where),
        );
      const own = [...access].filter(([, grants]) => isOnlyWay(grants, unit)).map(([id]) => id);
      // Using a transaction that another role also gives there is no evidence for this role, unless
      // the user activated this one.
      const isEvidence = (use: Use): boolean =>
        use.assignedRole === role && use.assignedUnit === unit
          ? use.isChosen || own.includes(use.transaction)
          : isUseAt(policy, unit, use) && isOnlyWay(access.get(use.transaction) ?? [], use.unit);
      const judged =
        uses.some(isEvidence) || !wasUnchangedInPeriod(context, assignment)
          ? []
          : judgeable(context, user.id, own, (held) => reaches(context.then, held.unit, unit));
      if (judged.length === 0) continue;
      const which = `that only this role gives them${unit === null ? "" : " there"}`;
      yield {
        what: [policy.users.ref(user.id), " does not use ", ...heldRole(policy, assignment)],
        unit,
        evidence: [evidenceOf(usage, judged.length, own.length, which)],
        changes: [removalOf(policy, assignment)],
      };
    }
  }
}

export function* unusedAllocations({
  policy,
  then,
  usage,
  altered,
}: UsageContext): Generator<Finding> {
  // Includes use by someone who held the role for only part of the period.
  const usedThrough = new Set(
    [...usage.uses.values()].flat().map((use) => `${use.allocatedRole} ${use.transaction}`),
  );
  for (const { id, name } of policy.roles.sorted()) {
    const watched = [...policy.allocationsByRole.of(id).keys()].filter(
      (each) =>
        usage.watched.has(each) &&
        then.allocationsByRole.of(id).has(each) &&
        !altered.has(`${id} ${each}`) &&
        !usedThrough.has(`${id} ${each}`),
    );
    const holders =
      watched.length === 0
        ? []
        : [...new Set([...assigneesOf(policy, [id]), ...assigneesOf(then, [id])])];
    if (holders.length === 0 || assigneesOf(then, [id]).size === 0) continue;
    const used = new Set(
      holders.flatMap((user) => (usage.uses.get(user) ?? []).map(({ transaction }) => transaction)),
    );
    for (const transaction of watched
      .filter((each) => !used.has(each))
      .map((each) => policy.transactions.ref(each))) {
      yield {
        what: ["Nobody in ", policy.roles.ref(id), " uses ", transaction],
        evidence: [
          `In ${spanInWords(usage)} applications asked about it, and none of the role's ${plural(holders.length, "holder")} performed it.`,
        ],
        changes: [{ op: "deallocateTransaction", role: name, transaction: transaction.name }],
      };
    }
  }
}
