import { eq, sql } from "drizzle-orm";
import { inTransaction } from "@/db/connection";
import type { Queries } from "@/db/connection";
import { drafts } from "@/db/schema/authoring";
import { inSlices } from "@/lib/base/event-loop";
import { simulateInSteps } from "@/lib/engine/changes/apply";
import type { Outcome } from "@/lib/engine/changes/apply";
import { evaluateSteps, stepOf } from "@/lib/engine/changes/steps";
import type { EvaluatedSteps, Step } from "@/lib/engine/changes/steps";
import type { Author } from "@/lib/engine/edits/editor";
import type { Change } from "@/lib/engine/model/changes";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { sealOf } from "@/lib/features/views/seal";
import type { Caller } from "@/lib/store/caller";
import { onlyRow } from "@/lib/store/store";

export type StoredDraft = Pick<typeof drafts.$inferSelect, "steps" | "position">;

export interface Draft extends StoredDraft, EvaluatedSteps {
  /** The live policy with the draft's changes. */
  readonly policy: Policy;
  /** The oldest revision at which one of its steps was made. */
  readonly since: number;
}

type DraftOwner = Pick<Caller, "store" | "policy" | "revision" | "at" | "user">;

const MAX_STEPS = 500;

/**
 * How long an evaluated draft is cached. The editors read it at every scroll, but it goes stale as
 * assignments expire.
 */
const CACHE_MS = 20_000;
const draftCache = new WeakMap<Policy, Map<Id, { stamp: string; draft: Promise<Draft> }>>();

export async function draftOf(
  { policy: live, at, revision }: DraftOwner,
  stored: StoredDraft,
  author: Author,
): Promise<Draft> {
  const inEffect = stored.steps.slice(0, stored.position);
  const steps = await inSlices(evaluateSteps(live, inEffect, author, at));
  const since = Math.min(revision, ...inEffect.map(({ seen }) => seen));
  return {
    ...stored,
    ...steps,
    since,
    policy: steps.outcome.effects.length > 0 ? steps.outcome.after : live,
  };
}

function cachedDraftOf(owner: DraftOwner, stored: StoredDraft): Promise<Draft> {
  const { policy: live, user, at } = owner;
  const stamp = JSON.stringify([Math.floor(at / CACHE_MS), stored]);
  const byUser = draftCache.get(live) ?? new Map<Id, { stamp: string; draft: Promise<Draft> }>();
  const known = byUser.get(user.id);
  if (known?.stamp === stamp) return known.draft;
  const draft = draftOf(owner, stored, { name: user.name, users: [user.id] });
  draftCache.set(live, byUser.set(user.id, { stamp, draft }));
  return draft;
}

const FIELDS = { steps: drafts.steps, position: drafts.position };

/** Each person has one draft, which is empty until they add to it. */
export async function readDraft(owner: DraftOwner): Promise<Draft> {
  const [stored] = await owner.store.db
    .select(FIELDS)
    .from(drafts)
    .where(eq(drafts.user, owner.user.id));
  return cachedDraftOf(owner, stored ?? { steps: [], position: 0 });
}

/** The steps that are in effect. It does not evaluate the draft, so every page can afford it. */
export async function countDraftSteps(db: Queries, user: Id): Promise<number> {
  const [stored] = await db
    .select({ position: drafts.position })
    .from(drafts)
    .where(eq(drafts.user, user));
  return stored?.position ?? 0;
}

/** Locks the draft's row, so that two browser tabs edit it one at a time. */
export async function lockDraft(tx: Queries, { user }: DraftOwner): Promise<StoredDraft> {
  const rows = await tx
    .insert(drafts)
    .values({ user: user.id, steps: [], position: 0 })
    .onConflictDoUpdate({ target: drafts.user, set: { editedAt: sql`now()` } })
    .returning(FIELDS);
  return onlyRow(rows);
}

/** A hash of the draft's steps and undo position, for detecting edits from a stale window. */
export function versionOf({ steps, position }: StoredDraft): string {
  return sealOf([
    position,
    ...steps.map(({ summary, changes, seen }) => [summary, changes.length, seen]),
  ]);
}

/** Returns the draft's new version. */
function updateDraft(
  owner: DraftOwner,
  edit: (stored: StoredDraft) => Partial<StoredDraft> | Promise<Partial<StoredDraft>>,
): Promise<string> {
  return inTransaction(owner.store.db, async (tx) => {
    const stored = await lockDraft(tx, owner);
    const altered = { ...stored, ...(await edit(stored)) };
    await tx.update(drafts).set(altered).where(eq(drafts.user, owner.user.id));
    return versionOf(altered);
  });
}

/** What the changes would do on top of the draft. */
export function tryOnDraft(
  { user, at }: DraftOwner,
  draft: Draft,
  changes: readonly Change[],
): Promise<Outcome> {
  const author = { name: user.name, users: [user.id] };
  return inSlices(simulateInSteps(draft.policy.provisional(), changes, author, at));
}

/**
 * A step that breaks a rule is accepted, since a later step may fix that. A step that can't be
 * applied at all is refused.
 */
export function addStep(
  owner: DraftOwner,
  changesFor: (draft: Draft) => readonly Change[],
  { seen = owner.revision, grants }: Partial<Pick<Step, "seen" | "grants">> = {},
): Promise<string> {
  return updateDraft(owner, async (stored) => {
    const draft = await cachedDraftOf(owner, stored);
    const changes = changesFor(draft);
    const step = stepOf(changes, await tryOnDraft(owner, draft, changes), seen);
    if (!step) return {};
    if (stored.position >= MAX_STEPS)
      refuse("invalid", `A draft holds at most ${MAX_STEPS} steps. Apply it, and start another.`);
    const steps: Step[] = [...stored.steps.slice(0, stored.position), { ...step, grants }];
    return { steps, position: steps.length };
  });
}

export type DraftCommand =
  | { readonly do: "undo" | "redo" | "discard" }
  | { readonly do: "drop"; readonly position: number }
  /** The owner has seen colleagues' changes up to this revision, and chooses to overwrite them. */
  | { readonly do: "overrule"; readonly revision: number };

/**
 * `version` is what the owner's window shows. A stale window is refused, so that it can't act on
 * steps that it does not show.
 */
export function applyDraftCommand(
  owner: DraftOwner,
  command: DraftCommand,
  version: string,
): Promise<string> {
  return updateDraft(owner, ({ steps, position }) => {
    if (versionOf({ steps, position }) !== version)
      refuse("stale", "The draft has changed in another window. Look at it again.");
    switch (command.do) {
      case "undo":
        return { position: Math.max(0, position - 1) };
      case "redo":
        return { position: Math.min(steps.length, position + 1) };
      case "discard":
        return { steps: [], position: 0 };
      case "overrule": {
        // Undone steps are left alone: their clashes have not been shown.
        const seen = Math.min(command.revision, owner.revision);
        return {
          steps: steps.map((step, i) =>
            i < position && step.seen < seen ? { ...step, seen } : step,
          ),
        };
      }
      case "drop":
        if (command.position >= position) refuse("not-found", "There is no such step.");
        return { steps: steps.toSpliced(command.position, 1), position: position - 1 };
    }
  });
}
