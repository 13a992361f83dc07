import { sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { conflictsOf, coverOf } from "@/lib/engine/decisions/separation";
import { memberRef } from "@/lib/engine/decisions/violations";
import { hasEnded } from "@/lib/engine/model/types";
import type { Id, Instant } from "@/lib/engine/model/types";
import { listed } from "@/lib/engine/model/words";
import type { Policy } from "@/lib/engine/state/policy";
import { unitsWithin } from "@/lib/engine/state/unit-tree";
import { ifUnits } from "@/lib/features/views/report";
import type { Cell, PolicyReport, Row } from "@/lib/features/views/report";
import { conflictsByUnit } from "./conflict-places";
import { unitAskedAbout } from "./decisions";

interface SeparationFilter {
  readonly user?: Id;
  readonly rule?: Id;
  readonly unit?: Id;
}

/** An exception stores its grantor's name, which may be nobody's any more. */
function personNamed({ users }: Policy, name: string): Cell {
  const user = users.named(name);
  return user ? [users.ref(user.id)] : name;
}

/**
 * The exceptions to rules of every kind. An exception is left out once its conflict has ended with
 * an assignment's period. It has a row for each unit, as its violation does.
 */
export function exceptionsReport(
  policy: Policy,
  at: Instant,
  filter: SeparationFilter,
): PolicyReport {
  const rows = policy.exceptionsByUser
    .all()
    .filter(({ user, rule }) => user === (filter.user ?? user) && rule === (filter.rule ?? rule))
    .sort((a, b) => a.until - b.until || a.user - b.user || a.rule - b.rule)
    .flatMap((exception): Row[] => {
      const { user, rule, until, reason, control, grantor } = exception;
      const covers = coverOf(policy, exception, at).map((member) =>
        memberRef(policy, policy.rules.get(rule), member),
      );
      const status = hasEnded(exception, at)
        ? ({ label: "lapsed", tone: "bad" } as const)
        : ({ label: "in force", tone: "good" } as const);
      const conflict = conflictsOf(policy, policy.users.get(user), at).find(
        (each) => each.rule.id === rule,
      );
      if (!conflict || covers.length === 0) return [];
      return conflictsByUnit(policy, conflict, at, filter.unit).map(({ unit }) => [
        [policy.users.ref(user)],
        [policy.rules.ref(rule)],
        listed(covers),
        status,
        { instant: until },
        reason,
        control,
        personNamed(policy, grantor),
        ...ifUnits(policy.hasUnits, { unit }),
      ]);
    });
  return {
    columns: [
      "user",
      "rule",
      "covers",
      "status",
      "until",
      "reason",
      "control",
      "grantor",
      ...ifUnits(policy.hasUnits, "unit"),
    ],
    rows,
  };
}

/**
 * What dynamic rules blocked or monitored, up to an instant, as far back as the decision log goes.
 * The unit is the one that the requests named.
 */
export async function dynamicConflictsReport(
  db: Queries,
  policy: Policy,
  at: Instant,
  filter: SeparationFilter,
): Promise<PolicyReport> {
  const { hasUnits } = policy;
  const isAtUnit =
    filter.unit === undefined
      ? sql`true`
      : sql`unit_id = any(${sql.param([...unitsWithin(policy, [filter.unit])])})`;
  const { rows } = await db.execute<{
    user: Id;
    name: string;
    rule: Id;
    allowed: boolean;
    unit: Id | null;
    unitName: string | null;
    times: number;
    first: number;
    last: number;
  }>(sql`
    select user_id as user, max(user_name) as name, rule, allowed, count(*)::int as times,
      case when ${hasUnits} then unit_id end as unit, max(unit_name) as "unitName",
      (extract(epoch from min(at)) * 1000)::float8 as first, (extract(epoch from max(at)) * 1000)::float8 as last
    from decisions, unnest(rule_ids) as rule
    where rule_ids is not null and at <= ${new Date(at).toISOString()}
      and user_id = coalesce(${filter.user ?? null}, user_id) and rule = coalesce(${filter.rule ?? null}, rule)
      and ${isAtUnit}
    group by user_id, rule, allowed, unit order by last desc, user_id, rule, unit`);
  return {
    columns: ["user", "rule", "outcome", "times", "first", "last", ...ifUnits(hasUnits, "unit")],
    rows: rows.map(({ user, name, rule, allowed, times, first, last, unit, unitName }) => [
      [{ kind: "user", id: user, name: policy.users.find(user)?.name ?? name }],
      policy.rules.find(rule) ? [policy.rules.ref(rule)] : "A rule that has been deleted",
      allowed ? { label: "monitored", tone: "warn" } : { label: "blocked", tone: "bad" },
      String(times),
      { instant: first },
      { instant: last },
      ...ifUnits(hasUnits, unitAskedAbout({ unit, unitName })),
    ]),
  };
}
