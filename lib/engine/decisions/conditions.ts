// What can still deny a request once a path to its transaction is found.
import { permits } from "../model/access";
import type { Id, Instant, Rule, Transaction, User } from "../model/types";
import type { Policy } from "../state/policy";
import type { Decision, Denial, Grant, Question } from "./decision";
import { includedRoles } from "./hierarchy";
import { withholds } from "./limits";
import { isExcepted, sessionRulesBroken } from "./separation";
import { barringRule } from "./session";

/** The assignment's restriction, and rule 4. */
export function checkLimits(
  grant: Grant,
  user: User,
  transaction: Transaction,
  question: Question,
): Denial | null {
  const { assignment, allocation } = grant;
  if (withholds(assignment, transaction.id)) return { code: "restricted" };
  if (!permits(allocation, transaction, question.object, question.mode))
    return { code: "mode-not-permitted" };
  if (allocation.onlyOwn === null) return null;
  const owner = question.record?.properties?.[allocation.onlyOwn];
  return typeof owner === "string" && (owner === user.name || owner === user.email)
    ? null
    : { code: "not-own-record" };
}

/** The part of separation of duty that does not depend on the record. */
export function checkSeparation(
  policy: Policy,
  { assignment, activeRole, allocation }: Grant,
  active: readonly Id[] | undefined,
  barred: ReadonlyMap<Id, Rule> | undefined,
  at: Instant,
): Denial | null {
  if (barred) {
    const open =
      includedRoles(policy, assignment.role, barred).has(activeRole) &&
      includedRoles(policy, activeRole, barred).has(allocation.role);
    const rule = open
      ? barred.get(allocation.transaction)
      : barringRule(policy, barred, allocation.role);
    if (rule) return { code: "exception-lapsed", rule };
  }
  const broken = sessionRulesBroken(policy, assignment.user, active ?? [activeRole], at);
  const rule = broken.find(({ mode }) => mode === "enforce");
  return rule ? { code: "session-rule", rule } : null;
}

export function checkRecord(
  policy: Policy,
  grant: Grant,
  active: readonly Id[] | undefined,
  question: Question,
): Decision {
  const { at, record } = question;
  const { user } = grant.assignment;
  const { transaction } = grant.allocation;
  const monitored = sessionRulesBroken(policy, user, active ?? [grant.activeRole], at);
  for (const rule of policy.rulesByMember.of(transaction).values()) {
    if (rule.kind !== "per-record") continue;
    if (record) {
      const executed = rule.members.filter(
        (member) =>
          member === transaction || record.executed.includes(policy.transactions.get(member).name),
      );
      if (executed.length <= rule.atMost || isExcepted(policy, user, rule.id, executed, at))
        continue;
    }
    if (rule.mode === "enforce")
      return {
        allowed: false,
        denial: { code: record ? "record-rule" : "record-not-named", rule },
      };
    monitored.push(rule);
  }
  return { allowed: true, grant, monitored };
}
