// Entries are numbered under the write lock, which is held until the commit. So whatever a reader
// sees is a prefix of the trail, and no entry can appear behind its cursor later.
import { and, asc, desc, eq, lt, lte, or, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { trailEntries, trailParts } from "@/db/schema/trail";
import { yieldingToEventLoop } from "@/lib/base/event-loop";
import { EFFECTS_PER_PART } from "@/lib/store/trail-entry";
import { eventId, positionOf, refuseForeignCursor, START } from "./cursor";
import { eventsIn } from "./derive";
import type { DerivedEvent, StoredPart } from "./derive";

const MAX_BYTES = 2 ** 18;

const { sequence, part, subjects, body } = trailParts;

/** In one statement, so that all are of one history. The first two come whatever their size. */
function partsFrom(db: Queries, first: [number, number], limit: number): Promise<StoredPart[]> {
  const inOrder = sql`over (order by ${sequence}, ${part} rows unbounded preceding)`;
  const ahead = db
    .select({
      sequence,
      part,
      rank: sql<number>`row_number() ${inOrder}`.as("rank"),
      bytes: sql<number>`sum(octet_length(${body})) ${inOrder}`.as("bytes"),
    })
    .from(trailParts)
    .where(sql`(${sequence}, ${part}) >= (${first[0]}, ${first[1]})`)
    .orderBy(asc(sequence), asc(part))
    .limit(limit)
    .as("ahead");
  return db
    .select({ entry: trailEntries, part, subjects, body })
    .from(ahead)
    .innerJoin(trailParts, and(eq(sequence, ahead.sequence), eq(part, ahead.part)))
    .innerJoin(trailEntries, eq(trailEntries.sequence, sequence))
    .where(or(lte(ahead.rank, 2), lt(ahead.bytes, MAX_BYTES)))
    .orderBy(asc(sequence), asc(part));
}

export interface EventPage {
  /** There may be fewer than the limit while more follow. There are none only at the end. */
  readonly events: readonly DerivedEvent[];
  readonly next: string;
}

/** The events after the cursor, in commit order. */
export async function readEvents(db: Queries, after: string, limit: number): Promise<EventPage> {
  const position = positionOf(after);
  const index = position?.index ?? 0;
  const firstPart = Math.floor(index / EFFECTS_PER_PART);
  const parts = await partsFrom(db, [position?.sequence ?? 0, firstPart], limit + 1);
  const [first] = parts;
  if (position && (first?.part !== firstPart || eventId(first.entry, index) !== after))
    refuseForeignCursor();

  function* following(): Generator<DerivedEvent> {
    for (const stored of parts) {
      const { count, at } = eventsIn(stored);
      const start = position && stored === first ? (index % EFFECTS_PER_PART) + 1 : 0;
      if (start > count) refuseForeignCursor();
      for (let offset = start; offset < count; offset++) yield at(offset);
    }
  }
  const events: DerivedEvent[] = [];
  for await (const each of yieldingToEventLoop(following())) if (events.push(each) === limit) break;
  return { events, next: events.at(-1)?.event.id ?? after };
}

/** The cursor from which only what happens from now on is read. */
export async function latestCursor(db: Queries): Promise<string> {
  const [last] = await db
    .select({ entry: trailEntries, part, subjects, body })
    .from(trailParts)
    .innerJoin(trailEntries, eq(trailEntries.sequence, sequence))
    .orderBy(desc(sequence), desc(part))
    .limit(1);
  if (!last) return START;
  return eventId(last.entry, last.part * EFFECTS_PER_PART + eventsIn(last).count - 1);
}
