// A restriction belongs to one assignment, so a second assignment that reaches the same unit would
// give back what it withholds. Only an administrator may do that.
import { holdingsOf, includedRoles } from "../decisions/hierarchy";
import { withholds } from "../decisions/limits";
import { loosens } from "../facts/comparing";
import { quote } from "../model/names";
import type { Problem } from "../model/refusal";
import { hasEnded } from "../model/types";
import type { Assignment, Effect, Instant } from "../model/types";
import type { Policy } from "../state/policy";
import { reaches } from "../state/unit-tree";

/** Which of a user's restricted assignments count: those of the given role, or its relatives too. */
type Roles = "same-role" | "seniors-and-juniors";

function undercuts(policy: Policy, given: Assignment, other: Assignment, roles: Roles): boolean {
  const isRelated =
    roles === "same-role"
      ? given.role === other.role
      : includedRoles(policy, given.role).has(other.role) ||
        includedRoles(policy, other.role).has(given.role);
  return (
    isRelated &&
    (reaches(policy, given.unit, other.unit) || reaches(policy, other.unit, given.unit)) &&
    other.except.some((id) => holdingsOf(policy, given.role).has(id) && !withholds(given, id))
  );
}

/**
 * Whether the assignment gives what a restriction on another of its user's withholds. The restriction
 * counts even once its assignment has ended, or ending that would be a way to lift it.
 */
export function liftsRestriction(policy: Policy, given: Assignment, roles: Roles): boolean {
  return policy.assignmentsOf(given.user).some((other) => undercuts(policy, given, other, roles));
}

/** The assignment that the effect makes or extends, unless that has ended. */
export function assignmentGivenBy(
  effect: Effect,
  { after: policy, at }: { after: Policy; at: Instant },
): Assignment | null {
  if (effect.kind !== "assignment" || !effect.after || hasEnded(effect.after, at)) return null;
  return !effect.before || loosens(effect, policy) ? effect.after : null;
}

/** A problem for each assignment that is made or extended, and lifts a restriction. */
export function liftedRestrictions(
  { after: policy, effects, at }: { after: Policy; effects: readonly Effect[]; at: Instant },
  roles: Roles,
): Problem[] {
  return effects.flatMap((effect): Problem[] => {
    const given = assignmentGivenBy(effect, { after: policy, at });
    if (!given || !liftsRestriction(policy, given, roles)) return [];
    const user = quote(policy.users.get(given.user).name);
    const role = quote(policy.roles.get(given.role).name);
    const message = `Giving ${role} to ${user} there would lift a restriction, which only an administrator can do.`;
    return [{ code: "forbidden", message }];
  });
}
