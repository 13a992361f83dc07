import { byName, quote } from "../model/names";
import { hasEnded, memberKind } from "../model/types";
import type {
  Assignment,
  Id,
  Instant,
  Ref,
  Rule,
  Violation,
  ViolationStatus,
} from "../model/types";
import type { Policy } from "../state/policy";
import { chainBetween, holdingsOf } from "./hierarchy";
import { isExcepted, stillCovered } from "./separation";
import type { Conflict } from "./separation";
import { byRoleAndUnit } from "./session";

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
  const exception = policy.exceptionsByUser.of(user).get(rule.id) ?? null;
  const grantorName = exception && policy.users.named(exception.grantor)?.displayName;
  return {
    user: policy.users.ref(user),
    rule: policy.rules.ref(rule.id),
    kind: rule.kind,
    atMost: rule.atMost,
    scope: rule.scope,
    status: statusOf(policy, conflict, at),
    exception,
    ...(grantorName && { grantorName }),
    starts: from > at ? from : null,
    held: [...members]
      .map(([member, bringing]) => {
        const assignments = [...bringing].sort(byRoleAndUnit);
        return {
          member: memberRef(policy, rule, member),
          paths: assignments.map((assignment) => pathTo(member, assignment)),
          units: assignments.map(({ unit }) => policy.units.refOrNull(unit)),
        };
      })
      .sort((a, b) => byName(a.member, b.member)),
  };
}

/** `"Authorize" (through Head > Supervisor) and "Initiate" (through Clerk)` */
export function heldInWords({ held }: Violation): string {
  const parts = held.map(({ member, paths, units }) => {
    const ways = paths.map((path, i) => {
      const isAssigned = path.length === 1 && member.kind === "role";
      const how = isAssigned ? "assigned" : `through ${path.map(({ name }) => name).join(" > ")}`;
      return units[i] ? `${how} at ${units[i].name}` : how;
    });
    return `${quote(member.name)} (${ways.join("; ")})`;
  });
  return new Intl.ListFormat("en-GB").format(parts);
}
