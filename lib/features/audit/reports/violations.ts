import { inSlices } from "@/lib/base/event-loop";
import { flatMapInSteps } from "@/lib/engine/model/steps";
import { allConflicts } from "@/lib/engine/analysis/find-conflicts";
import { conflictAmong } from "@/lib/engine/decisions/separation";
import type { Conflict } from "@/lib/engine/decisions/separation";
import { describeConflict, heldInWords, statusOf } from "@/lib/engine/decisions/violations";
import { isStatic } from "@/lib/engine/model/types";
import type { Id, Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { filterInSlices } from "@/lib/features/views/paging";
import { ifUnits } from "@/lib/features/views/report";
import type { PolicyReport, Row } from "@/lib/features/views/report";
import { isWithin } from "@/lib/features/views/unit-scope";
import type { UnitScope } from "@/lib/features/views/unit-scope";
import { assignmentsIn, conflictsByUnit } from "./conflict-places";

export interface ViolationFilter extends UnitScope {
  readonly user?: Id;
  readonly rule?: Id;
  /** An assigned role through which a member is held. */
  readonly role?: Id;
  readonly status?: string;
}

/**
 * One for each user and rule. Under a limit, only what the assignments within it break by
 * themselves. `describeConflict` adds the exception's terms, which a limit must not show.
 */
export async function findViolations(
  policy: Policy,
  at: Instant,
  { user, rule, role, status, unit, units }: ViolationFilter = {},
): Promise<Conflict[]> {
  const rules = policy.rules.all().filter(({ id, kind }) => isStatic(kind) && id === (rule ?? id));
  const all = await inSlices(allConflicts(policy, at, rules));
  const visible = units
    ? await inSlices(
        flatMapInSteps(all, (conflict) => {
          const left = conflictAmong(policy, conflict, at, (held) => isWithin(units, held.unit));
          return left ? [left] : [];
        }),
      )
    : all;
  return filterInSlices(
    visible,
    (conflict) =>
      conflict.user === (user ?? conflict.user) &&
      (role === undefined || assignmentsIn(conflict).some((held) => held.role === role)) &&
      (unit === undefined || conflictsByUnit(policy, conflict, at, unit).length > 0) &&
      (!status || statusOf(policy, conflict, at) === status),
  );
}

/** A rule that counts unit by unit has a row for each of the widest units where it is broken. */
export async function violationsReport(
  policy: Policy,
  at: Instant,
  filter: ViolationFilter = {},
): Promise<PolicyReport> {
  const conflicts = await findViolations(policy, at, filter);
  function* rows(): Generator<Row> {
    for (const conflict of conflicts) {
      const status = statusOf(policy, conflict, at);
      for (const placed of conflictsByUnit(policy, conflict, at, filter.unit)) {
        const violation = describeConflict(policy, placed, at);
        const { user, rule, starts, exception } = violation;
        // What was typed for an exception may be about any of the user's assignments.
        const typed = filter.units ? null : exception;
        yield [
          user.name,
          rule.name,
          heldInWords(violation),
          status,
          { instant: starts },
          { instant: exception?.until ?? null },
          ...[typed?.reason, typed?.control, typed?.grantor].map((term) => term ?? ""),
          ...ifUnits(policy.hasUnits, { unit: placed.unit }),
        ];
      }
    }
  }
  return {
    columns: [
      "user",
      "rule",
      "how",
      "status",
      "starts",
      "exceptionUntil",
      "reason",
      "control",
      "grantor",
      ...ifUnits(policy.hasUnits, "unit"),
    ],
    rows: rows(),
  };
}
