"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import type { Result } from "@/lib/adapters/console/result";
import { requireWorkingPolicy } from "@/lib/adapters/console/working-policy";
import { playStory } from "@/lib/engine/decisions/story";
import type { StepResult, Story, StoryStep } from "@/lib/engine/decisions/story";
import { parseInstant } from "@/lib/engine/model/instants";
import {
  answerQuestion,
  simulatorQuestionSchema,
  transactionDetails,
  withHistory,
} from "@/lib/features/authoring/simulation";
import type {
  Answer,
  SimulatorQuestion,
  TransactionDetails,
} from "@/lib/features/authoring/simulation";
import { deleteStory, saveStory } from "@/lib/features/authoring/stories/saved";
import { stepsSchema, storySchema } from "@/lib/features/authoring/stories/schema";
import { versionAt } from "@/lib/store/trail-past";

/**
 * A question about the past uses the policy as it was then. A draft has no history, so there the
 * time affects only periods.
 */
export async function askSimulator(
  question: SimulatorQuestion,
  inDraft: boolean,
): Promise<Result<Answer>> {
  return runAction(async () => {
    const { store, policy, at: now } = await requireWorkingPolicy(inDraft);
    const asked = await withHistory(store.db, policy, simulatorQuestionSchema.parse(question));
    const at = asked.at === undefined ? now : parseInstant(asked.at, "time");
    return answerQuestion(
      at < now && !inDraft ? (await versionAt(store, at)).policy : policy,
      asked,
      at,
      now,
    );
  });
}

export async function findTransactionDetails(
  transaction: string,
  inDraft: boolean,
): Promise<Result<TransactionDetails>> {
  return runAction(async () =>
    transactionDetails((await requireWorkingPolicy(inDraft)).policy, z.string().parse(transaction)),
  );
}

export async function playSteps(
  steps: readonly StoryStep[],
  inDraft: boolean,
): Promise<Result<StepResult[]>> {
  return runAction(async () => {
    const { policy, at } = await requireWorkingPolicy(inDraft);
    return playStory(policy, stepsSchema.parse(steps), at);
  });
}

export async function keepStory(
  story: Story,
  replaces: { id: number; version: number } | undefined,
  inDraft: boolean,
): Promise<Result<number>> {
  return runAction(async () => {
    const { store, actor, policy } = await requireWorkingPolicy(inDraft);
    const written = storySchema.parse(story);
    const opened = z.object({ id: z.int32(), version: z.int32() }).optional().parse(replaces);
    return store.write(actor, (write) => saveStory(write, actor, policy, written, opened));
  });
}

export async function dropStory(id: number): Promise<Result<void>> {
  return runAction(async () => {
    const { store, actor } = await requireWorkingPolicy(false);
    return store.write(actor, (write) => deleteStory(write, actor, z.int32().parse(id)));
  });
}
