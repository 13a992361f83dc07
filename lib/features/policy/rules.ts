import { inSlices } from "@/lib/base/event-loop";
import { allConflicts } from "@/lib/engine/analysis/find-conflicts";
import { includingRoles } from "@/lib/engine/decisions/hierarchy";
import { rolesUnder, rulesBrokenByRole } from "@/lib/engine/decisions/separation";
import type { Conflict } from "@/lib/engine/decisions/separation";
import { describeConflict } from "@/lib/engine/decisions/violations";
import { isStatic, memberKind } from "@/lib/engine/model/types";
import type { Id, Ref, Rule, Violation } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { filterInSlices, pageOf, searchFor, sizeOf, sortedBy } from "@/lib/features/views/paging";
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

export async function listRules({ policy, at }: PolicyAt, query: Query): Promise<Page<RuleRow>> {
  const matches = searchFor(query.q);
  const rules = listedAmong(policy, policy.rules.sorted(), query)
    .filter(
      (rule) => (query.show !== "enforce" && query.show !== "monitor") || rule.mode === query.show,
    )
    .filter(
      (rule) => !query.q || matches(rule.name, ...membersOf(policy, rule).map(({ name }) => name)),
    );
  const page = pageOf(await sortedBy(rules, query.sort), query.page, (rule) => rule);
  const rows: RuleRow[] = [];
  for (const rule of page.rows) {
    const conflicts = isStatic(rule.kind) ? await inSlices(allConflicts(policy, at, [rule])) : null;
    const members = truncate(membersOf(policy, rule), 3);
    rows.push({ rule, members, violations: conflicts && conflicts.length });
  }
  return { ...page, rows };
}

export async function pageOfConflicts(
  { policy, at }: PolicyAt,
  conflicts: readonly Conflict[],
  query: Query,
): Promise<Page<Violation>> {
  const matches = searchFor(query.q);
  const found = await filterInSlices(conflicts, ({ user, rule }) => {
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
