// Rolebook's own readers of the events. Each has a stored cursor, which is backed up with the trail.
import { and, eq, sql } from "drizzle-orm";
import type { Database, Queries } from "@/db/connection";
import { eventReaders } from "@/db/schema/events";
import { head } from "@/db/schema/trail";
import { inQueueTransaction } from "@/lib/features/queue/boss";
import { positionOf } from "./cursor";
import type { DerivedEvent } from "./derive";
import { latestCursor, readEvents } from "./read";

const sequenceOf = (cursor: string): number => positionOf(cursor)?.sequence ?? 0;

/** The reader gets what is recorded after this call. One that exists keeps its place. */
export async function startReader(tx: Queries, name: string): Promise<void> {
  const cursor = await latestCursor(tx);
  await tx
    .insert(eventReaders)
    .values({ name, cursor, finished: sequenceOf(cursor) })
    .onConflictDoNothing();
}

/** Waits for a step that is under way, so call it before clearing what the reader has queued. */
export async function removeReader(tx: Queries, name: string): Promise<void> {
  await tx.delete(eventReaders).where(eq(eventReaders.name, name));
}

/** How many entries of the trail each reader has yet to finish. */
export async function readerLags(db: Queries): Promise<Map<string, number>> {
  // `head` comes first, in the order in which a restore locks the tables.
  const rows = await db
    .select({ name: eventReaders.name, finished: eventReaders.finished, last: head.sequence })
    .from(head)
    .crossJoin(eventReaders);
  return new Map(rows.map(({ name, finished, last }) => [name, last - finished]));
}

export interface Follower {
  /** Back-pressure: while this is true the cursor stays, and the events wait in the trail. */
  isFull(tx: Queries): Promise<boolean>;
  /** What it writes is committed together with the cursor, so each event is handled exactly once. */
  handle(tx: Queries, events: readonly DerivedEvent[]): Promise<void>;
}

const EVENTS_PER_STEP = 500;

/** So that one reader's way through a huge import does not keep the others waiting. */
const MAX_STEPS = 20;

/** Returns whether there may be more to do now. */
async function step(tx: Queries, name: string, follower: Follower): Promise<boolean> {
  const isReader = eq(eventReaders.name, name);
  const [reader] = await tx
    .select({ cursor: eventReaders.cursor })
    .from(eventReaders)
    .where(and(isReader, sql`${eventReaders.finished} < (select ${head.sequence} from ${head})`))
    .for("update", { skipLocked: true });
  if (!reader || (await follower.isFull(tx))) return false;
  const { events, next } = await readEvents(tx, reader.cursor, EVENTS_PER_STEP);
  const hasEvents = events.length > 0;
  if (hasEvents) await follower.handle(tx, events);
  const finished = sequenceOf(next) - Number(hasEvents);
  await tx.update(eventReaders).set({ cursor: next, finished }).where(isReader);
  return hasEvents;
}

/** Hands over a bounded number of new events. If another instance is at it, this does nothing. */
export async function followEvents(db: Database, name: string, follower: Follower): Promise<void> {
  for (let steps = 0; steps < MAX_STEPS; steps++)
    if (!(await inQueueTransaction(db, (tx) => step(tx, name, follower)))) return;
}
