import { isStatic } from "../engine/model";
import type { Id, Instant } from "../engine/model";
import type { Policy } from "../engine/policy";
import type { Conflict } from "../engine/separation";
import { allConflicts, describeConflict, heldInWords, statusOf } from "../engine/violations";
import type { Report } from "./report";

export interface ViolationFilter {
  readonly user?: Id;
  readonly rule?: Id;
  readonly status?: string;
}

export function findViolations(policy: Policy, at: Instant, { user, rule, status }: ViolationFilter = {}): Conflict[] {
  const rules = policy.rules.all().filter(({ id, kind }) => isStatic(kind) && id === (rule ?? id));
  return allConflicts(policy, at, rules).filter(
    (conflict) => conflict.user === (user ?? conflict.user) && (!status || statusOf(policy, conflict, at) === status),
  );
}

const iso = (instant: Instant | null | undefined): string =>
  typeof instant === "number" ? new Date(instant).toISOString() : "";

export function violationsReport(policy: Policy, at: Instant, filter?: ViolationFilter): Report {
  function* rows(): Generator<string[]> {
    for (const conflict of findViolations(policy, at, filter)) {
      const violation = describeConflict(policy, conflict, at);
      const { user, rule, status, starts, exception } = violation;
      const terms = [iso(exception?.until), exception?.reason, exception?.control, exception?.grantor];
      yield [user.name, rule.name, heldInWords(violation), status, iso(starts), ...terms.map((term) => term ?? "")];
    }
  }
  return {
    columns: ["user", "rule", "how", "status", "starts", "exceptionUntil", "reason", "control", "grantor"],
    rows: rows(),
  };
}
