import { and, eq, ne } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { stories } from "@/db/schema/authoring";
import { currentNames, pinNames } from "@/lib/engine/changes/pins";
import { namesInStep, playStory } from "@/lib/engine/decisions/story";
import type { StepResult, Story, StoryStep } from "@/lib/engine/decisions/story";
import { byName, foldCase, quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import { changeControls } from "@/lib/store/controls";
import { onlyRow } from "@/lib/store/store";
import type { WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";

const needs = "rolebook:simulate";

export type SavedStory = typeof stories.$inferSelect;

export interface StoryRun extends Story {
  readonly id: number;
  readonly version: number;
  readonly results: readonly StepResult[];
  readonly passes: boolean;
}

export async function readStories(db: Queries): Promise<SavedStory[]> {
  return (await db.select().from(stories)).sort(byName);
}

/**
 * The story's steps, with names as they are in this policy. A deleted thing keeps its old name, and
 * playing the step reports it as unknown.
 */
export function stepsIn(policy: Policy, { steps, pins }: SavedStory): StoryStep[] {
  const rename = currentNames(pins, policy, (_kind, name) => name);
  return steps.map(({ user, activates, performs, unit, ...rest }) => ({
    user: rename("user", user),
    ...(activates && { activates: activates.map((role) => rename("role", role)) }),
    ...(performs && { performs: rename("transaction", performs) }),
    ...(unit && { unit: rename("unit", unit) }),
    ...rest,
  }));
}

export function runStory(policy: Policy, story: SavedStory, at: Instant): StoryRun {
  const steps = stepsIn(policy, story);
  const results = playStory(policy, steps, at);
  return {
    id: story.id,
    version: story.version,
    name: story.name,
    steps,
    results,
    passes: results.every(({ isExpected }) => isExpected),
  };
}

/**
 * `policy` is the one that the story was written on. `replaces` is the story as it was opened.
 * Returns its id.
 */
export async function saveStory(
  write: WriteTransaction,
  actor: Actor,
  policy: Policy,
  { name, steps }: Story,
  replaces?: { id: number; version: number },
): Promise<number> {
  const { tx } = write;
  authorize(write.policy, actor, needs, write.at);
  const nameKey = foldCase(name);
  if (
    (await tx.$count(
      stories,
      and(eq(stories.nameKey, nameKey), ne(stories.id, replaces?.id ?? 0)),
    )) > 0
  ) {
    refuse("exists", `There is already a story ${quote(name)}.`);
  }
  const pins = pinNames(policy, (note) =>
    steps.flatMap(namesInStep).forEach(([kind, named]) => note(kind, named)),
  );
  const row = { name, nameKey, steps, pins };
  const isAsOpened =
    replaces && and(eq(stories.id, replaces.id), eq(stories.version, replaces.version));
  if (isAsOpened && (await tx.$count(stories, isAsOpened)) === 0)
    refuse(
      "stale",
      "Someone has changed or deleted this story since you opened it. Reload to see it.",
    );
  const saved = await changeControls(tx, "story", () =>
    replaces
      ? tx
          .update(stories)
          .set({ ...row, version: replaces.version + 1 })
          .where(isAsOpened)
      : tx.insert(stories).values(row),
  );
  const { id } = onlyRow(
    await tx.select({ id: stories.id }).from(stories).where(eq(stories.nameKey, nameKey)),
  );
  if (saved.length > 0)
    await appendEvent(
      write,
      actor,
      { kind: "story-saved", story: { id, name } },
      { controls: saved },
    );
  return id;
}

/**
 * Stories warn when a draft breaks something, so the trail records who deleted one, with all its
 * steps.
 */
export async function deleteStory(
  write: WriteTransaction,
  actor: Actor,
  id: number,
): Promise<void> {
  const { tx } = write;
  authorize(write.policy, actor, needs, write.at);
  const [story] = await tx.select().from(stories).where(eq(stories.id, id));
  if (!story) return;
  const deleted = await changeControls(tx, "story", () =>
    tx.delete(stories).where(eq(stories.id, id)),
  );
  await appendEvent(
    write,
    actor,
    { kind: "story-deleted", story: { id, name: story.name } },
    { controls: deleted },
  );
}
