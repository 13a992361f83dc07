"use server";

import { z } from "zod";
import { answer } from "@/lib/console/action";
import { requireCaller } from "@/lib/console/caller";
import type { Result } from "@/lib/console/result";
import { foreseeMapping, mapGroup, retryWithheld, unmapGroup } from "@/lib/directory/mappings";
import type { MappingConsequences } from "@/lib/directory/mappings";

const mappingSchema = z.object({ group: z.string(), role: z.int32(), isMapped: z.boolean() });
export type Mapping = z.infer<typeof mappingSchema>;

export async function foreseeGroupRole(mapping: Mapping): Promise<Result<MappingConsequences>> {
  return answer(async () => {
    const caller = await requireCaller("rolebook:simulate");
    const { group, role, isMapped } = mappingSchema.parse(mapping);
    return foreseeMapping(caller, group, role, isMapped);
  });
}

/** Answers with the number of the proposal, where it must wait. */
export async function setGroupRole(mapping: Mapping): Promise<Result<number | null>> {
  return answer(async () => {
    const { store, actor } = await requireCaller("rolebook:edit-policy");
    const { group, role, isMapped } = mappingSchema.parse(mapping);
    return (await (isMapped ? mapGroup : unmapGroup)(store, actor, group, role)) ?? null;
  });
}

export async function retryGroupRoles(): Promise<Result<number>> {
  return answer(async () => {
    const { store, actor } = await requireCaller("rolebook:edit-policy");
    return retryWithheld(store, actor);
  });
}
