// Findings from the decision log. Each is about what stood through the whole span, and only about watched transactions.
import { listed } from "../engine/effect-words";
import { accessOf } from "../engine/effective-access";
import { assigneesOf, holdingsOf, includedRoles } from "../engine/hierarchy";
import { isCurrent } from "../engine/model";
import type { Assignment, Id, Instant, User } from "../engine/model";
import type { Policy } from "../engine/policy";
import { authorizedRoles, currentAssignments } from "../engine/session";
import { plural } from "../plural";
import { removalOf, sameTermsFor } from "./finding";
import type { Finding } from "./finding";
import type { Usage } from "./usage";

export interface Observed {
  readonly policy: Policy;
  /** At the start of the span. */
  readonly then: Policy;
  readonly at: Instant;
  readonly usage: Usage;
  readonly users: readonly User[];
}

function stoodThroughout({ then, usage }: Observed, { user, role }: Assignment): boolean {
  const old = then.assignmentsByUser.of(user).get(role);
  return old !== undefined && isCurrent(old, usage.since) && then.users.get(user).enabled;
}

/** Those that the user could perform at the start, and that applications were asking about. */
function judgeable({ then, usage }: Observed, user: Id, transactions: readonly Id[]): Id[] {
  const old = then.users.find(user);
  const had = old && accessOf(then, old, usage.since);
  return transactions.filter((id) => usage.watched.has(id) && had?.has(id));
}

function evidenceOf({ days }: Usage, judged: number, all: number, which: string): string {
  const unknown = all > judged ? ` Too little is logged to judge ${plural(all - judged, "other")}.` : "";
  return `In ${days} days of decisions, no use of the ${plural(judged, "transaction")} ${which}.${unknown}`;
}

export function* dormantAccounts(observed: Observed): Generator<Finding> {
  const { policy, at, usage } = observed;
  for (const user of observed.users.filter(({ id, service }) => !service && !usage.active.has(id))) {
    const all = [...accessOf(policy, user, at).keys()];
    const judged = judgeable(observed, user.id, all);
    if (judged.length === 0) continue;
    yield {
      what: [policy.users.ref(user.id), " has done nothing, and has not signed in"],
      evidence: [evidenceOf(usage, judged.length, all.length, "that they can perform")],
      changes: [{ op: "updateUser", user: user.name, enabled: false }],
    };
  }
}

export function* unusedAssignments(observed: Observed): Generator<Finding> {
  const { policy, at, usage } = observed;
  for (const user of observed.users) {
    const uses = usage.uses.get(user.id) ?? [];
    const access = [...accessOf(policy, user, at)];
    for (const assignment of currentAssignments(policy, user, at)) {
      // What another of their roles gives too says nothing about this one, unless they chose it.
      const own = access
        .filter(([, grants]) => grants.every((grant) => grant.assignment === assignment))
        .map(([id]) => id);
      const isUsed = uses.some(
        (use) => own.includes(use.transaction) || (use.isChosen && use.assignedRole === assignment.role),
      );
      const judged = isUsed || !stoodThroughout(observed, assignment) ? [] : judgeable(observed, user.id, own);
      if (judged.length === 0) continue;
      yield {
        what: [policy.users.ref(user.id), " does not use ", policy.roles.ref(assignment.role)],
        evidence: [evidenceOf(usage, judged.length, own.length, "that only this role gives them")],
        changes: [removalOf(policy, assignment)],
      };
    }
  }
}

export function* unusedAllocations({ policy, then, usage }: Observed): Generator<Finding> {
  for (const { id, name } of policy.roles.sorted()) {
    const watched = [...policy.allocationsByRole.of(id).keys()].filter(
      (each) => usage.watched.has(each) && then.allocationsByRole.of(id).has(each),
    );
    const holders =
      watched.length === 0 ? [] : [...new Set([...assigneesOf(policy, [id]), ...assigneesOf(then, [id])])];
    if (holders.length === 0 || assigneesOf(then, [id]).size === 0) continue;
    const used = new Set(holders.flatMap((user) => (usage.uses.get(user) ?? []).map(({ transaction }) => transaction)));
    for (const transaction of watched.filter((each) => !used.has(each)).map((each) => policy.transactions.ref(each))) {
      yield {
        what: ["Nobody in ", policy.roles.ref(id), " uses ", transaction],
        evidence: [
          `In ${usage.days} days of decisions applications asked about it, and none of the role's ${plural(holders.length, "holder")} performed it.`,
        ],
        changes: [{ op: "deallocateTransaction", role: name, transaction: transaction.name }],
      };
    }
  }
}

/** Juniors of what someone holds, which cover all that they used and all that can't be judged. So it never adds access. */
export function* smallerRoles(observed: Observed): Generator<Finding> {
  const { policy, at, usage } = observed;
  for (const user of observed.users) {
    const uses = usage.uses.get(user.id) ?? [];
    const assignments = currentAssignments(policy, user, at);
    if (uses.length === 0 || !assignments.every((assignment) => stoodThroughout(observed, assignment))) continue;
    const access = accessOf(policy, user, at);
    const judged = new Set(judgeable(observed, user.id, [...access.keys()]));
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
    const shed = [...access.keys()].filter((id) => !kept.some((role) => holdingsOf(policy, role).has(id)));
    if (shed.length === 0 || kept.length === 0) continue;

    const authorized = authorizedRoles(policy, user, at);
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
        `That covers all that they did in ${usage.days} days of decisions, and sheds `,
        ...listed(shed.slice(0, 4).map((id) => policy.transactions.ref(id))),
        shed.length > 4 ? ` and ${shed.length - 4} more.` : ".",
      ],
      changes: [
        ...assignments.filter(({ role }) => !kept.includes(role)).map((assignment) => removalOf(policy, assignment)),
        ...kept.flatMap((role) => {
          const assignment = authorized.get(role);
          return assignment && assignment.role !== role
            ? sameTermsFor(policy, assignment, policy.roles.get(role).name)
            : [];
        }),
      ],
    };
  }
}
