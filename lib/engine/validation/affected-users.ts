import { assigneesOf, rolesIncludingMatch } from "../decisions/hierarchy";
import { rolesUnder } from "../decisions/separation";
import type { PathFor } from "../facts/kinds";
import { accountFor } from "../model/exhaustive";
import { same } from "../model/facts";
import { subjectOf } from "../model/types";
import type { Effect, Id } from "../model/types";
import type { Policy } from "../state/policy";
import { ancestryOf } from "../state/unit-tree";

accountFor<PathFor<"role" | "transaction">>({
  "role.owner": "alters nothing for the role's members",
  "role.delegable": "alters nothing for the role's members",
  "transaction.action": "alters which requests mean it, and not who holds it",
  "transaction.access": "touches the roles that it is allocated to",
});

function rolesIn(before: Policy, after: Policy, effect: Effect): Iterable<Id> {
  switch (effect.kind) {
    case "inheritance":
      return [subjectOf(effect).senior];
    case "allocation":
      return [subjectOf(effect).role];
    case "transaction":
      return effect.before && !same(effect.before.access, effect.after?.access)
        ? after.allocationsByTransaction.of(effect.before.id).keys()
        : [];
    case "rule":
      return [
        ...(effect.before ? rolesUnder(before, effect.before) : []),
        ...(effect.after ? rolesUnder(after, effect.after) : []),
      ];
    case "user":
    case "unit":
    case "role":
    case "assignment":
    case "exception":
      return [];
  }
}

/** The roles whose own links, or whose part in a rule, the effects alter. */
export function rolesTouchedBy(before: Policy, after: Policy, effects: readonly Effect[]): Set<Id> {
  return new Set(effects.flatMap((effect) => [...rolesIn(before, after, effect)]));
}

/** Those whom the effect concerns directly, and not through a role. */
function usersIn(after: Policy, effect: Effect): Iterable<Id> {
  switch (effect.kind) {
    case "user":
      return [subjectOf(effect).id];
    case "assignment":
    case "exception":
      return [subjectOf<{ user: Id }>(effect).user];
    case "rule":
      return after.exceptionsByRule.of(subjectOf(effect).id).keys();
    case "unit":
    case "role":
    case "transaction":
    case "inheritance":
    case "allocation":
      return [];
  }
}

/** The units whose holders reach more or fewer units than they did. */
function unitsReshapedBy(before: Policy, after: Policy, effects: readonly Effect[]): Set<Id> {
  const units = new Set<Id>();
  for (const { kind, before: old, after: now } of effects) {
    if (kind !== "unit" || old?.parent === now?.parent) continue;
    for (const unit of ancestryOf(before, old?.parent ?? null)) units.add(unit);
    for (const unit of ancestryOf(after, now?.parent ?? null)) units.add(unit);
  }
  return units;
}

/** Everyone whose access or conflicts could differ between the two versions. */
export function affectedUsers(before: Policy, after: Policy, effects: readonly Effect[]): Set<Id> {
  const users = new Set<Id>();
  for (const effect of effects) for (const user of usersIn(after, effect)) users.add(user);
  // A user who held one of these roles only before the change has lost a link, and is counted by
  // that effect.
  for (const user of assigneesOf(after, rolesTouchedBy(before, after, effects))) users.add(user);
  for (const unit of unitsReshapedBy(before, after, effects))
    for (const { user } of after.assignmentsByUnit.of(unit).values()) users.add(user);
  return users;
}

/** A link to what no rule names can't alter a conflict, however many people it reaches. */
function affectsRulesIn(policy: Policy, effects: readonly Effect[]): (effect: Effect) => boolean {
  const isInRule = (member: Id): boolean => policy.rulesByMember.of(member).size > 0;
  // For all the links together: one at a time, a long chain would be walked once for each of its
  // links.
  const juniors = effects.flatMap((effect) =>
    effect.kind === "inheritance" ? subjectOf(effect).junior : [],
  );
  const underRules = rolesIncludingMatch(policy, juniors, (role) =>
    [role, ...policy.allocationsByRole.of(role).keys()].some(isInRule),
  );
  return (effect) => {
    if (effect.kind === "allocation") return isInRule(subjectOf(effect).transaction);
    if (effect.kind === "inheritance") return underRules.has(subjectOf(effect).junior);
    // Only a move brings two assignments within each other's reach, or parts them.
    if (effect.kind === "unit") return effect.before !== null && effect.after !== null;
    return effect.kind !== "transaction";
  };
}

/** Of the affected, those whose conflicts could differ, or whose exceptions may need trimming. */
export function usersToRecheck(
  before: Policy,
  after: Policy,
  effects: readonly Effect[],
  affected: ReadonlySet<Id>,
): Id[] {
  const affectsBefore = affectsRulesIn(before, effects);
  const affectsAfter = affectsRulesIn(after, effects);
  const relevant = effects.filter((effect) => affectsBefore(effect) || affectsAfter(effect));
  const concerned =
    relevant.length < effects.length ? affectedUsers(before, after, relevant) : affected;
  return [...affected].filter(
    (user) => concerned.has(user) || after.exceptionsByUser.of(user).size > 0,
  );
}
