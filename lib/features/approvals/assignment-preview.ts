import { simulateChanges } from "@/lib/engine/changes/apply";
import { impactOf } from "@/lib/engine/changes/impact";
import { boundariesOf, isCurrent } from "@/lib/engine/decisions/limits";
import { conflictsOf } from "@/lib/engine/decisions/separation";
import { describeConflict } from "@/lib/engine/decisions/violations";
import type { ChangeOf } from "@/lib/engine/model/changes";
import type { Problem } from "@/lib/engine/model/refusal";
import { isStatic } from "@/lib/engine/model/types";
import type { Assignment, Id, Ref, Violation } from "@/lib/engine/model/types";
import { liftedRestrictions } from "@/lib/engine/validation/lifted-restrictions";
import { MAX_PROBLEMS } from "@/lib/features/views/change-preview";
import type { PolicyAt } from "@/lib/features/views/paging";
import { fold, refsOf, truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";

/** What one assignment would change for its user. */
export interface AssignmentPreview {
  readonly gains: Truncated<Ref>;
  /** The restriction or the enforced rules that forbid it. */
  readonly problems: Truncated<Problem>;
  /** New conflicts that are allowed: their rules are monitored, or apply per session or record. */
  readonly conflicts: readonly Violation[];
}

const GAINS_SHOWN = 12;

export function previewAssignment(
  { policy, at }: PolicyAt,
  change: ChangeOf<"assignUser">,
): AssignmentPreview {
  const outcome = simulateChanges(policy.provisional(), [change], { name: "" }, at);
  const { after, problems } = outcome;
  const user = policy.users.match(change.user)?.id as Id;
  const assignment = after.findAssignment({
    user,
    role: policy.roles.match(change.role)?.id as Id,
    unit: typeof change.unit === "string" ? (policy.units.match(change.unit)?.id as Id) : null,
  }) as Assignment;
  // A period may start later, or extend one that is running, so today alone could show nothing.
  const instants = [at, ...boundariesOf(assignment), (assignment.until ?? Infinity) - 1]
    .filter((instant) => instant !== null)
    .filter((instant) => instant >= at && isCurrent(assignment, instant));
  const gains = instants.flatMap((instant) =>
    impactOf({ ...outcome, at: instant }).flatMap((impact) => [...impact.gains, ...impact.widened]),
  );
  const known = new Set([
    ...conflictsOf(policy, policy.users.get(user), at).flatMap(({ rule }) =>
      isStatic(rule.kind) ? [] : rule.id,
    ),
    ...problems.map(({ violation }) => violation?.rule.id),
  ]);
  const dynamic = conflictsOf(after, after.users.get(user), at).filter(
    ({ rule }) => !isStatic(rule.kind),
  );
  return {
    gains: fold(refsOf(after, "transaction", new Set(gains)), GAINS_SHOWN),
    problems: truncate([...liftedRestrictions(outcome, "same-role"), ...problems], MAX_PROBLEMS),
    conflicts: [...outcome.made, ...dynamic]
      .filter(({ rule }) => !known.has(rule.id))
      .map((conflict) => describeConflict(after, conflict, at)),
  };
}
