// A lane holds the jobs of one receiver. Lanes are worked apart, so a dead one delays no other.
import { randomUUID } from "node:crypto";
import { sql } from "drizzle-orm";
import type { Database, Queries } from "@/db/connection";
import { bossOn, inQueueTransaction, install, isInstalled, JOBS, LANES } from "./boss";

/** A running job is touched every few seconds. One that is not has lost its process. */
export const SILENCE_SECONDS = 15;

const LANE_OPTIONS = {
  // The first retry comes after 3 to 6 seconds, and each later one waits twice as long.
  retryDelay: 3,
  retryBackoff: true,
  // The worker gives up, and not pg-boss, so that a job's owner always learns of it.
  retryLimit: 1_000_000,
  expireInSeconds: SILENCE_SECONDS,
};

const LANES_LOCK = 1992_0201;

/** Two transactions that each create or drop a lane would deadlock. */
const lockLanes = (tx: Queries): Promise<unknown> =>
  tx.execute(sql`select pg_advisory_xact_lock(${LANES_LOCK})`);

export async function openLanes(db: Queries): Promise<string[]> {
  if (!(await isInstalled(db))) return [];
  const { rows } = await db.execute<{ name: string }>(sql`select name from ${LANES}`);
  return rows.map(({ name }) => name);
}

/**
 * Creates the lane if it is missing, and returns whether it was. It is missing at first and after a
 * restore. Refuses, with what to do about it, if the database user may not create the queue.
 */
export async function openLane(
  { db, tx }: { readonly db: Database; readonly tx: Queries },
  lane: string,
): Promise<boolean> {
  if ((await openLanes(tx)).includes(lane)) return false;
  await install(db);
  await lockLanes(tx);
  if ((await openLanes(tx)).includes(lane)) return false;
  await (await bossOn(tx)).createQueue(lane, { name: lane, ...LANE_OPTIONS });
  return true;
}

/** The jobs are committed with `tx`, or not at all. They start in this order. */
export async function addJobs(
  tx: Queries,
  lane: string,
  jobs: readonly object[],
  { delaySeconds = 0 } = {},
): Promise<void> {
  if (jobs.length === 0) return;
  // pg-boss would drop them without a word.
  if (!(await openLanes(tx)).includes(lane)) throw new Error(`The lane ${lane} is not open.`);
  // Jobs of one transaction are fetched in the order of their ids.
  const prefix = randomUUID().slice(0, -8);
  const boss = await bossOn(tx);
  await boss.insert(
    jobs.map((data, index) => ({
      id: prefix + index.toString(16).padStart(8, "0"),
      name: lane,
      data,
      startAfter: String(delaySeconds),
    })),
  );
}

export async function clearLane(tx: Queries, lane: string): Promise<void> {
  if (await isInstalled(tx)) await tx.execute(sql`delete from ${JOBS} where name = ${lane}`);
}

/** Ends the back-off of every job that waits for a retry. Returns their number. */
export async function retryNow(tx: Queries, lane: string): Promise<number> {
  if (!(await isInstalled(tx))) return 0;
  const { rowCount } = await tx.execute(
    sql`update ${JOBS} set start_after = now() where name = ${lane} and state = 'retry'`,
  );
  return rowCount ?? 0;
}

/**
 * Drops the table of a lane that will not be used again. That locks the whole queue, so it fails
 * rather than waits, as it would behind `pg_dump`.
 */
export function dropLane(db: Database, lane: string): Promise<void> {
  return inQueueTransaction(db, async (tx) => {
    await tx.execute(sql`set local lock_timeout = '200ms'`);
    await lockLanes(tx);
    await tx.execute(sql`lock table ${JOBS} in access exclusive mode`);
    await clearLane(tx, lane);
    // The foreign key from jobs to lanes is deferred, and a table with pending checks can't go.
    await tx.execute(sql`set constraints all immediate`);
    await (await bossOn(tx)).deleteQueue(lane);
  });
}

export type Backlog = {
  readonly lane: string;
  /** All jobs that are not finished. */
  readonly jobs: number;
  /** Those that have failed at least once, and wait for a retry. */
  readonly retrying: number;
  readonly oldestSeconds: number;
};

/** For each lane that has jobs, or for one. */
export async function backlogs(db: Queries, lane?: string): Promise<Backlog[]> {
  if (!(await isInstalled(db))) return [];
  const { rows } = await db.execute<Backlog>(sql`
    select name as lane, count(*)::int as jobs, (count(*) filter (where state = 'retry'))::int as retrying,
      extract(epoch from now() - min(created_on))::float8 as "oldestSeconds"
    from ${JOBS} ${lane === undefined ? sql`` : sql`where name = ${lane}`} group by name`);
  return rows;
}
