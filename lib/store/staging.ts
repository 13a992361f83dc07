// No decision may use an outdated policy, so decisions wait while an instance replays a change. For a
// large change, instances therefore replay it while it is still being saved, and switch at the commit.
import { setTimeout as sleep } from "node:timers/promises";
import { and, desc, eq, sql } from "drizzle-orm";
import { inTransaction } from "@/db/connection";
import type { Database, Queries } from "@/db/connection";
import { stagedParts } from "@/db/schema/trail";
import { inBackground } from "@/lib/base/event-loop";
import { logFailure } from "@/lib/base/log";
import { eachInSteps } from "@/lib/engine/model/steps";
import type { Steps } from "@/lib/engine/model/steps";
import { Policy } from "@/lib/engine/state/policy";
import type { Version, WriteTransaction } from "./store";
import type { Sealed } from "./trail-append";
import { EntryHash, readPart } from "./trail-entry";

/** A smaller change is replayed in a few tens of milliseconds. */
export const MIN_STAGED_EFFECTS = 4000;
/** How often an instance looks for a staged change. */
export const STAGING_POLL_MS = 500;
/** An instance that takes longer catches up after the commit instead. */
const MAX_WAIT_MS = 120_000;

/** Instances share this lock while they prepare. Its two-part key can't collide with a record's. */
const PREPARING = sql.raw("1992, 1");

export interface Staged {
  readonly hash: string;
  readonly base: Version;
  readonly policy: Policy;
}

/**
 * Stores the parts in a transaction of their own, and returns when instances are to have noticed
 * them. The caller holds the write lock, so whatever is staged already is left over.
 */
export async function stage(
  { db, hash: base }: WriteTransaction,
  { heading, entry: { hash }, rows }: Sealed,
): Promise<number> {
  const parts = [{ body: heading }, ...rows];
  await inTransaction(db, async (tx) => {
    // An earlier change in the same write may have its own removal pending.
    await tx.execute(sql`set local lock_timeout = '1s'`);
    await tx.delete(stagedParts);
    for (const [i, { body }] of parts.entries())
      await tx.insert(stagedParts).values({ hash, base, remaining: parts.length - 1 - i, body });
  }).catch((error: unknown) => logFailure("Instances will catch up after the commit", error));
  return Date.now() + STAGING_POLL_MS * 1.5;
}

/** The writer's last step before it commits, which also removes the staged parts. */
export async function waitForInstances(tx: Queries, noticedBy: number): Promise<void> {
  await sleep(Math.max(0, noticedBy - Date.now()));
  for (const end = Date.now() + MAX_WAIT_MS; Date.now() < end; await sleep(50)) {
    const { rows } = await tx.execute(sql`select where pg_try_advisory_xact_lock(${PREPARING})`);
    if (rows.length > 0) break;
  }
  await tx.delete(stagedParts);
}

/** The hash of the change that is staged, if any is. */
export async function stagedHash(db: Queries): Promise<string | undefined> {
  return (await db.select({ hash: stagedParts.hash }).from(stagedParts).limit(1))[0]?.hash;
}

function* replayPart(policy: Policy, body: string): Steps<void> {
  yield* eachInSteps(readPart(body).effects, (effect) => policy.write(effect));
}

/** Replays a staged change on `base`, in slices. Null if it follows another revision, or is gone. */
export function prepare(db: Database, base: Version, hash: string): Promise<Staged | null> {
  const isOfChange = and(eq(stagedParts.hash, hash), eq(stagedParts.base, base.hash));
  async function replay(tx: Queries): Promise<Staged | null> {
    const { rows } = await tx.execute(
      sql`select where pg_try_advisory_xact_lock_shared(${PREPARING})`,
    );
    const { remaining, body } = stagedParts;
    const [heading] = await tx
      .select({ remaining, body })
      .from(stagedParts)
      .where(isOfChange)
      .orderBy(desc(remaining))
      .limit(1);
    if (rows.length === 0 || !heading) return null;
    const policy = new Policy(base.policy);
    // Worked out here, so that only what the trail comes to hold can be taken up.
    const digest = new EntryHash(heading.body);
    for (let left = heading.remaining - 1; left >= 0; left--) {
      const [part] = await tx
        .select({ body })
        .from(stagedParts)
        .where(and(isOfChange, eq(remaining, left)));
      if (!part) return null;
      digest.addPart(part.body);
      await inBackground(replayPart(policy, part.body));
    }
    await inBackground(policy.detach());
    return { hash: digest.finish(), base, policy };
  }
  return inTransaction(db, replay, "repeatable read read only");
}
