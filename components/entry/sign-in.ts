import { signIn } from "next-auth/react";
import { RefusedError } from "@/lib/adapters/console/result";
import { THROTTLE_MINUTES } from "@/lib/features/identity/limits";

const MESSAGES: Partial<Record<string, string>> = {
  wrong: "That user name and password do not match an enabled account.",
  throttled: `There have been too many attempts. Try again in ${THROTTLE_MINUTES} minutes, or ask an administrator for a reset link.`,
};

/** The chooser sends on whoever arrives with their only role active. */
const AFTER_SIGN_IN = "/choose-role?after=sign-in";

export function refusedWith(message: string): RefusedError {
  return new RefusedError({ items: [{ code: "invalid", message }], total: 1 });
}

/** A session that still needs a second factor is sent back to the sign-in page, which asks. */
export function enterConsole(): void {
  window.location.assign(new URL(AFTER_SIGN_IN, window.location.href));
}

/** Leaves the page on success, and throws otherwise. */
export async function signInWithPassword(name: string, password: string): Promise<void> {
  const result = await signIn("credentials", { name, password, redirect: false });
  if (!result?.ok || result.error)
    throw refusedWith(
      MESSAGES[result?.error ?? ""] ?? "Sign-in is not available just now. Try again shortly.",
    );
  enterConsole();
}

export async function goToProvider(): Promise<void> {
  await signIn("sso", { callbackUrl: AFTER_SIGN_IN });
}
