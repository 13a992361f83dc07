// Findings that need the decision log. They consider only access that was
// unchanged for the whole period, and only watched transactions.
import { plural } from "@/lib/base/plural";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { impactOf } from "@/lib/engine/changes/impact";
import type { Grant } from "@/lib/engine/decisions/decision";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import {
  assigneesOf,
  chainBetween,
  holdingsOf,
  includedRoles,
} from "@/lib/engine/decisions/hierarchy";
import { isCurrent } from "@/lib/engine/decisions/limits";
import { currentAssignments } from "@/lib/engine/decisions/session";
import { assignmentKey } from "@/lib/engine/facts/keys";
import type { Assignment, Id, Instant, User } from "@/lib/engine/model/types";
import { listed } from "@/lib/engine/model/words";
import type { Policy } from "@/lib/engine/state/policy";
import type { Usage } from "@/lib/features/decisions/usage";
import { removalOf, sameTermsFor } from "./finding";
import type { Finding } from "./finding";

export interface UsageContext {
  readonly policy: Policy;
  /** The policy at the start of the period. */
  readonly then: Policy;
  /**
   * The keys of the facts that changed during the period. Such a fact may have been absent for most
   * of it.
   */
  readonly altered: ReadonlySet<string>;
  readonly at: Instant;
  readonly usage: Usage;
  readonly users: readonly User[];
  readonly fromGroups: ReadonlySet<string>;
}

function wasUnchangedInPeriod(
  { then, usage, altered }: UsageContext,
  { user, role }: Assignment,
): boolean {
  const old = then.assignmentsByUser.of(user).get(role);
  return (
    old !== undefined &&
    isCurrent(old, usage.since) &&
    then.users.get(user).enabled &&
    !altered.has(`${user} ${role}`) &&
    !altered.has(`${user}`)
  );
}

/**
 * The transactions whose disuse means something: the user could perform them throughout the period,
 * and applications were asking about them.
 */
function judgeable(context: UsageContext, user: Id, transactions: readonly Id[]): Id[] {
  const { then, usage, altered } = context;
  const old = then.users.find(user);
  const had = old && accessOf(then, old, usage.since);
  const stood = ({ assignment, allocation: { role, transaction } }: Grant): boolean => {
    const chain = chainBetween(then, assignment.role, role);
    const links = [
      ...chain.slice(1).map((junior, i) => `${chain[i]} ${junior}`),
      `${role} ${transaction}`,
    ];
    return wasUnchangedInPeriod(context, assignment) && !links.some((link) => altered.has(link));
  };
  return transactions.filter((id) => usage.watched.has(id) && had?.get(id)?.some(stood));
}

const spanInWords = ({ days, decisions }: Usage): string =>
  `${days} days and ${plural(decisions, "decision")}`;

function evidenceOf(usage: Usage, judged: number, all: number, which: string): string {
  const unknown =
    all > judged ? ` Too little is logged to judge ${plural(all - judged, "other")}.` : "";
  return `In ${spanInWords(usage)}, no use of the ${plural(judged, "transaction")} ${which}.${unknown}`;
}

export function* dormantAccounts(context: UsageContext): Generator<Finding> {
  const { policy, at, usage } = context;
  for (const user of context.users.filter(({ id, service }) => !service && !usage.active.has(id))) {
    const all = [...accessOf(policy, user, at).keys()];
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
    const access = [...accessOf(policy, user, at)];
    for (const assignment of currentAssignments(policy, user, at)) {
      // Using a transaction that another role also gives is no evidence for this role, unless the
      // user activated this one.
      const own = access
        .filter(([, grants]) => grants.every((grant) => grant.assignment === assignment))
        .map(([id]) => id);
      const isUsed = uses.some(
        (use) =>
          own.includes(use.transaction) || (use.isChosen && use.assignedRole === assignment.role),
      );
      const judged =
        isUsed || !wasUnchangedInPeriod(context, assignment)
          ? []
          : judgeable(context, user.id, own);
      if (judged.length === 0) continue;
      yield {
        what: [policy.users.ref(user.id), " does not use ", policy.roles.ref(assignment.role)],
        evidence: [evidenceOf(usage, judged.length, own.length, "that only this role gives them")],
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

/**
 * Suggests replacing a user's roles with juniors that cover everything they used, and everything
 * that can't be judged. A suggestion never adds access.
 */
export function* smallerRoles(context: UsageContext): Generator<Finding> {
  const { policy, at, usage } = context;
  for (const user of context.users) {
    const uses = usage.uses.get(user.id) ?? [];
    const assignments = currentAssignments(policy, user, at);
    if (
      uses.length === 0 ||
      !assignments.every((assignment) => wasUnchangedInPeriod(context, assignment))
    )
      continue;
    const access = accessOf(policy, user, at);
    const judged = new Set(judgeable(context, user.id, [...access.keys()]));
    const needed = [...access].flatMap(([id, grants]) => {
      const used = uses.filter(({ transaction }) => transaction === id);
      const through = grants.filter(({ allocation }) =>
        used.some(({ allocatedRole }) => allocatedRole === allocation.role),
      );
      return through.length > 0 ? through : used.length > 0 || !judged.has(id) ? grants : [];
    });
    const roles = new Set(needed.map(({ allocation }) => allocation.role));
    const kept = [...roles].filter(
      (role) =>
        ![...roles].some((other) => other !== role && includedRoles(policy, other).has(role)),
    );
    const shed = [...access.keys()].filter(
      (id) => !kept.some((role) => holdingsOf(policy, role).has(id)),
    );
    if (shed.length === 0 || kept.length === 0) continue;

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
    // Restrictions and periods can make the juniors give more or less than they seem to.
    const outcome = simulateChanges(policy.provisional(), changes, { name: "" }, at);
    const isExact = impactOf(outcome).every(
      ({ gains, widened, narrowed, loses }) =>
        gains.length + widened.length === 0 &&
        !needed.some(({ allocation }) => [...loses, ...narrowed].includes(allocation.transaction)),
    );
    if (!isExact || outcome.problems.length > 0) continue;

    // Juniors that were assigned directly would stay after the user left the group.
    const isGroups = assignments.some(
      (held) => !kept.includes(held.role) && context.fromGroups.has(assignmentKey(held)),
    );
    const refs = (ids: readonly Id[]): ReturnType<typeof listed> =>
      listed(
        ids.map((id) => policy.roles.ref(id)),
        " + ",
      );
    yield {
      what: [
        policy.users.ref(user.id),
        " could hold ",
        ...refs(kept),
        " in place of ",
        ...refs(assignments.map(({ role }) => role)),
      ],
      evidence: [
        `That covers all that they did in ${spanInWords(usage)}, and removes `,
        ...listed(shed.slice(0, 4).map((id) => policy.transactions.ref(id))),
        shed.length > 4 ? ` and ${shed.length - 4} more.` : ".",
        ...(isGroups ? [" A group gives them that, so move them in the directory."] : []),
      ],
      changes: isGroups ? null : changes,
    };
  }
}
