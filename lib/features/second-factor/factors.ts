// A person's stored factors.
import { and, eq, ne, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { secondFactors } from "@/db/schema/second-factor";
import { consoleSessions } from "@/db/schema/sign-in";
import { cleanName } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id } from "@/lib/engine/model/types";
import { isFactorRequired } from "@/lib/store/console-session";
import { readInstallation } from "@/lib/store/installation";
import type { WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { MAX_FACTORS } from "./limits";
import { deleteRecoveryCodes, replaceRecoveryCodes } from "./recovery-codes";
import { themselves } from "./session";
import type { OwnSession } from "./session";

export type Factor = typeof secondFactors.$inferSelect;
type NewFactor = Omit<typeof secondFactors.$inferInsert, "user">;

/** Oldest first. The rows hold seeds, so never send all of one to a browser. */
export function factorsOf(db: Queries, user: Id): Promise<Factor[]> {
  return db
    .select()
    .from(secondFactors)
    .where(eq(secondFactors.user, user))
    .orderBy(secondFactors.id);
}

export function checkRoomForFactor(factors: readonly Factor[]): void {
  if (factors.length >= MAX_FACTORS)
    refuse("invalid", `You can have at most ${MAX_FACTORS} second factors. Remove one first.`);
}

/** A first factor comes with recovery codes, which are returned. */
export async function storeFactor(
  write: WriteTransaction,
  { user, sessionKey }: OwnSession,
  given: NewFactor,
): Promise<string[]> {
  const { tx, policy } = write;
  const factor = { ...given, name: cleanName(given.name, "name") };
  const others = await factorsOf(tx, user.id);
  checkRoomForFactor(others);
  const { rowCount } = await tx
    .insert(secondFactors)
    .values({ ...factor, user: user.id })
    .onConflictDoNothing();
  if (!rowCount) refuse("exists", "That passkey has been added already.");
  await tx
    .update(consoleSessions)
    .set({ hasGivenFactor: true })
    .where(eq(consoleSessions.tokenHash, sessionKey));
  await appendEvent(write, themselves(user.id), {
    kind: "factor-added",
    user: namedIn(policy.users, user.id),
    factor,
  });
  return others.length === 0 ? replaceRecoveryCodes(tx, user.id) : [];
}

export async function noteUse(tx: Queries, { id }: Factor, counter: number): Promise<void> {
  await tx
    .update(secondFactors)
    .set({ counter, usedAt: sql`now()` })
    .where(eq(secondFactors.id, id));
}

/** Also ends their other sessions, which whoever has the lost device may have opened. */
export async function deleteFactor(
  write: WriteTransaction,
  { user, sessionKey }: OwnSession,
  id: number,
): Promise<void> {
  const { tx, policy } = write;
  const factors = await factorsOf(tx, user.id);
  const factor =
    factors.find((each) => each.id === id) ?? refuse("not-found", "You have no such factor.");
  const isOwn = eq(consoleSessions.user, user.id);
  if (factors.length === 1) {
    if (isFactorRequired(policy, user.id, (await readInstallation(tx)).factorRequiredFor))
      refuse("invalid", "You must have a second factor. Add another before you remove this one.");
    await deleteRecoveryCodes(tx, user.id);
    await tx
      .update(consoleSessions)
      .set({ hasGivenFactor: false, confirmedRoles: [] })
      .where(isOwn);
  }
  await tx.delete(secondFactors).where(eq(secondFactors.id, id));
  await tx.delete(consoleSessions).where(and(isOwn, ne(consoleSessions.tokenHash, sessionKey)));
  await appendEvent(write, themselves(user.id), {
    kind: "factor-removed",
    user: namedIn(policy.users, user.id),
    factor,
  });
}
