"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import { changeSchema } from "@/lib/engine/model/changes";
import type { Change } from "@/lib/engine/model/changes";
import { listOf } from "@/lib/engine/model/list-schema";
import { addStep, applyDraftCommand } from "@/lib/features/authoring/drafts/draft";
import type { DraftCommand } from "@/lib/features/authoring/drafts/draft";
import { applyDraft } from "@/lib/features/authoring/drafts/review";
import { changesInArea, matrixEditSchema } from "@/lib/features/authoring/matrix/edit";
import type { MatrixEdit } from "@/lib/features/authoring/matrix/edit";

const commandSchema = z.union([
  z.object({ do: z.enum(["undo", "redo", "discard"]) }),
  z.object({ do: z.literal("drop"), position: z.int().min(0) }),
  z.object({ do: z.literal("overrule"), revision: z.int().min(0) }),
]);

// Each edit returns the draft's new version.

export async function addToDraft(changes: readonly Change[]): Promise<Result<string>> {
  return runAction(async () =>
    addStep(await requireCaller("rolebook:simulate"), () => listOf(changeSchema).parse(changes)),
  );
}

export async function editMatrix(edit: MatrixEdit): Promise<Result<string>> {
  return runAction(async () => {
    const caller = await requireCaller("rolebook:simulate");
    return addStep(caller, ({ policy }) =>
      changesInArea(policy, caller.policy, matrixEditSchema.parse(edit)),
    );
  });
}

export async function runDraftCommand(
  command: DraftCommand,
  version: string,
): Promise<Result<string>> {
  return runAction(async () =>
    applyDraftCommand(
      await requireCaller("rolebook:simulate"),
      commandSchema.parse(command),
      z.string().parse(version),
    ),
  );
}

export async function applyOwnDraft(seal: string, reason: string): Promise<Result<number | null>> {
  return runAction(async () =>
    applyDraft(
      await requireCaller("rolebook:edit-policy"),
      z.string().parse(seal),
      z.string().parse(reason),
    ),
  );
}
