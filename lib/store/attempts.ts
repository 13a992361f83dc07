// Counters of attempts to sign in, which all instances share.
import { lt, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { signInAttempts } from "@/db/schema/sign-in";

export async function forgetOldAttempts(db: Queries): Promise<void> {
  await db.delete(signInAttempts).where(lt(signInAttempts.windowEndsAt, sql`now()`));
}

/** Adds one, and returns the count. The window starts with its first attempt. */
export async function countAttempt(db: Queries, key: string, minutes: number): Promise<number> {
  const [row] = await db
    .insert(signInAttempts)
    .values({ key, attempts: 1, windowEndsAt: sql`now() + make_interval(mins => ${minutes})` })
    .onConflictDoUpdate({
      target: signInAttempts.key,
      set: { attempts: sql`${signInAttempts.attempts} + 1` },
    })
    .returning();
  return row?.attempts ?? Infinity;
}
