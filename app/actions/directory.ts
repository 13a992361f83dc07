"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import { listOf } from "@/lib/engine/model/list-schema";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Policy } from "@/lib/engine/state/policy";
import { confirmDeactivations } from "@/lib/features/directory/deactivations";
import type { Mapping } from "@/lib/features/directory/mapped-roles";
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
  /** A name. Without one, the role is given everywhere. */
  unit: z.string().nullish(),
  isMapped: z.boolean(),
  seal: z.string().optional(),
});
type MappingRequest = z.infer<typeof mappingSchema>;

function mappingIn(policy: Policy, { group, role, unit }: MappingRequest): Mapping {
  if (typeof unit !== "string") return { group, role, unit: null };
  const { id } =
    policy.units.match(unit) ?? refuse("not-found", `There is no unit ${quote(unit)}.`);
  return { group, role, unit: id };
}

export async function previewGroupRole(request: MappingRequest): Promise<Result<MappingPreview>> {
  return runAction(async () => {
    const caller = await requireCaller("rolebook:simulate");
    const parsed = mappingSchema.parse(request);
    return previewMapping(caller, mappingIn(caller.policy, parsed), parsed.isMapped);
  });
}

/** Returns the proposal's number if the change needs approval. */
export async function setGroupRole(request: MappingRequest): Promise<Result<number | null>> {
  return runAction(async () => {
    const { store, actor, policy } = await requireCaller("rolebook:edit-policy");
    const parsed = mappingSchema.parse(request);
    const mapping = mappingIn(policy, parsed);
    if (parsed.isMapped) return mapGroup(store, actor, mapping, parsed.seal);
    await unmapGroup(store, actor, mapping);
    return null;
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
