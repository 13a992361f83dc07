import type { Change } from "@/lib/engine/model/changes";
import type { Id } from "@/lib/engine/model/types";
import { Policy } from "@/lib/engine/state/policy";
import { summarizeOutcome } from "@/lib/features/views/change-preview";
import type { ChangePreview } from "@/lib/features/views/change-preview";
import { unitTest } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { previewChanges } from "@/lib/store/commit";

/** The policy without those of the users' assignments that are not in view. */
function confined(
  policy: Policy,
  users: Iterable<Id>,
  isInView: (unit: Id | null) => boolean,
): Policy {
  const fork = new Policy(policy);
  for (const user of users) {
    for (const before of policy.assignmentsOf(user))
      if (!isInView(before.unit)) fork.write({ kind: "assignment", before, after: null });
  }
  return fork;
}

/**
 * Gains and losses count only the assignments in the caller's units. Otherwise "gains nothing"
 * would give away one that is held above them.
 */
export async function previewInMyUnits(
  { store, actor }: Caller,
  changes: readonly Change[],
): Promise<ChangePreview> {
  const outcome = await previewChanges(store, { actor, changes, needs: "rolebook:manage-unit" });
  const { before, after, affected, at } = outcome;
  const isInView = unitTest({ policy: before, actor, at }, "rolebook:read-unit");
  return summarizeOutcome({
    ...outcome,
    before: confined(before, affected, isInView),
    after: confined(after, affected, isInView),
  });
}
