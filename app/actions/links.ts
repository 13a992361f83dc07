"use server";

// These actions have no signed-in caller: a one-time link authorizes them, or they are for anyone.
import { setTimeout as sleep } from "node:timers/promises";
import { headers } from "next/headers";
import { z } from "zod";
import { runAction, uploadedFiles } from "@/lib/adapters/console/action";
import { rememberLink } from "@/lib/adapters/console/next-auth";
import type { Result } from "@/lib/adapters/console/result";
import { ADDRESS_HEADER, shared } from "@/lib/adapters/console/shared";
import { setUp } from "@/lib/adapters/set-up/set-up";
import type { SampleSignIn } from "@/lib/adapters/set-up/set-up";
import { setPasswordByLink } from "@/lib/features/identity/links";
import { askForReset } from "@/lib/features/mail/resets";

const setUpSchema = z.object({
  token: z.string(),
  name: z.string(),
  password: z.string(),
  start: z.enum(["empty", "sample", "files"]),
});

export async function setUpRolebook(form: FormData): Promise<Result<SampleSignIn[]>> {
  return runAction(async () => {
    const { start, ...administrator } = setUpSchema.parse(Object.fromEntries(form));
    return setUp(shared().store, {
      ...administrator,
      start: start === "files" ? await uploadedFiles(form) : start,
    });
  });
}

export async function setPassword(token: string, password: string): Promise<Result<string>> {
  return runAction(() =>
    setPasswordByLink(shared().store, z.string().parse(token), z.string().parse(password)),
  );
}

/**
 * Called before each single sign-on, so that a token left in this browser can't link the next
 * person's identity.
 */
export async function prepareLink(token: string | null): Promise<Result<void>> {
  return runAction(() => rememberLink(z.string().max(100).nullable().parse(token)));
}

/** The work is the same for every name. The wait hides what small differences may be left. */
const RESET_ANSWER_MS = 300;

export async function askForPasswordReset(name: string): Promise<Result<void>> {
  return runAction(async () => {
    const from = String((await headers()).get(ADDRESS_HEADER));
    await Promise.all([
      sleep(RESET_ANSWER_MS),
      askForReset(shared().store, z.string().parse(name), from),
    ]);
  });
}
