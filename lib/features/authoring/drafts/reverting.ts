// Reverts a trail entry, either directly or as the first step of a draft.
import { eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { trailParts } from "@/db/schema/trail";
import { plural } from "@/lib/base/plural";
import { inWords } from "@/lib/engine/changes/effect-words";
import { tally } from "@/lib/engine/changes/tally";
import type { Tally } from "@/lib/engine/changes/tally";
import { Refusal, refuse } from "@/lib/engine/model/refusal";
import { toPlainText } from "@/lib/engine/model/words";
import type { Sentence } from "@/lib/engine/model/words";
import { summarizeOutcome } from "@/lib/features/views/change-preview";
import type { ChangePreview } from "@/lib/features/views/change-preview";
import { truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { commitInWrite, previewChanges } from "@/lib/store/commit";
import type { Committed } from "@/lib/store/commit";
import type { Store, Version, WriteTransaction } from "@/lib/store/store";
import { EFFECTS_PER_PART } from "@/lib/store/trail-entry";
import { clashesOf } from "./clashes";
import { addStep } from "./draft";
import { planReversal } from "./reversal";

/**
 * The most effects to put in a draft. Every editor page evaluates the draft in the server's own
 * process.
 */
const MAX_DRAFTED = 20_000;

export async function fitsInDraft(db: Queries, sequence: number): Promise<boolean> {
  return (
    (await db.$count(trailParts, eq(trailParts.sequence, sequence))) * EFFECTS_PER_PART <=
    MAX_DRAFTED
  );
}

/**
 * The step is dated at the entry's revision, so any later change to the same facts shows as a
 * clash. The draft must be empty, or its steps would be applied as part of the revert.
 */
export async function draftReversal(caller: Caller, sequence: number): Promise<void> {
  const { db } = caller.store;
  if (!(await fitsInDraft(db, sequence)))
    refuse("invalid", "This entry is too large for a draft. Revert it in one step, from its page.");
  const { changesFor, revision, grants } = await planReversal(db, caller.policy, sequence);
  await addStep(
    caller,
    ({ policy, position }) =>
      position === 0
        ? changesFor(policy)
        : refuse(
            "invalid",
            `Your draft has ${plural(position, "other step")}, which would be applied with this. Revert it by itself, or first apply or discard the draft.`,
          ),
    { seen: revision, grants },
  );
}

export interface RevertRequest {
  readonly dryRun?: boolean;
  /** The revision that was previewed. */
  readonly baseRevision?: number;
  /** Go ahead even if that also reverts changes made after the entry. */
  readonly overwrite?: boolean;
  readonly reason?: string;
}

export interface RevertSummary extends Pick<
  Committed,
  "revision" | "waits" | "proposal" | "notices"
> {
  readonly tally: readonly Tally[];
  /** Only a dry run has these. */
  readonly shown?: { readonly changes: Truncated<Sentence>; readonly impact: ChangePreview };
  /** The later changes that would be reverted too. */
  readonly clashes: Truncated<string>;
}

const MAX_CLASHES = 10;
const MAX_LISTED = 50;

async function shownOf(preview: Committed): Promise<RevertSummary["shown"]> {
  const { effects } = preview;
  const items = effects.slice(0, MAX_LISTED).map((effect) => inWords(effect, preview));
  return { changes: { items, total: effects.length }, impact: await summarizeOutcome(preview) };
}

export async function revertChange(
  store: Store,
  actor: Actor,
  sequence: number,
  { dryRun, baseRevision, overwrite, reason }: RevertRequest,
): Promise<RevertSummary> {
  async function run(
    db: Queries,
    { policy, revision }: Version,
    write?: WriteTransaction,
  ): Promise<RevertSummary> {
    const at = write?.at ?? Date.now();
    authorize(policy, actor, "rolebook:edit-policy", at);
    const reversal = await planReversal(db, policy, sequence);
    const changes = reversal.changesFor(policy);
    const proposal = {
      actor,
      changes,
      baseRevision: baseRevision ?? revision,
      grants: reversal.grants,
      reason: reason?.trim() || `Reverted entry ${sequence}`,
      mayWait: true,
    };
    const preview = await previewChanges(store, proposal);
    if (preview.problems.length > 0) throw new Refusal(preview.problems);
    const clashes = await clashesOf(
      db,
      { outcome: preview, seen: new Map(), since: reversal.revision },
      revision,
    );
    const undone = clashes.map(({ colleague, theirs }) => `${colleague}: ${toPlainText(theirs)}`);
    if (write && clashes.length > 0 && !overwrite) {
      const later = undone.slice(0, MAX_CLASHES).join("\n  ");
      refuse(
        "stale",
        `Reverting would also undo later changes:\n  ${later}\nTo go ahead, add --overwrite.`,
      );
    }
    const outcome = write ? await commitInWrite(write, proposal) : preview;
    return {
      revision: outcome.revision,
      waits: outcome.waits,
      proposal: outcome.proposal,
      notices: [...reversal.notices, ...outcome.notices],
      tally: tally(outcome.effects),
      shown: write ? undefined : await shownOf(preview),
      clashes: truncate(undone, MAX_CLASHES),
    };
  }
  return dryRun
    ? run(store.db, await store.current())
    : store.write(actor, (write) => run(write.tx, write, write));
}
