import { same } from "../facts";
import { assigneesOf } from "../hierarchy";
import { subjectOf } from "../model";
import type { Effect, Id } from "../model";
import type { Policy } from "../policy";
import { rolesUnder, stakesOf } from "../separation";

/** The roles whose own links, or whose part in a rule, the effects alter. */
export function rolesTouchedBy(before: Policy, after: Policy, effects: readonly Effect[]): Set<Id> {
  const roles = new Set<Id>();
  for (const effect of effects) {
    if (effect.kind === "inheritance") roles.add(subjectOf(effect).senior);
    else if (effect.kind === "allocation") roles.add(subjectOf(effect).role);
    else if (effect.kind === "transaction" && effect.before && !same(effect.before.access, effect.after?.access)) {
      for (const role of after.allocationsByTransaction.of(effect.before.id).keys()) roles.add(role);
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
function bearsOnRules(effect: Effect, policy: Policy): boolean {
  if (effect.kind === "allocation") return policy.rulesByMember.of(subjectOf(effect).transaction).size > 0;
  if (effect.kind === "inheritance") return stakesOf(policy, subjectOf(effect).junior).size > 0;
  return effect.kind !== "transaction";
}

/** Of the affected, those whose conflicts could differ, or whose exceptions must be fitted to them. */
export function usersToJudge(
  before: Policy,
  after: Policy,
  effects: readonly Effect[],
  affected: ReadonlySet<Id>,
): Id[] {
  const bearing = effects.filter((effect) => bearsOnRules(effect, before) || bearsOnRules(effect, after));
  const concerned = bearing.length < effects.length ? affectedUsers(before, after, bearing) : affected;
  return [...affected].filter((user) => concerned.has(user) || after.exceptionsByUser.of(user).size > 0);
}
