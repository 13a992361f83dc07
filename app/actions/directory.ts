"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import { listOf } from "@/lib/engine/model/list-schema";
import { confirmDeactivations } from "@/lib/features/directory/deactivations";
import {
  mapGroup,
  previewMapping,
  retryWithheld,
  unmapGroup,
} from "@/lib/features/directory/mappings";
import type { MappingPreview } from "@/lib/features/directory/mappings";
import { previewRestore, restoreDeactivated } from "@/lib/features/directory/restore";
import type { RestorePreview } from "@/lib/features/directory/restore";

const mappingSchema = z.object({
  group: z.string(),
  role: z.int32(),
  isMapped: z.boolean(),
  seal: z.string().optional(),
});
export type Mapping = z.infer<typeof mappingSchema>;

export async function previewGroupRole(mapping: Mapping): Promise<Result<MappingPreview>> {
  return runAction(async () => {
    const caller = await requireCaller("rolebook:simulate");
    const { group, role, isMapped } = mappingSchema.parse(mapping);
    return previewMapping(caller, group, role, isMapped);
  });
}

/** Returns the proposal's number if the change needs approval. */
export async function setGroupRole(mapping: Mapping): Promise<Result<number | null>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:edit-policy");
    const { group, role, isMapped, seal } = mappingSchema.parse(mapping);
    return (
      (await (isMapped
        ? mapGroup(store, actor, group, role, seal)
        : unmapGroup(store, actor, group, role))) ?? null
    );
  });
}

export async function retryGroupRoles(): Promise<Result<number>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:edit-policy");
    return retryWithheld(store, actor);
  });
}

/** A deactivation is identified by the revision that it made. */
const revisionsSchema = listOf(z.int32());

export async function previewRestoring(
  revisions: readonly number[],
): Promise<Result<RestorePreview>> {
  return runAction(async () => {
    const caller = await requireCaller("rolebook:simulate");
    return previewRestore(caller.store.db, caller, revisionsSchema.parse(revisions));
  });
}

/** Returns the proposal's number if the change needs approval. */
export async function restorePeople(
  revisions: readonly number[],
  seal: string,
  reason: string,
): Promise<Result<number | null>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:edit-policy");
    return restoreDeactivated(store, actor, {
      revisions: revisionsSchema.parse(revisions),
      seal: z.string().parse(seal),
      reason: z.string().parse(reason),
    });
  });
}

export async function confirmLeavers(revisions: readonly number[]): Promise<Result<void>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:edit-policy");
    return confirmDeactivations(store, actor, revisionsSchema.parse(revisions));
  });
}
