"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import { changeSchema } from "@/lib/engine/model/changes";
import type { Change } from "@/lib/engine/model/changes";
import { listOf } from "@/lib/engine/model/list-schema";
import { lookUpInMyUnits, unitLookupSchema } from "@/lib/features/my-units/lookup";
import type { UnitLookup } from "@/lib/features/my-units/lookup";
import { previewInMyUnits } from "@/lib/features/my-units/preview";
import type { Choice } from "@/lib/features/policy/lookup";
import type { ChangePreview } from "@/lib/features/views/change-preview";
import type { Truncated } from "@/lib/features/views/refs";
import { commitChanges } from "@/lib/store/commit";

const needs = "rolebook:manage-unit";
const changesSchema = listOf(changeSchema);

export async function findInMyUnits(lookup: UnitLookup): Promise<Result<Truncated<Choice>>> {
  return runAction(async () =>
    lookUpInMyUnits(await requireCaller("rolebook:read-unit"), unitLookupSchema.parse(lookup)),
  );
}

export async function previewUnitChanges(
  changes: readonly Change[],
): Promise<Result<ChangePreview>> {
  return runAction(async () =>
    previewInMyUnits(await requireCaller(needs), changesSchema.parse(changes)),
  );
}

/** Returns the proposal's number, if the changes wait for an administrator. */
export async function applyUnitChanges(
  changes: readonly Change[],
  reason: string,
): Promise<Result<number | null>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller(needs);
    const asked = { changes: changesSchema.parse(changes), reason: z.string().parse(reason) };
    return (await commitChanges(store, { ...asked, actor, needs, mayWait: true })).proposal;
  });
}
