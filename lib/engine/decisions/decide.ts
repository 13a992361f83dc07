import type { PathFor } from "../facts/kinds";
import { permits } from "../model/access";
import { accountFor } from "../model/exhaustive";
import type {
  Allocation,
  Assignment,
  FactKind,
  Id,
  Instant,
  Rule,
  Transaction,
  User,
} from "../model/types";
import type { Policy } from "../state/policy";
import { holdingsOf, includedRoles } from "./hierarchy";
import { countsAt, unitNamed, withholds } from "./limits";
import { barredMembers, isExcepted, sessionRulesBroken } from "./separation";
import { barringRule, currentAssignments } from "./session";

/** Every name is matched exactly. */
export interface Question {
  readonly user: string;
  readonly transaction: string;
  readonly at: Instant;
  /**
   * The session's active roles. Without them: would some one authorized role, activated alone, be
   * allowed?
   */
  readonly roles?: readonly string[];
  /** The unit that the record belongs to. Without it, only assignments without a unit count. */
  readonly unit?: string;
  readonly object?: string;
  readonly mode?: string;
  readonly record?: {
    /** What this user has already executed on the record. */
    readonly executed: readonly string[];
    readonly properties?: Readonly<Record<string, unknown>>;
  };
}

export type QuestionOptions = Omit<Question, "user" | "transaction">;

/**
 * One path to a transaction: the assignment authorizes the active role, which holds the allocation.
 */
export interface Grant {
  readonly assignment: Assignment;
  readonly activeRole: Id;
  readonly allocation: Allocation;
}

/**
 * In the order of the checks. Where several paths fail, the one that got furthest is the reason.
 */
const DENIALS = [
  "unknown-user",
  "unknown-transaction",
  "unknown-session",
  "session-required",
  "user-disabled",
  "no-active-role",
  "role-not-authorized",
  "not-allocated",
  "outside-unit",
  "restricted",
  "mode-not-permitted",
  "not-own-record",
  "exception-lapsed",
  "session-rule",
  "record-not-named",
  "record-rule",
] as const;

export interface Denial {
  readonly code: (typeof DENIALS)[number];
  readonly rule?: Rule;
}

export type Decision =
  /** `monitored` holds the rules that would have denied it, were they enforced. */
  | { readonly allowed: true; readonly grant: Grant; readonly monitored: readonly Rule[] }
  | { readonly allowed: false; readonly denial: Denial };

// Assignments are accounted for in limits.ts, and rules and exceptions in separation.ts. `accessOf`
// must agree.
accountFor<PathFor<Exclude<FactKind, "assignment" | "rule" | "exception">>>({
  "user.name": "decide, and own records in checkLimits",
  "user.email": "own records in checkLimits",
  "user.enabled": "decideAbout",
  "user.service": "a service account is decided like a person",
  "role.owner": "gives none of the role's access: see withImpliedRoles",
  "role.delegable": "says who may assign the role, and gives none of its access",
  "unit.name": "unitNamed",
  "unit.parent": "countsAt",
  "transaction.action": "resolveTransaction, before the decision",
  "transaction.access": "checkLimits",
  "allocation.access": "checkLimits",
  "allocation.onlyOwn": "checkLimits",
});

const deny = (code: Denial["code"], rule?: Rule): Decision => ({
  allowed: false,
  denial: { code, rule },
});

export function decide(policy: Policy, question: Question): Decision {
  const user = policy.users.named(question.user);
  if (!user) return deny("unknown-user");
  const transaction = policy.transactions.named(question.transaction);
  return transaction
    ? decideAbout(policy, user, transaction, question)
    : deny("unknown-transaction");
}

/** For a caller that has looked both up already. */
export function decideAbout(
  policy: Policy,
  user: User,
  transaction: Transaction,
  question: QuestionOptions,
): Decision {
  const { at } = question;
  if (!user.enabled) return deny("user-disabled");
  if (question.roles?.length === 0) return deny("no-active-role");

  const assignments = currentAssignments(policy, user, at);
  const active = question.roles
    ?.flatMap((name) => policy.roles.named(name)?.id ?? [])
    .filter((role) =>
      assignments.some((assignment) => includedRoles(policy, assignment.role).has(role)),
    );
  if ((active ?? assignments).length === 0)
    return deny(active ? "role-not-authorized" : "no-active-role");

  const barred = barredMembers(policy, user, at);
  const unit = unitNamed(policy, question.unit);
  let denial: Denial = { code: "not-allocated" };
  for (const assignment of assignments) {
    for (const grant of grantsThrough(policy, assignment, transaction.id, active)) {
      const failed: Denial | null = countsAt(policy, assignment, unit)
        ? (checkLimits(grant, user, transaction, question) ??
          checkSeparation(policy, grant, active, barred, at))
        : { code: "outside-unit" };
      if (!failed) return checkRecord(policy, grant, active, question);
      if (DENIALS.indexOf(failed.code) > DENIALS.indexOf(denial.code)) denial = failed;
    }
  }
  return { allowed: false, denial };
}

/**
 * Rules 2 and 3. Without a session, the role that has the allocation is the best to activate: it
 * includes least.
 */
export function grantsThrough(
  policy: Policy,
  assignment: Assignment,
  transaction: Id,
  active?: readonly Id[],
): Grant[] {
  const grants: Grant[] = [];
  if (!active) {
    for (const allocation of holdingsOf(policy, assignment.role).get(transaction) ?? []) {
      grants.push({ assignment, activeRole: allocation.role, allocation });
    }
    return grants;
  }
  for (const activeRole of active) {
    if (!includedRoles(policy, assignment.role).has(activeRole)) continue;
    for (const allocation of holdingsOf(policy, activeRole).get(transaction) ?? []) {
      grants.push({ assignment, activeRole, allocation });
    }
  }
  return grants;
}

/** The assignment's restriction, and rule 4. */
function checkLimits(
  grant: Grant,
  user: User,
  transaction: Transaction,
  question: QuestionOptions,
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

function checkRecord(
  policy: Policy,
  grant: Grant,
  active: readonly Id[] | undefined,
  question: QuestionOptions,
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
    if (rule.mode === "enforce") return deny(record ? "record-rule" : "record-not-named", rule);
    monitored.push(rule);
  }
  return { allowed: true, grant, monitored };
}
