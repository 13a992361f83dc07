"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import type { Id } from "@/lib/engine/model/types";
import { createKey, requireSessions, revokeKey, rotateKey } from "@/lib/features/applications/keys";
import type { NewKey } from "@/lib/features/applications/keys";
import { endSession } from "@/lib/features/applications/session-list";

const newKeySchema = z.object({
  name: z.string(),
  role: z.string(),
  unit: z.string().optional(),
  expires: z.string().optional(),
  requiresSessions: z.boolean().optional(),
});

export async function createApiKey(key: NewKey): Promise<Result<string>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-keys");
    return createKey(store, actor, newKeySchema.parse(key));
  });
}

export async function rotateApiKey(id: number): Promise<Result<string>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-keys");
    return rotateKey(store, actor, z.int32().parse(id));
  });
}

export async function revokeApiKey(id: number): Promise<Result<void>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-keys");
    return revokeKey(store, actor, z.int32().parse(id));
  });
}

export async function setRequiresSessions(
  application: Id,
  requires: boolean,
): Promise<Result<number | null>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-keys");
    return requireSessions(store, actor, z.int32().parse(application), z.boolean().parse(requires));
  });
}

export async function endOpenSession(handle: string): Promise<Result<void>> {
  return runAction(async () =>
    endSession(await requireCaller("rolebook:manage-sign-in"), z.hex().parse(handle)),
  );
}
