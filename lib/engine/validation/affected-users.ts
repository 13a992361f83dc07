import { assigneesOf, includingAMatch } from "../decisions/hierarchy";
import { rolesUnder } from "../decisions/separation";
import { same } from "../model/facts";
import { subjectOf } from "../model/types";
import type { Effect, Id } from "../model/types";
import type { Policy } from "../state/policy";

/** The roles whose own links, or whose part in a rule, the effects alter. */
export function rolesTouchedBy(before: Policy, after: Policy, effects: readonly Effect[]): Set<Id> {
  const roles = new Set<Id>();
  for (const effect of effects) {
    if (effect.kind === "inheritance") roles.add(subjectOf(effect).senior);
    else if (effect.kind === "allocation") roles.add(subjectOf(effect).role);
    else if (
      effect.kind === "transaction" &&
      effect.before &&
      !same(effect.before.access, effect.after?.access)
    ) {
      for (const role of after.allocationsByTransaction.of(effect.before.id).keys())
        roles.add(role);
    } else if (effect.kind === "rule") {
      if (effect.before) for (const role of rolesUnder(before, effect.before)) roles.add(role);
      if (effect.after) for (const role of rolesUnder(after, effect.after)) roles.add(role);
    }
  }
  return roles;
}

/** Everyone whose access or conflicts could differ between the two versions. */
export function affectedUsers(before: Policy, after: Policy, effects: readonly Effect[]): Set<Id> {
  const users = new Set<Id>();
  for (const effect of effects) {
    if (effect.kind === "user") users.add(subjectOf(effect).id);
    else if (effect.kind === "assignment") users.add(subjectOf(effect).user);
    else if (effect.kind === "exception") users.add(subjectOf(effect).user);
    else if (effect.kind === "rule")
      for (const user of after.exceptionsByRule.of(subjectOf(effect).id).keys()) users.add(user);
  }
  // Whoever held one of these roles only before has lost a link on the way, and is counted by that effect.
  for (const user of assigneesOf(after, rolesTouchedBy(before, after, effects))) users.add(user);
  return users;
}

/** A link to what no rule names can't alter a conflict, however many people it reaches. */
function bearsOnRulesOf(policy: Policy, effects: readonly Effect[]): (effect: Effect) => boolean {
  const isInRule = (member: Id): boolean => policy.rulesByMember.of(member).size > 0;
  // For all the links together: one at a time, a long chain would be walked once for each of its links.
  const juniors = effects.flatMap((effect) =>
    effect.kind === "inheritance" ? subjectOf(effect).junior : [],
  );
  const underRules = includingAMatch(policy, juniors, (role) =>
    [role, ...policy.allocationsByRole.of(role).keys()].some(isInRule),
  );
  return (effect) => {
    if (effect.kind === "allocation") return isInRule(subjectOf(effect).transaction);
    if (effect.kind === "inheritance") return underRules.has(subjectOf(effect).junior);
    return effect.kind !== "transaction";
  };
}

/** Of the affected, those whose conflicts could differ, or whose exceptions must be fitted to them. */
export function usersToRecheck(
  before: Policy,
  after: Policy,
  effects: readonly Effect[],
  affected: ReadonlySet<Id>,
): Id[] {
  const bearsBefore = bearsOnRulesOf(before, effects);
  const bearsAfter = bearsOnRulesOf(after, effects);
  const bearing = effects.filter((effect) => bearsBefore(effect) || bearsAfter(effect));
  const concerned =
    bearing.length < effects.length ? affectedUsers(before, after, bearing) : affected;
  return [...affected].filter(
    (user) => concerned.has(user) || after.exceptionsByUser.of(user).size > 0,
  );
}
