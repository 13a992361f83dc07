// These counts are apart from the password's, so that neither the right password nor a one-time
// link buys more guesses. Each kind has its own, so that guesses at codes can't shut out a passkey.
import { inArray } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { signInAttempts } from "@/db/schema/sign-in";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id } from "@/lib/engine/model/types";
import { countAttempt, forgetOldAttempts } from "@/lib/store/attempts";
import { ATTEMPT_LIMITS } from "./limits";
import { FACTOR_WORDS } from "./words";

type Kind = keyof typeof FACTOR_WORDS;

const keyOf = (user: Id, kind: string, minutes: number): string => `${kind} ${user} ${minutes}`;

/** Call it before the proof is looked at, and outside the transaction that a refusal undoes. */
export async function countFactorAttempt(db: Queries, user: Id, kind: Kind): Promise<void> {
  await forgetOldAttempts(db);
  for (const { attempts, minutes, wait } of ATTEMPT_LIMITS) {
    if ((await countAttempt(db, keyOf(user, kind, minutes), minutes)) > attempts)
      refuse(
        "forbidden",
        `There have been too many attempts with your ${FACTOR_WORDS[kind]}. Try again in ${wait}, or use another method.`,
      );
  }
}

/** Without a kind, for all of them. */
export async function resetFactorAttempts(db: Queries, user: Id, kind?: Kind): Promise<void> {
  const keys = (kind ? [kind] : Object.keys(FACTOR_WORDS)).flatMap((each) =>
    ATTEMPT_LIMITS.map(({ minutes }) => keyOf(user, each, minutes)),
  );
  await db.delete(signInAttempts).where(inArray(signInAttempts.key, keys));
}
