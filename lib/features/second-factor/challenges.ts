import { and, eq, gt, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { factorChallenges } from "@/db/schema/second-factor";
import { refuse } from "@/lib/engine/model/refusal";
import { CHALLENGE_MINUTES } from "./limits";

type Purpose = typeof factorChallenges.$inferSelect.purpose;

const isOpen = (session: string, purpose: Purpose): SQL | undefined =>
  and(
    eq(factorChallenges.session, session),
    eq(factorChallenges.purpose, purpose),
    gt(factorChallenges.expiresAt, sql`now()`),
  );

/** Replaces the session's earlier challenge for this purpose. */
export async function storeChallenge(
  db: Queries,
  session: string,
  purpose: Purpose,
  value: string,
): Promise<void> {
  const set = { value, expiresAt: sql`now() + make_interval(mins => ${CHALLENGE_MINUTES})` };
  await db
    .insert(factorChallenges)
    .values({ session, purpose, ...set })
    .onConflictDoUpdate({ target: [factorChallenges.session, factorChallenges.purpose], set });
}

/** Deletes the challenge as it reads it, so that only one answer gets it. */
export async function takeChallenge(
  db: Queries,
  session: string,
  purpose: Purpose,
): Promise<string> {
  const [row] = await db.delete(factorChallenges).where(isOpen(session, purpose)).returning();
  return row?.value ?? refuse("forbidden", "That took too long, or was sent twice. Start again.");
}
