import { simulateChanges } from "../changes/apply";
import { decide } from "../decisions/decide";
import type { Denial, Question } from "../decisions/decision";
import { accessOf } from "../decisions/effective-access";
import { holdingsOf, includedRoles, includingRoles } from "../decisions/hierarchy";
import { countsAt, unitNamed } from "../decisions/limits";
import { currentAssignments } from "../decisions/session";
import { permits } from "../model/access";
import { isImplied, mayBeHeldAtUnit, UNIT_ADMINISTRATOR } from "../model/built-ins";
import { byName } from "../model/names";
import type { Id, Instant, Ref } from "../model/types";
import type { Policy } from "../state/policy";

export interface GrantingRole {
  readonly role: Ref;
  /** The user need only activate it. */
  readonly isAuthorized: boolean;
  /** How many other transactions the user would gain with it. */
  readonly extra: number;
  /** The enforced rules that refuse the assignment. */
  readonly forbiddenBy: readonly Ref[];
  /** Why the question would be denied even so. */
  readonly stillDenied: Denial | null;
}

/**
 * The roles that hold what was asked for, least extra access first. Only the first `max` are tried
 * against the rules.
 */
export function rolesThatWouldGrant(
  policy: Policy,
  question: Question,
  now: Instant,
  max: number,
): { roles: GrantingRole[]; total: number } {
  const user = policy.users.named(question.user);
  const transaction = policy.transactions.named(question.transaction);
  if (!user || !transaction) return { roles: [], total: 0 };
  const allocated = [...policy.allocationsByTransaction.of(transaction.id).values()]
    .filter((allocation) => permits(allocation, transaction, question.object, question.mode))
    .map(({ role }) => role);
  const unit = unitNamed(policy, question.unit);
  const authorized = new Set(
    currentAssignments(policy, user, question.at)
      .filter((assignment) => countsAt(policy, assignment, unit))
      .flatMap(({ role }) => [...includedRoles(policy, role)]),
  );
  const has = accessOf(policy, user, question.at, { unit });
  // A role is tried at the question's unit, which gives the least.
  const unitFor = (role: string): string | null | undefined =>
    unit !== null && mayBeHeldAtUnit(role) ? question.unit : null;
  const isAssignable = ({ name }: Ref): boolean =>
    !isImplied(name) && (name !== UNIT_ADMINISTRATOR || unit !== null);
  const extraOf = (role: Id): number =>
    authorized.has(role)
      ? 0
      : [...holdingsOf(policy, role).keys()].filter((id) => id !== transaction.id && !has.has(id))
          .length;

  const ranked = [...includingRoles(policy, allocated)]
    .map((id) => ({
      role: policy.roles.ref(id),
      isAuthorized: authorized.has(id),
      extra: extraOf(id),
    }))
    .filter(({ role }) => isAssignable(role))
    .sort(
      (a, b) =>
        a.extra - b.extra ||
        Number(b.isAuthorized) - Number(a.isAuthorized) ||
        byName(a.role, b.role),
    );
  const roles = ranked.slice(0, max).map((candidate) => {
    const role = candidate.role.name;
    const { after, problems } = simulateChanges(
      policy,
      candidate.isAuthorized
        ? []
        : [{ op: "assignUser", user: user.name, role, unit: unitFor(role) }],
      { name: "" },
      now,
    );
    const decision = decide(after, { ...question, roles: [role] });
    const forbiddenBy = problems.flatMap(({ violation }) => violation?.rule ?? []);
    return { ...candidate, forbiddenBy, stillDenied: decision.allowed ? null : decision.denial };
  });
  return { roles, total: ranked.length };
}
