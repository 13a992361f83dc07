import { chainBetween, holdingsOf } from "./hierarchy";
import { hasEnded, isStatic, memberKind } from "./model";
import type { Assignment, Exception, Id, Instant, Ref, Rule, RuleKind } from "./model";
import { byName, quote } from "./names";
import type { Policy } from "./policy";
import { conflictsOf, isExcepted, stillCovered, usersUnder } from "./separation";
import type { Conflict } from "./separation";
import { staticSuspects } from "./suspects";

/** Under a static rule, `uncovered` arises only in a change that is then refused. */
export type ViolationStatus = "monitored" | "excepted" | "lapsed" | "uncovered";

/** A conflict in names, for people to read. */
export interface Violation {
  readonly user: Ref;
  readonly rule: Ref;
  readonly kind: RuleKind;
  readonly atMost: number;
  readonly status: ViolationStatus;
  readonly exception: Exception | null;
  /** Set when the periods overlap only later. */
  readonly starts: Instant | null;
  /** Each path runs from the assigned role down to the member role, or to the role that has the member transaction. */
  readonly held: readonly { readonly member: Ref; readonly paths: readonly (readonly Ref[])[] }[];
}

export function statusOf(policy: Policy, conflict: Conflict, at: Instant): ViolationStatus {
  const { user, rule, members } = conflict;
  if (isExcepted(policy, user, rule.id, members.keys(), at)) return "excepted";
  if (rule.mode === "monitor") return "monitored";
  const exception = policy.exceptionsByUser.of(user).get(rule.id);
  return exception && hasEnded(exception, at) && stillCovered(exception.covers, conflict).length > 0
    ? "lapsed"
    : "uncovered";
}

export function memberRef(policy: Policy, rule: Rule, member: Id): Ref {
  return (memberKind(rule.kind) === "role" ? policy.roles : policy.transactions).ref(member);
}

export function describeConflict(policy: Policy, conflict: Conflict, at: Instant): Violation {
  const { user, rule, members, from } = conflict;
  const pathTo = (member: Id, { role }: Assignment): Ref[] => {
    const last = holdingsOf(policy, role).get(member)?.[0]?.role ?? member;
    return chainBetween(policy, role, last).map((step) => policy.roles.ref(step));
  };
  return {
    user: policy.users.ref(user),
    rule: policy.rules.ref(rule.id),
    kind: rule.kind,
    atMost: rule.atMost,
    status: statusOf(policy, conflict, at),
    exception: policy.exceptionsByUser.of(user).get(rule.id) ?? null,
    starts: from > at ? from : null,
    held: [...members]
      .map(([member, assignments]) => ({
        member: memberRef(policy, rule, member),
        paths: [...assignments].sort((a, b) => a.role - b.role).map((assignment) => pathTo(member, assignment)),
      }))
      .sort((a, b) => byName(a.member, b.member)),
  };
}

const FEW_RULES = 20;

/** Every conflict with one of the rules (by default, the static ones), by user and then rule. */
export function allConflicts(policy: Policy, at: Instant, rules?: readonly Rule[]): Conflict[] {
  const wanted = new Set(rules ?? policy.rules.all().filter((rule) => isStatic(rule.kind)));
  const isMany = wanted.size > FEW_RULES && [...wanted].every(({ kind }) => isStatic(kind));
  return policy.users
    .sortedAmong(isMany ? new Set(staticSuspects(policy)) : usersUnder(policy, [...wanted]))
    .flatMap((user) =>
      conflictsOf(policy, user, at)
        .filter(({ rule }) => wanted.has(rule))
        .sort((a, b) => byName(a.rule, b.rule)),
    );
}

/** `"Authorize" (through Head > Supervisor) and "Initiate" (through Clerk)` */
export function heldInWords({ held }: Violation): string {
  const parts = held.map(({ member, paths }) => {
    const ways = paths.map((path) =>
      path.length === 1 && member.kind === "role" ? "assigned" : `through ${path.map(({ name }) => name).join(" > ")}`,
    );
    return `${quote(member.name)} (${ways.join("; ")})`;
  });
  return new Intl.ListFormat("en-GB").format(parts);
}
