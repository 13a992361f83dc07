// Applies a review's revocations by themselves. They never pass through a draft, where they could
// take other edits along.
import { Refusal, refuse } from "@/lib/engine/model/refusal";
import type { Change } from "@/lib/engine/model/changes";
import { inWords } from "@/lib/engine/changes/effect-words";
import type { Sentence } from "@/lib/engine/model/words";
import type { Policy } from "@/lib/engine/state/policy";
import { summarizeOutcome } from "@/lib/features/views/change-preview";
import type { ChangePreview } from "@/lib/features/views/change-preview";
import type { Truncated } from "@/lib/features/views/refs";
import { sealOf } from "@/lib/features/views/seal";
import { authorize } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { commitInWrite, previewChanges } from "@/lib/store/commit";
import type { Store } from "@/lib/store/store";
import { findReview, pendingRevocations } from "./progress";

export interface RevocationPreview {
  readonly changes: Truncated<Sentence>;
  readonly impact: ChangePreview;
  /** Stands for exactly these revocations. */
  readonly seal: string;
}

const MAX_LISTED = 50;

async function revocationsOf(
  store: Store,
  policy: Policy,
  id: number,
): Promise<{ name: string; changes: Change[]; seal: string }> {
  const review =
    (await findReview(store.db, id)) ?? refuse("not-found", "There is no such review.");
  const changes = await pendingRevocations(store, policy, review);
  return { name: review.name, changes, seal: sealOf([id, ...changes]) };
}

export async function previewRevocations(
  { store, policy, actor, at }: Caller,
  review: number,
): Promise<RevocationPreview> {
  authorize(policy, actor, "rolebook:edit-policy", at);
  const { changes, seal } = await revocationsOf(store, policy, review);
  const outcome = await previewChanges(store, { actor, changes });
  if (outcome.problems.length > 0) throw new Refusal(outcome.problems);
  const { effects } = outcome;
  return {
    changes: {
      items: effects.slice(0, MAX_LISTED).map((effect) => inWords(effect, outcome)),
      total: effects.length,
    },
    impact: await summarizeOutcome(outcome, Infinity),
    seal,
  };
}

/** Refuses if a verdict has changed since the preview. Returns the proposal's number, if any. */
export function applyRevocations(
  { store, actor }: Caller,
  review: number,
  seen: string,
  reason: string,
): Promise<number | null> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, "rolebook:edit-policy", write.at);
    const { name, changes, seal } = await revocationsOf(store, write.policy, review);
    if (seal !== seen)
      refuse("stale", "The revocations have changed since you looked. Check them, and then apply.");
    const { proposal } = await commitInWrite(write, {
      actor,
      changes,
      reason: reason.trim() || `Revoked in the review ${name}`,
      mayWait: true,
    });
    return proposal;
  });
}
