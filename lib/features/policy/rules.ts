import { allConflicts } from "@/lib/engine/analysis/find-conflicts";
import { includingRoles } from "@/lib/engine/decisions/hierarchy";
import { rolesUnder, rulesBrokenByRole } from "@/lib/engine/decisions/separation";
import type { Conflict } from "@/lib/engine/decisions/separation";
import { describeConflict } from "@/lib/engine/decisions/violations";
import { isStatic, memberKind } from "@/lib/engine/model/types";
import type { Id, Ref, Rule, Violation } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { pageOf, searchFor, sizeOf, sortedBy } from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import { listedAmong, refsOf, truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";

export interface RuleRow {
  readonly rule: Rule;
  readonly members: Truncated<Ref>;
  /** Null for a dynamic rule, which is checked at each decision. */
  readonly violations: number | null;
}

export function membersOf(policy: Policy, rule: Rule): Ref[] {
  return refsOf(policy, memberKind(rule.kind), rule.members);
}

export function listRules({ policy, at }: PolicyAt, query: Query): Page<RuleRow> {
  const matches = searchFor(query.q);
  const rules = listedAmong(policy, policy.rules.sorted(), query)
    .filter(
      (rule) => (query.show !== "enforce" && query.show !== "monitor") || rule.mode === query.show,
    )
    .filter(
      (rule) => !query.q || matches(rule.name, ...membersOf(policy, rule).map(({ name }) => name)),
    );
  return pageOf(sortedBy(rules, query.sort), query.page, (rule) => ({
    rule,
    members: truncate(membersOf(policy, rule), 3),
    violations: isStatic(rule.kind) ? allConflicts(policy, at, [rule]).length : null,
  }));
}

export function pageOfConflicts(
  { policy, at }: PolicyAt,
  conflicts: readonly Conflict[],
  query: Query,
): Page<Violation> {
  const matches = searchFor(query.q);
  const found = conflicts.filter(({ user, rule }) => {
    const { name, displayName } = policy.users.get(user);
    return matches(name, displayName, rule.name);
  });
  return pageOf(
    found,
    query.page,
    (conflict) => describeConflict(policy, conflict, at),
    sizeOf(query),
  );
}

export function rolesBreaking(policy: Policy, rule: Rule): Id[] {
  return [...includingRoles(policy, rolesUnder(policy, rule))].filter((role) =>
    rulesBrokenByRole(policy, role).includes(rule),
  );
}
