import { eq, inArray, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { signInAttempts } from "@/db/schema/sign-in";
import { hashToken } from "@/lib/base/tokens";
import { toNameKey } from "@/lib/engine/model/names";
import { countAttempt, forgetOldAttempts } from "@/lib/store/attempts";
import { ATTEMPTS_PER_ADDRESS, ATTEMPTS_PER_NAME, THROTTLE_MINUTES } from "./limits";

export interface Attempt {
  readonly name: string;
  readonly address?: string;
}

/** Attempts are counted for an account's user name, and for whatever was typed to name it. */
type Counter = "name" | "typed";

const nameKey = (counter: Counter, name: string): string =>
  hashToken(`${counter} ${toNameKey(name)}`);
const addressKey = (address: string): string => hashToken(`address ${address}`);

const count = (db: Queries, key: string): Promise<number> =>
  countAttempt(db, key, THROTTLE_MINUTES);

/**
 * Counts an attempt before its password is looked at, so that guesses made in parallel are counted
 * too.
 */
export async function mayAttempt(
  db: Queries,
  { name, address }: Attempt,
  counter: Counter = "name",
): Promise<boolean> {
  await forgetOldAttempts(db);
  if (address !== undefined && (await count(db, addressKey(address))) > ATTEMPTS_PER_ADDRESS)
    return false;
  return (await count(db, nameKey(counter, name))) <= ATTEMPTS_PER_NAME;
}

/**
 * The address's count drops by one only. Otherwise one known password would allow unlimited guesses
 * at others.
 */
export async function resetAttempts(
  db: Queries,
  { name, email, address }: Attempt & { readonly email?: string | null },
): Promise<void> {
  const keys = [nameKey("name", name), nameKey("typed", name), nameKey("typed", email ?? name)];
  await db.delete(signInAttempts).where(inArray(signInAttempts.key, keys));
  if (address === undefined) return;
  await db
    .update(signInAttempts)
    .set({ attempts: sql`${signInAttempts.attempts} - 1` })
    .where(eq(signInAttempts.key, addressKey(address)));
}
