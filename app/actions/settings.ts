"use server";

import { z } from "zod";
import type { Provider } from "@/db/schema/sign-in";
import { runAction } from "@/lib/adapters/console/action";
import { requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import { setFourEyes } from "@/lib/features/approvals/four-eyes";
import { allowPasswords, providerSchema, setProvider } from "@/lib/features/identity/provider";
import { startTestSignIn } from "@/lib/features/identity/test-sign-in";

export async function saveProvider(provider: Provider | null): Promise<Result<void>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-settings");
    return setProvider(store, actor, providerSchema.nullable().parse(provider));
  });
}

export async function beginTestSignIn(): Promise<Result<string>> {
  return runAction(async () => startTestSignIn(await requireCaller("rolebook:manage-settings")));
}

export async function switchPasswords(isOn: boolean): Promise<Result<void>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-settings");
    return allowPasswords(store, actor, z.boolean().parse(isOn));
  });
}

export async function switchFourEyes(
  isOn: boolean,
  reason: string,
): Promise<Result<number | null>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-settings");
    return setFourEyes(store, actor, z.boolean().parse(isOn), z.string().parse(reason));
  });
}
