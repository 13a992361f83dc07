import { findCycle } from "../decisions/hierarchy";
import { includesAccess } from "../model/access";
import { quote } from "../model/names";
import type { Problem } from "../model/refusal";
import type { Allocation, Effect, Id, Rule, Transaction } from "../model/types";
import { accessInWords } from "../model/words";
import { claimsOf } from "../state/policy";
import type { Policy } from "../state/policy";

/** What must hold between facts. Judged on the final state, so the order of changes does not matter. */
export function checkIntegrity(
  policy: Policy,
  effects: readonly Effect[],
  namesBefore: Policy,
): Problem[] {
  const messages = new Set<string>();
  const note = (message: string | null): unknown => message !== null && messages.add(message);
  const seniors: Id[] = [];

  for (const effect of effects) {
    if (effect.kind === "inheritance" && effect.after) seniors.push(effect.after.senior);
    if (effect.kind === "allocation" && effect.after) note(checkNarrowing(policy, effect.after));
    if (effect.kind === "rule" && effect.after) {
      note(checkLimit(effect.after));
      for (const member of effect.after.members)
        note(checkMember(policy, effect.after, member, namesBefore));
    }
    if (effect.kind === "transaction" && effect.after) {
      note(checkClaims(policy, effect.after));
      for (const allocation of policy.allocationsByTransaction.of(effect.after.id).values()) {
        note(checkNarrowing(policy, allocation));
      }
    }
    if (
      (effect.kind === "role" || effect.kind === "transaction") &&
      effect.before &&
      !effect.after
    ) {
      for (const rule of policy.rulesByMember.of(effect.before.id).values()) {
        note(checkMember(policy, rule, effect.before.id, namesBefore));
      }
    }
  }

  const problems = [...messages].map((message): Problem => ({ code: "invalid", message }));
  const cycle = findCycle(policy, seniors)?.map((role) => policy.roles.get(role).name);
  if (cycle)
    problems.push({
      code: "cycle",
      message: `A role can't inherit from itself: ${cycle.join(" > ")}.`,
    });
  return problems;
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
