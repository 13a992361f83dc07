import { isReserved } from "../model/names";
import { hasLeft, isActive } from "../model/types";
import type { Assignment, Id, Instant, Rule, User } from "../model/types";
import type { Policy } from "../state/policy";
import { HAS_LEFT } from "./decision";
import { includedRoles } from "./hierarchy";
import { isCurrent } from "./limits";
import { barredMembers, sessionRulesBroken } from "./separation";

/** The same order on every instance, with the assignment that reaches everywhere first. */
export function byRoleAndUnit(a: Assignment, b: Assignment): number {
  return a.role - b.role || (a.unit ?? 0) - (b.unit ?? 0);
}

export function currentAssignments(policy: Policy, user: User, at: Instant): Assignment[] {
  const current: Assignment[] = [];
  if (!isActive(user, at)) return current;
  for (const assignment of policy.assignmentsByUser.of(user.id).values()) {
    if (isCurrent(assignment, at)) current.push(assignment);
  }
  return current;
}

/**
 * The paper's RA(s): each role that the user may take on, with an assignment that authorizes it.
 * A role counts wherever it is held: each decision checks the unit.
 */
export function authorizedRoles(policy: Policy, user: User, at: Instant): Map<Id, Assignment> {
  const assignments = currentAssignments(policy, user, at).sort(byRoleAndUnit);
  const authorized = new Map<Id, Assignment>();
  for (const assignment of assignments)
    if (!authorized.has(assignment.role)) authorized.set(assignment.role, assignment);
  for (const assignment of assignments) {
    for (const role of includedRoles(policy, assignment.role)) {
      if (!authorized.has(role)) authorized.set(role, assignment);
    }
  }
  return authorized;
}

/** Whatever the period, and even if the user is disabled. */
export function holdsBuiltInRole(policy: Policy, user: Id): boolean {
  return policy.assignmentsOf(user).some(({ role }) => isReserved(policy.roles.get(role).name));
}

export type SessionDenial =
  | typeof HAS_LEFT
  | { readonly code: "role-not-authorized" }
  | { readonly code: "session-rule" | "exception-lapsed"; readonly rule: Rule };

/** Why the user may not have these roles active together, or null if they may. */
export function checkSession(
  policy: Policy,
  user: User,
  roles: readonly Id[],
  at: Instant,
): SessionDenial | null {
  if (hasLeft(user, at)) return HAS_LEFT;
  const assignments = currentAssignments(policy, user, at);
  const barred = barredMembers(policy, user, at);
  for (const role of roles) {
    const through = assignments.filter((assignment) =>
      includedRoles(policy, assignment.role).has(role),
    );
    if (through.length === 0) return { code: "role-not-authorized" };
    if (
      barred &&
      !through.some((assignment) => includedRoles(policy, assignment.role, barred).has(role))
    ) {
      return { code: "exception-lapsed", rule: barringRule(policy, barred, role) };
    }
  }
  const rule = sessionRulesBroken(policy, user.id, roles, at).find(
    ({ mode }) => mode === "enforce",
  );
  return rule ? { code: "session-rule", rule } : null;
}

/** The rule behind the barred role that stands between a user and `role`. */
export function barringRule(policy: Policy, barred: ReadonlyMap<Id, Rule>, role: Id): Rule {
  for (const [member, rule] of barred) if (includedRoles(policy, member).has(role)) return rule;
  throw new Error(`No barred role includes role ${role}.`);
}
