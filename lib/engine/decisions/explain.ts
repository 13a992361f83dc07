import type { FieldFor, PathFor } from "../facts/kinds";
import { labelOf } from "../model/built-ins";
import { accountFor } from "../model/exhaustive";
import { byCodeUnit, quote } from "../model/names";
import type { Access, Instant, Ref, Rule } from "../model/types";
import { accessInWords } from "../model/words";
import type { Policy } from "../state/policy";
import type { Denial, Grant } from "./decision";
import { chainBetween } from "./hierarchy";
import { effectiveEnd } from "./limits";
import { barredMembers } from "./separation";

/**
 * A grant in names: from the assigned role, senior to junior, to the role that has the allocation.
 */
export interface GrantPath {
  readonly roles: readonly Ref[];
  /** Where the assignment is held. Null for everywhere. */
  readonly unit: Ref | null;
  readonly access: Access | null;
  readonly onlyOwn: string | null;
  readonly until: Instant | null;
  readonly selfGranted: boolean;
}

accountFor<PathFor<"allocation" | "inheritance">>({
  "allocation.access": "shown in the path",
  "allocation.onlyOwn": "shown in the path",
});

export function pathOf(
  policy: Policy,
  { assignment, activeRole, allocation }: Grant,
  at: Instant,
): GrantPath {
  const user = policy.users.get(assignment.user);
  const barred = barredMembers(policy, user, at);
  const chain = [
    ...chainBetween(policy, assignment.role, activeRole, barred),
    ...chainBetween(policy, activeRole, allocation.role, barred).slice(1),
  ];
  const inheritances = chain.map((role, step) =>
    policy.juniors.of(role).get(chain[step + 1] ?? role),
  );
  return {
    roles: chain.map((role) => policy.roles.ref(role)),
    unit: policy.units.refOrNull(assignment.unit),
    access: allocation.access,
    onlyOwn: allocation.onlyOwn,
    until: effectiveEnd(assignment, user),
    selfGranted: [assignment, allocation, ...inheritances].some((link) =>
      link?.selfGrantedBy.includes(assignment.user),
    ),
  };
}

/** Shortest first, and in the same order on every instance. */
export function pathsOf(policy: Policy, grants: readonly Grant[], at: Instant): GrantPath[] {
  const names = (path: GrantPath): string =>
    [...path.roles, path.unit].map((step) => step?.name).join("\n");
  return grants
    .map((grant) => pathOf(policy, grant, at))
    .sort((a, b) => a.roles.length - b.roles.length || byCodeUnit(names(a), names(b)));
}

export function pathInWords(path: GrantPath): string {
  const { roles, unit, access, onlyOwn, until, selfGranted } = path;
  const limits = [
    unit && `at ${unit.name}`,
    access && `only ${accessInWords(access)}`,
    onlyOwn !== null && `own records by ${onlyOwn}`,
    until !== null && `until ${new Date(until).toISOString()}`,
    selfGranted && "self-granted",
  ].filter(Boolean);
  return (
    roles.map(({ name }) => name).join(" > ") + (limits.length > 0 ? ` (${limits.join("; ")})` : "")
  );
}

accountFor<FieldFor<"rule">>({
  kind: "worded here",
  atMost: "worded here",
  scope: "worded here",
  members: "listed after these words",
  mode: "shown beside these words",
});

/** To be followed by the members. */
export function ruleInWords({
  kind,
  atMost,
  scope,
}: Pick<Rule, "kind" | "atMost" | "scope">): string {
  const where = scope === "same-unit" ? " at the same unit" : "";
  switch (kind) {
    case "static-roles":
      return `Nobody may hold more than ${atMost} of these roles${where}`;
    case "static-transactions":
      return `Nobody may be able to perform more than ${atMost} of these transactions${where}`;
    case "session-roles":
      return `Nobody may have more than ${atMost} of these roles active at once`;
    case "per-record":
      return `Nobody may perform more than ${atMost} of these on the same record`;
  }
}

export function denialInWords({ code, rule, hasLeft }: Denial): string {
  const name = rule ? quote(labelOf(rule.name)) : "";
  switch (code) {
    case "unknown-user":
      return "There is no such user.";
    case "unknown-transaction":
      return "There is no such transaction.";
    case "unknown-session":
      return "The user has no such session.";
    case "session-required":
      return "This application must name a session.";
    case "user-disabled":
      return hasLeft ? "The user has left." : "The user is disabled.";
    case "no-active-role":
      return "There is no active role.";
    case "role-not-authorized":
      return "No current assignment authorizes the role.";
    case "not-allocated":
      return "No active role holds the transaction.";
    case "outside-unit":
      return "The role is held only at certain units, and the request names none within them.";
    case "restricted":
      return "The assignment excepts this transaction.";
    case "mode-not-permitted":
      return "The allocation does not permit this object and mode.";
    case "not-own-record":
      return "The allocation is for the user's own records only.";
    case "exception-lapsed":
      return `An exception to the rule ${name} has lapsed. Its members are denied until that is resolved.`;
    case "session-rule":
      return `The rule ${name} allows at most ${rule?.atMost} of its roles to be active at once, inherited ones included.`;
    case "record-not-named":
      return `The rule ${name} is judged per record, and no record was named.`;
    case "record-rule":
      return `The rule ${name} allows one person at most ${rule?.atMost} of its transactions on the same record.`;
  }
}
