import { and, asc, desc, eq, exists, gte, inArray, like, lt, lte, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { trailEntries, trailParts } from "@/db/schema/trail";
import { effectInWords } from "@/lib/engine/changes/effect-words";
import { idsInEffect } from "@/lib/engine/facts/keys";
import type { Effect, Id, Instant } from "@/lib/engine/model/types";
import type { Sentence } from "@/lib/engine/model/words";
import type { Report, Row } from "@/lib/features/views/report";
import { readPart } from "@/lib/store/trail-entry";
import type { Entry, Part } from "@/lib/store/trail-entry";
import { eventInWords } from "./event-words";

export interface TrailFilter {
  /** Only entries that mention all of these ids. */
  readonly subjects?: readonly Id[];
  readonly actor?: Id;
  readonly group?: string;
  readonly from?: Instant;
  readonly to?: Instant;
}

const GROUPS = new Map<string | undefined, SQL>([
  ["changes", eq(trailEntries.kind, "change")],
  [
    "sign-ins",
    inArray(trailEntries.kind, [
      "signed-in",
      "signed-out",
      "roles-activated",
      "link-issued",
      "password-set",
      "session-ended",
      "account-linked",
      "account-unlinked",
      "settings-changed",
    ]),
  ],
  ["keys", sql`(${like(trailEntries.kind, "key-%")} or ${like(trailEntries.kind, "sessions-%")})`],
  ["reviews", like(trailEntries.kind, "review-%")],
  [
    "approvals",
    sql`(${like(trailEntries.kind, "request-%")} or ${like(trailEntries.kind, "proposal-%")})`,
  ],
  ["directory", like(trailEntries.kind, "directory-%")],
]);

export const TRAIL_GROUPS = [...GROUPS.keys()] as string[];

function partsOf(
  sequence: number | typeof trailEntries.sequence,
  subjects: readonly Id[],
): SQL | undefined {
  return and(
    eq(trailParts.sequence, sequence),
    subjects.length > 0 ? sql`${trailParts.subjects} @> ${sql.param(subjects)}` : undefined,
  );
}

/** Newest first. */
export function findEntries(
  db: Queries,
  filter: TrailFilter,
  page: { limit: number; offset?: number; before?: number },
): Promise<Entry[]> {
  const { subjects = [], actor, group, from, to } = filter;
  const conditions = [
    subjects.length > 0 &&
      exists(
        db
          .select({ part: trailParts.part })
          .from(trailParts)
          .where(partsOf(trailEntries.sequence, subjects)),
      ),
    actor !== undefined && eq(trailEntries.actor, actor),
    GROUPS.get(group),
    from !== undefined && gte(trailEntries.at, new Date(from)),
    to !== undefined && lte(trailEntries.at, new Date(to)),
    page.before !== undefined && lt(trailEntries.sequence, page.before),
  ];
  return db
    .select()
    .from(trailEntries)
    .where(and(...conditions.filter((condition) => condition !== false)))
    .orderBy(desc(trailEntries.sequence))
    .limit(page.limit)
    .offset(page.offset ?? 0);
}

export interface DescribedEffect {
  readonly sentence: Sentence;
  /** Null for an event. */
  readonly effect: Effect | null;
  readonly ref: Part["ref"];
}

/** Describes the entry's effects on the subjects, or all of them if no subject is given. */
export async function* describeEntry(
  db: Queries,
  entry: Entry,
  subjects: readonly Id[] = [],
  firstPart = 0,
): AsyncGenerator<DescribedEffect> {
  for (let next = firstPart; ;) {
    const where = and(partsOf(entry.sequence, subjects), gte(trailParts.part, next));
    const [row] = await db
      .select()
      .from(trailParts)
      .where(where)
      .orderBy(asc(trailParts.part))
      .limit(1);
    if (!row) return;
    next = row.part + 1;
    const part = readPart(row.body);
    const { effects, ref } = part;
    if (entry.kind !== "change") {
      return yield {
        sentence: eventInWords(entry, part, ref("user", row.subjects[0] ?? 0)),
        effect: null,
        ref,
      };
    }
    for (const effect of effects) {
      const ids = subjects.length > 0 ? idsInEffect(effect) : [];
      if (subjects.every((id) => ids.includes(id)))
        yield { sentence: effectInWords(effect, ref), effect, ref };
    }
  }
}

const ENTRIES_PER_READ = 500;

/** One row for each effect or event. */
export function trailReport(db: Queries, filter: TrailFilter): Report {
  async function* rows(): AsyncGenerator<Row> {
    let before: number | undefined;
    do {
      const entries = await findEntries(db, filter, { limit: ENTRIES_PER_READ, before });
      for (const entry of entries) {
        const { sequence, revision, at, actorName, actorRoles, via, reason, hash } = entry;
        for await (const { sentence, effect } of describeEntry(db, entry, filter.subjects)) {
          const states = [effect?.before, effect?.after].map((fact) =>
            fact ? JSON.stringify(fact) : "",
          );
          yield [
            String(sequence),
            String(revision ?? ""),
            { instant: at.getTime() },
            actorName,
            actorRoles.join(" + "),
            via,
            sentence,
            reason ?? "",
            ...states,
            hash,
          ];
        }
      }
      before = entries[ENTRIES_PER_READ - 1]?.sequence;
    } while (before !== undefined);
  }
  return {
    columns: [
      "entry",
      "revision",
      "when",
      "actor",
      "activeRoles",
      "via",
      "what",
      "reason",
      "before",
      "after",
      "hash",
    ],
    rows: rows(),
  };
}
