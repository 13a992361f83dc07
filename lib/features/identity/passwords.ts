import { hash, verify } from "@node-rs/argon2";
import { and, eq, gt, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { consoleSessions, oneTimeLinks, passwords } from "@/db/schema/sign-in";
import { newToken } from "@/lib/base/tokens";
import { toNameKey } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id } from "@/lib/engine/model/types";
import { readInstallation } from "@/lib/store/installation";
import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH, RECOVERY_MINUTES } from "./limits";

/** Argon2id, the library's default, at OWASP's recommended cost. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };

let decoy: Promise<string> | undefined;

export async function hashNewPassword(password: string, userName: string): Promise<string> {
  const { length } = [...password];
  if (length < MIN_PASSWORD_LENGTH)
    refuse("invalid", `A password needs at least ${MIN_PASSWORD_LENGTH} characters.`);
  if (length > MAX_PASSWORD_LENGTH)
    refuse("invalid", `A password can have at most ${MAX_PASSWORD_LENGTH} characters.`);
  if (toNameKey(password) === toNameKey(userName))
    refuse("invalid", "A password can't be the user name.");
  return hash(password.normalize("NFKC"), COST);
}

/** Takes as long without a hash as with one, so that timing does not tell which names exist. */
export async function matchesHash(stored: string | undefined, password: string): Promise<boolean> {
  const against = stored ?? (await (decoy ??= hash(newToken(), COST)));
  // Normalizing takes quadratic time, and no spelling of a real password is longer than this.
  const typed = password.slice(0, MAX_PASSWORD_LENGTH * 8);
  return (await verify(against, typed.normalize("NFKC"))) && stored !== undefined;
}

export async function storedHash(tx: Queries, user: Id): Promise<string | undefined> {
  const [row] = await tx.select().from(passwords).where(eq(passwords.user, user));
  return row?.hash;
}

export async function isPasswordInUse(tx: Queries, user: Id): Promise<boolean> {
  if ((await readInstallation(tx)).allowsPasswords) return true;
  return (
    (await tx.$count(
      passwords,
      and(eq(passwords.user, user), gt(passwords.sparedUntil, sql`now()`)),
    )) > 0
  );
}

/**
 * Also ends the user's sessions and one-time links, to shut out anyone who had the old password or
 * a link.
 */
export async function replacePassword(
  tx: Queries,
  user: Id,
  hashed: string,
  isRecovery = false,
): Promise<void> {
  const set = {
    hash: hashed,
    sparedUntil: isRecovery ? sql`now() + make_interval(mins => ${RECOVERY_MINUTES})` : null,
  };
  await tx
    .insert(passwords)
    .values({ user, ...set })
    .onConflictDoUpdate({ target: passwords.user, set });
  await tx.delete(consoleSessions).where(eq(consoleSessions.user, user));
  await tx.delete(oneTimeLinks).where(eq(oneTimeLinks.user, user));
}
