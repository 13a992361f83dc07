import { and, eq, ne } from "drizzle-orm";
import type { Queries } from "../../db/connection";
import { stories } from "../../db/schema/workbench";
import { following, pinNames } from "../drafts/pins";
import type { Instant } from "../engine/model";
import { byName, foldCase, quote } from "../engine/names";
import type { Policy } from "../engine/policy";
import { refuse } from "../engine/refusal";
import { namesInStep, playStory } from "../engine/story";
import type { StepResult, Story, StoryStep } from "../engine/story";
import { onlyRow } from "../store/store";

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

/** The steps in this policy's names. The name of something deleted stays, and the step then says so. */
export function stepsIn(policy: Policy, { steps, pins }: SavedStory): StoryStep[] {
  const rename = following(pins, policy, (_kind, name) => name);
  return steps.map(({ user, activates, performs, ...rest }) => ({
    user: rename("user", user),
    ...(activates && { activates: activates.map((role) => rename("role", role)) }),
    ...(performs && { performs: rename("transaction", performs) }),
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

/** `policy` is the one that the story was written on. `replaces` is the story as it was opened. Returns its id. */
export async function saveStory(
  db: Queries,
  policy: Policy,
  { name, steps }: Story,
  replaces?: { id: number; version: number },
): Promise<number> {
  const nameKey = foldCase(name);
  if ((await db.$count(stories, and(eq(stories.nameKey, nameKey), ne(stories.id, replaces?.id ?? 0)))) > 0) {
    refuse("exists", `There is already a story ${quote(name)}.`);
  }
  const pins = pinNames(policy, (note) => steps.flatMap(namesInStep).forEach(([kind, named]) => note(kind, named)));
  const row = { name, nameKey, steps, pins };
  if (!replaces) return onlyRow(await db.insert(stories).values(row).returning()).id;
  const { id, version } = replaces;
  const [saved] = await db
    .update(stories)
    .set({ ...row, version: version + 1 })
    .where(and(eq(stories.id, id), eq(stories.version, version)))
    .returning();
  return (
    saved?.id ?? refuse("stale", "Someone has changed or deleted this story since you opened it. Reload to see it.")
  );
}

export async function deleteStory(db: Queries, id: number): Promise<void> {
  await db.delete(stories).where(eq(stories.id, id));
}
