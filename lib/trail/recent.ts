import { and, desc, eq, isNotNull, ne } from "drizzle-orm";
import type { Queries } from "../../db/connection";
import { trailEntries, trailParts } from "../../db/schema/trail";
import { effectInWords } from "../engine/effect-words";
import type { Sentence } from "../engine/effect-words";
import type { Instant } from "../engine/model";
import { readPart } from "./entry";

export interface RecentChange {
  readonly sequence: number;
  readonly at: Instant;
  readonly actor: string;
  readonly reason: string | null;
  /** Its first effects, in the names of that time. */
  readonly sentences: readonly Sentence[];
  readonly hasMore: boolean;
}

const MOST_SENTENCES = 3;

export async function recentChanges(db: Queries, count: number): Promise<RecentChange[]> {
  const rows = await db
    .select({ entry: trailEntries, body: trailParts.body })
    .from(trailEntries)
    .innerJoin(trailParts, and(eq(trailParts.sequence, trailEntries.sequence), eq(trailParts.part, 0)))
    .where(and(isNotNull(trailEntries.revision), ne(trailEntries.via, "system")))
    .orderBy(desc(trailEntries.revision))
    .limit(count);
  return rows.map(({ entry, body }) => {
    const { effects, ref } = readPart(body);
    return {
      sequence: entry.sequence,
      at: entry.at.getTime(),
      actor: entry.actorName,
      reason: entry.reason,
      sentences: effects.slice(0, MOST_SENTENCES).map((effect) => effectInWords(effect, ref)),
      hasMore: effects.length > MOST_SENTENCES,
    };
  });
}
