import { allConflicts } from "@/lib/engine/analysis/find-conflicts";
import type { Conflict } from "@/lib/engine/decisions/separation";
import { describeConflict, heldInWords, statusOf } from "@/lib/engine/decisions/violations";
import { isStatic } from "@/lib/engine/model/types";
import type { Id, Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import type { PolicyReport, Row } from "@/lib/features/views/report";

export interface ViolationFilter {
  readonly user?: Id;
  readonly rule?: Id;
  /** An assigned role through which a member is held. */
  readonly role?: Id;
  readonly status?: string;
}

export function findViolations(
  policy: Policy,
  at: Instant,
  { user, rule, role, status }: ViolationFilter = {},
): Conflict[] {
  const rules = policy.rules.all().filter(({ id, kind }) => isStatic(kind) && id === (rule ?? id));
  return allConflicts(policy, at, rules).filter(
    (conflict) =>
      conflict.user === (user ?? conflict.user) &&
      (role === undefined ||
        [...conflict.members.values()].some((through) =>
          [...through].some((assignment) => assignment.role === role),
        )) &&
      (!status || statusOf(policy, conflict, at) === status),
  );
}

export function violationsReport(
  policy: Policy,
  at: Instant,
  filter?: ViolationFilter,
): PolicyReport {
  function* rows(): Generator<Row> {
    for (const conflict of findViolations(policy, at, filter)) {
      const violation = describeConflict(policy, conflict, at);
      const { user, rule, status, starts, exception } = violation;
      const terms = [exception?.reason, exception?.control, exception?.grantor].map(
        (term) => term ?? "",
      );
      yield [
        user.name,
        rule.name,
        heldInWords(violation),
        status,
        { instant: starts },
        { instant: exception?.until ?? null },
        ...terms,
      ];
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
    ],
    rows: rows(),
  };
}
