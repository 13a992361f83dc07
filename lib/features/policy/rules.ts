import { inSlices } from "@/lib/base/event-loop";
import { allConflicts } from "@/lib/engine/analysis/find-conflicts";
import { includingRoles } from "@/lib/engine/decisions/hierarchy";
import { rolesUnder, rulesBrokenByRole } from "@/lib/engine/decisions/separation";
import type { Conflict } from "@/lib/engine/decisions/separation";
import { describeConflict, statusOf } from "@/lib/engine/decisions/violations";
import { labelOf } from "@/lib/engine/model/built-ins";
import { isStatic, memberKind } from "@/lib/engine/model/types";
import type { Id, Ref, Rule, Violation, ViolationStatus } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { filterInSlices, pageOf, searchFor, sizeOf, sortedBy } from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import { fold, listedAmong, MAX_FOLDED_IN_ROW, refsOf } from "@/lib/features/views/refs";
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
  const counts = new Map<Rule, number | null>();
  async function countViolations(rule: Rule): Promise<number | null> {
    if (!counts.has(rule) && isStatic(rule.kind))
      counts.set(rule, (await inSlices(allConflicts(policy, at, [rule]))).length);
    return counts.get(rule) ?? null;
  }
  if (query.sort?.endsWith("violations")) for (const rule of rules) await countViolations(rule);
  const sorted = await sortedBy(rules, query.sort, {
    members: ({ members }) => members.length,
    violations: (rule) => counts.get(rule) ?? 0,
  });
  const page = pageOf(sorted, query.page, (rule) => rule);
  const rows: RuleRow[] = [];
  for (const rule of page.rows) {
    const members = fold(membersOf(policy, rule), 3, MAX_FOLDED_IN_ROW);
    rows.push({ rule, members, violations: await countViolations(rule) });
  }
  return { ...page, rows };
}

const URGENCY: Record<ViolationStatus, number> = {
  lapsed: 3,
  monitored: 2,
  uncovered: 1,
  excepted: 0,
};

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
  const sorted = await sortedBy(found, query.sort, {
    user: ({ user }) => policy.users.get(user).displayName ?? policy.users.get(user).name,
    rule: ({ rule }) => labelOf(rule.name),
    status: (conflict) => URGENCY[statusOf(policy, conflict, at)],
  });
  return pageOf(
    sorted,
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
