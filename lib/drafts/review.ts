import { createHash } from "node:crypto";
import { eq } from "drizzle-orm";
import { drafts } from "../../db/schema/workbench";
import type { Caller } from "../auth/sessions";
import type { Outcome } from "../engine/apply";
import { same } from "../engine/facts";
import { inWords, plainly } from "../engine/effect-words";
import { affectedByName, impactOf, SHIFTS } from "../engine/impact";
import type { UserImpact } from "../engine/impact";
import type { Id } from "../engine/model";
import { refuse } from "../engine/refusal";
import type { Conflict } from "../engine/separation";
import { paced } from "../paced";
import { authorize } from "../store/actor";
import { commitInTurn } from "../store/commit";
import type { Turn } from "../store/store";
import { readStories, runStory } from "../stories/saved";
import type { StoryRun } from "../stories/saved";
import { clashesOf } from "./clashes";
import type { Clash } from "./clashes";
import { lockDraft, readDraft } from "./draft";
import type { Draft } from "./draft";

export interface Review {
  readonly draft: Draft;
  /** By user name. */
  readonly impact: readonly UserImpact[];
  readonly clashes: readonly Clash[];
  readonly stories: readonly { readonly live: StoryRun; readonly drafted: StoryRun }[];
  /** Stands for all that the review shows. Applying needs it back, so nobody applies what they have not seen. */
  readonly seal: string;
}

async function impactByName(outcome: Outcome): Promise<UserImpact[]> {
  const impact: UserImpact[] = [];
  for await (const { id } of paced(affectedByName(outcome)))
    impact.push(...impactOf({ ...outcome, affected: new Set([id]) }));
  return impact;
}

function sealOf({ draft: { outcome }, impact, stories }: Omit<Review, "seal">): string {
  const { before, after } = outcome;
  const names = (ids: Iterable<Id>): string[] =>
    [...ids]
      .map(
        (id) =>
          [after, before]
            .flatMap((p) => [p.users, p.roles, p.transactions])
            .find((all) => all.find(id))
            ?.get(id).name ?? "",
      )
      .sort();
  const conflicts = (list: readonly Conflict[]): string[] =>
    list.map(({ user, rule, members }) => JSON.stringify([names([user]), rule.name, names(members.keys())])).sort();
  const hash = createHash("sha256");
  for (const effect of outcome.effects) hash.update(`${plainly(inWords(effect, outcome))}\n`);
  for (const each of impact)
    hash.update(JSON.stringify([[each.user], ...SHIFTS.map((shift) => each[shift])].map(names)));
  const failing = stories.filter(({ drafted }) => !drafted.passes).map(({ drafted }) => drafted.name);
  return hash.update(JSON.stringify([conflicts(outcome.made), conflicts(outcome.ended), failing])).digest("hex");
}

export async function reviewOf({ store, policy, at, revision }: Caller, draft: Draft): Promise<Review> {
  const review = {
    draft,
    impact: await impactByName(draft.outcome),
    clashes: await clashesOf(store.db, draft, revision),
    stories: (await readStories(store.db)).map((story) => ({
      live: runStory(policy, story, at),
      drafted: runStory(draft.policy, story, at),
    })),
  };
  return { ...review, seal: sealOf(review) };
}

export async function reviewDraft(caller: Caller): Promise<Review> {
  return reviewOf(caller, await readDraft(caller));
}

/** How often to judge again when a colleague commits between the review and the lock. */
const MOST_ROUNDS = 5;

/** Runs `commit` on the revision at which the changes still do what the review with this seal showed. False asks for another round. */
export async function commitReviewed(
  caller: Caller,
  seal: string,
  reviewAt: (now: Caller) => Promise<Review>,
  commit: (turn: Turn, draft: Draft) => Promise<boolean>,
): Promise<void> {
  const { store } = caller;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const now = { ...caller, ...(await store.current()), at: Date.now() };
    const { draft, clashes, ...review } = await reviewAt(now);
    if (draft.broken.size > 0) refuse("stale", "A step can no longer be made. Drop it first.");
    if (clashes.length > 0) refuse("stale", "The draft would overwrite a change that was made after it began.");
    if (review.seal !== seal)
      refuse("stale", "The impact has changed since you looked. Check it again, and then apply.");
    if (draft.outcome.effects.length === 0) refuse("invalid", "The draft changes nothing.");
    if (await store.write(async (turn) => turn.revision === now.revision && commit(turn, draft))) return;
  }
  refuse("stale", "The policy keeps changing. Try again in a moment.");
}

/** Commits the draft and removes it, in one step. Under four eyes it may become a proposal, whose number is returned. */
export async function applyDraft(caller: Caller, seal: string, reason: string): Promise<number | null> {
  const { actor } = caller;
  authorize(caller.policy, actor, "rolebook:edit-policy", caller.at);
  if (reason.trim() === "") refuse("invalid", "Give a reason, for the trail.");
  let proposal: number | null = null;
  await commitReviewed(caller, seal, reviewDraft, async (turn, draft) => {
    const locked = await lockDraft(turn.tx, caller);
    if (locked.position !== draft.position || !same(locked.steps, draft.steps)) return false;
    ({ proposal } = await commitInTurn(turn, { actor, changes: draft.changes, reason, mayWait: true }));
    await turn.tx.delete(drafts).where(eq(drafts.user, actor.user));
    return true;
  });
  return proposal;
}
