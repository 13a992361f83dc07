import { eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { drafts } from "@/db/schema/authoring";
import { yieldingToEventLoop } from "@/lib/base/event-loop";
import type { Outcome } from "@/lib/engine/changes/apply";
import { inWords } from "@/lib/engine/changes/effect-words";
import { affectedByName, impactFinder, SHIFTS } from "@/lib/engine/changes/impact";
import type { UserImpact } from "@/lib/engine/changes/impact";
import type { Conflict } from "@/lib/engine/decisions/separation";
import { assignmentKey } from "@/lib/engine/facts/keys";
import type { Change } from "@/lib/engine/model/changes";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id } from "@/lib/engine/model/types";
import { toPlainText } from "@/lib/engine/model/words";
import { grantsOf } from "@/lib/features/directory/sync-groups";
import { checkSeal, sealOf } from "@/lib/features/views/seal";
import { authorize } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { commitInWrite, noticesOf } from "@/lib/store/commit";
import type { WriteTransaction } from "@/lib/store/store";
import { readStories, runStory } from "../stories/saved";
import type { StoryRun } from "../stories/saved";
import { clashesOf } from "./clashes";
import type { Clash } from "./clashes";
import { draftOf, lockDraft, readDraft } from "./draft";
import type { Draft } from "./draft";

export interface Review {
  readonly draft: Draft;
  /** Sorted by user name. */
  readonly impact: readonly UserImpact[];
  readonly clashes: readonly Clash[];
  readonly stories: readonly { readonly live: StoryRun; readonly drafted: StoryRun }[];
  readonly notices: readonly string[];
  readonly seal: string;
}

async function impactByName(outcome: Outcome): Promise<UserImpact[]> {
  const impact: UserImpact[] = [];
  const impactOn = impactFinder(outcome);
  for await (const { id } of yieldingToEventLoop(affectedByName(outcome))) {
    const found = impactOn(id);
    if (found) impact.push(found);
  }
  return impact;
}

function* shownBy({
  draft: { outcome, steps, position },
  impact,
  stories,
}: Omit<Review, "seal">): Generator<unknown> {
  const { before, after } = outcome;
  // A null is the place of an assignment without a unit.
  const names = (ids: Iterable<Id | null>): string[] =>
    [...ids]
      .map((id) => (id === null ? "" : (after.findName(id) ?? before.findName(id) ?? "")))
      .sort();
  const conflicts = (list: readonly Conflict[]): string[] =>
    list
      .map(({ user, rule, members }) =>
        JSON.stringify([names([user]), rule.name, names(members.keys())]),
      )
      .sort();
  // The steps themselves, because two different edits can read alike.
  for (const { changes } of steps.slice(0, position)) yield changes;
  for (const effect of outcome.effects) yield toPlainText(inWords(effect, outcome));
  for (const each of impact)
    yield [[each.user], ...SHIFTS.map((shift) => each[shift]), each.gainedAt, each.lostAt].map(
      names,
    );
  const failing = stories
    .filter(({ drafted }) => !drafted.passes)
    .map(({ drafted }) => drafted.name);
  yield [conflicts(outcome.made), conflicts(outcome.ended), failing];
}

/**
 * Marks as broken each step that would restore a group's role to someone who has left the group.
 */
async function withGrantsChecked(db: Queries, draft: Draft): Promise<Draft> {
  const broken = new Map(draft.broken);
  for (const [position, { grants = [] }] of draft.steps.slice(0, draft.position).entries()) {
    if (grants.length === 0) continue;
    const stored = await grantsOf(
      db,
      grants.map(({ user }) => user),
    );
    const stillMapped = new Set(
      stored.filter(({ state }) => state !== "withheld").map(assignmentKey),
    );
    if (!grants.every((grant) => stillMapped.has(assignmentKey(grant))))
      broken.set(
        position,
        "It would give back a role that came from a group, to someone who has left that group.",
      );
  }
  return { ...draft, broken };
}

export async function reviewOf(
  { store, policy, at, revision }: Caller,
  draft: Draft,
): Promise<Review> {
  const review = {
    draft: await withGrantsChecked(store.db, draft),
    notices: await noticesOf(store.db, store.hooks, await store.current(), draft.outcome),
    impact: await impactByName(draft.outcome),
    clashes: await clashesOf(store.db, draft, revision),
    stories: (await readStories(store.db)).map((story) => ({
      live: runStory(policy, story, at),
      drafted: runStory(draft.policy, story, at),
    })),
  };
  return { ...review, seal: sealOf(shownBy(review)) };
}

export async function reviewDraft(caller: Caller): Promise<Review> {
  return reviewOf(caller, await readDraft(caller));
}

/**
 * The caller with the policy as read under the write's lock, so that a review describes exactly
 * what will be committed.
 */
export function callerInWrite(caller: Caller, { policy, revision, at }: WriteTransaction): Caller {
  return { ...caller, policy, revision, at };
}

/**
 * The draft's changes. Refuses if they or their impact differ from the review that had the seal `seen`.
 */
export function approvedChanges({ draft, clashes, seal }: Review, seen: string): readonly Change[] {
  if (draft.broken.size > 0) refuse("stale", "A step can no longer be made. Drop it first.");
  if (clashes.length > 0)
    refuse("stale", "The draft would overwrite a change that was made after it began.");
  checkSeal(seal, seen);
  return draft.outcome.effects.length > 0
    ? draft.changes
    : refuse("invalid", "The draft changes nothing.");
}

/**
 * Commits the draft and removes it, in one step. Under four eyes it may become a proposal, whose
 * number is returned.
 */
export async function applyDraft(
  caller: Caller,
  seal: string,
  reason: string,
): Promise<number | null> {
  const { actor } = caller;
  authorize(caller.policy, actor, "rolebook:edit-policy", caller.at);
  if (reason.trim() === "") refuse("invalid", "Give a reason, for the audit log.");
  return caller.store.write(actor, async (write) => {
    const now = callerInWrite(caller, write);
    const draft = await draftOf(now, await lockDraft(write.tx, now), {
      name: now.user.name,
      users: [now.user.id],
    });
    const changes = approvedChanges(await reviewOf(now, draft), seal);
    const { proposal } = await commitInWrite(write, {
      actor,
      changes,
      reason,
      mayWait: true,
      grants: draft.steps.slice(0, draft.position).flatMap(({ grants = [] }) => grants),
    });
    await write.tx.delete(drafts).where(eq(drafts.user, actor.user));
    return proposal;
  });
}
