import { findCycle } from "../decisions/hierarchy";
import { includesAccess } from "../model/access";
import { quote } from "../model/names";
import type { Problem } from "../model/refusal";
import { isStatic } from "../model/types";
import type { Allocation, Effect, Id, Rule, Transaction } from "../model/types";
import { accessInWords } from "../model/words";
import { claimsOf } from "../state/policy";
import type { Policy } from "../state/policy";
import { checkUnits } from "./units";

/** What is wrong with the facts that one effect touches. Null stands for a check that passed. */
function faultsOf(policy: Policy, effect: Effect, namesBefore: Policy): (string | null)[] {
  const ifDeleted = ({ before, after }: Effect<"role" | "transaction">): (string | null)[] =>
    before && !after
      ? [...policy.rulesByMember.of(before.id).values()].map((rule) =>
          checkMember(policy, rule, before.id, namesBefore),
        )
      : [];
  const { kind, after } = effect;
  switch (kind) {
    case "allocation":
      return after ? [checkNarrowing(policy, after)] : [];
    case "rule":
      return after
        ? [
            checkLimit(after),
            checkScope(after),
            ...after.members.map((id) => checkMember(policy, after, id, namesBefore)),
          ]
        : [];
    case "transaction": {
      if (!after) return ifDeleted(effect);
      const allocations = [...policy.allocationsByTransaction.of(after.id).values()];
      return [
        checkClaims(policy, after),
        ...allocations.map((each) => checkNarrowing(policy, each)),
      ];
    }
    case "role":
      return ifDeleted(effect);
    // Cycles and the tree of units are checked once, over all the effects.
    case "unit":
    case "inheritance":
    case "user":
    case "assignment":
    case "exception":
      return [];
  }
}

/**
 * What must hold between facts. Checked on the final state, so the order of changes does not
 * matter.
 */
export function checkIntegrity(
  policy: Policy,
  effects: readonly Effect[],
  namesBefore: Policy,
): Problem[] {
  const messages = new Set(
    effects
      .flatMap((effect) => faultsOf(policy, effect, namesBefore))
      .filter((fault) => fault !== null),
  );
  const seniors = effects.flatMap(({ kind, after }) =>
    kind === "inheritance" && after ? after.senior : [],
  );

  const problems = [...messages].map((message): Problem => ({ code: "invalid", message }));
  const cycle = findCycle(policy, seniors)?.map((role) => policy.roles.get(role).name);
  if (cycle)
    problems.push({
      code: "cycle",
      message: `A role can't inherit from itself: ${cycle.join(" > ")}.`,
      chain: { of: "role", names: cycle },
    });
  return [...problems, ...checkUnits(policy, effects, namesBefore)];
}

function checkNarrowing(policy: Policy, allocation: Allocation): string | null {
  const transaction = policy.transactions.get(allocation.transaction);
  if (allocation.access === null || includesAccess(transaction.access, allocation.access))
    return null;
  return (
    `${quote(policy.roles.get(allocation.role).name)} narrows ${quote(transaction.name)} to ` +
    `${accessInWords(allocation.access)}, but the transaction would bind ${accessInWords(transaction.access) || "nothing"}.`
  );
}

function checkLimit({ name, members, atMost }: Rule): string | null {
  if (members.length < 2) return `The rule ${quote(name)} needs at least two different members.`;
  if (Number.isInteger(atMost) && atMost >= 1 && atMost < members.length) return null;
  return `The rule ${quote(name)} must allow a whole number of its members: at least 1, and fewer than all ${members.length}.`;
}

function checkScope({ name, kind, scope }: Rule): string | null {
  if (scope === "anywhere" || isStatic(kind)) return null;
  return `The rule ${quote(name)} is a ${kind} rule, which ignores units and takes no scope.`;
}

function checkMember(policy: Policy, rule: Rule, member: Id, namesBefore: Policy): string | null {
  if (policy.roles.find(member) ?? policy.transactions.find(member)) return null;
  const deleted = namesBefore.roles.find(member) ?? namesBefore.transactions.find(member);
  const name = deleted ? quote(deleted.name) : "a member that is deleted";
  return `The rule ${quote(rule.name)} names ${name}. Take it out of the rule, or delete the rule, first.`;
}

function checkClaims(policy: Policy, transaction: Transaction): string | null {
  for (const [position, claim] of claimsOf(transaction).entries()) {
    const rivals = policy.transactionsByClaim.of(claim);
    if (rivals.size < 2) continue;
    const names = [...rivals.values()].map(({ name }) => quote(name)).sort();
    const object = transaction.access[position]?.object;
    const shared = object === undefined ? "and bind nothing" : `on the object ${quote(object)}`;
    return `${names.join(" and ")} have the action ${quote(transaction.action)} ${shared}, so a request could mean either.`;
  }
  return null;
}
