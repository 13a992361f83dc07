import { and, asc, desc, eq, gt, lte, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import type { Queries } from "../../db/connection";
import { trailEntries, trailParts } from "../../db/schema/trail";
import type { Effect, Id, Instant } from "../engine/model";
import { Policy } from "../engine/policy";
import type { Store, Version } from "../store/store";
import { readPart } from "./entry";
import type { Entry, Part } from "./entry";

type PartOfEntry = Part & Pick<Entry, "actorName" | "revision" | "at" | "reason">;

const BYTES_AT_A_TIME = 2 ** 20;

/** A megabyte at a time, so that reading past a large import neither holds decisions up nor has it all in memory as text. */
async function* partsWhere(tx: Queries, condition: SQL | undefined, order = asc): AsyncGenerator<PartOfEntry> {
  const { actorName, revision, at, reason } = trailEntries;
  const { sequence, part, body } = trailParts;
  const isOfEntry = eq(trailEntries.sequence, sequence);
  const places = await tx
    .select({ sequence, part, bytes: sql<number>`octet_length(${body})` })
    .from(trailParts)
    .innerJoin(trailEntries, isOfEntry)
    .where(condition)
    .orderBy(order(sequence), order(part));
  for (let [start, end, bytes] = [0, 0, 0]; end < places.length;) {
    bytes += places[end++]?.bytes ?? 0;
    if (bytes < BYTES_AT_A_TIME && end < places.length) continue;
    const batch = places.slice(start, end);
    const [sequences, parts] = [
      sql.param(batch.map((each) => each.sequence)),
      sql.param(batch.map((each) => each.part)),
    ];
    const rows = await tx
      .select({ body, actorName, revision, at, reason })
      .from(trailParts)
      .innerJoin(trailEntries, isOfEntry)
      .where(sql`(${sequence}, ${part}) in (select * from unnest(${sequences}::bigint[], ${parts}::int[]))`)
      .orderBy(order(sequence), order(part));
    for (const row of rows)
      yield { ...readPart(row.body), actorName: row.actorName, revision: row.revision, at: row.at, reason: row.reason };
    [start, bytes] = [end, 0];
  }
}

/** The parts of the changes after one revision, up to another, that speak of any of these things. */
export function changesTouching(
  tx: Queries,
  subjects: readonly Id[],
  after: number,
  upTo: number,
): AsyncIterable<PartOfEntry> {
  const touches = sql`${trailParts.subjects} && ${sql.param(subjects)}`;
  return partsWhere(tx, and(gt(trailEntries.revision, after), lte(trailEntries.revision, upTo), touches));
}

/** Not after the database was restored from an older backup. */
export async function isInTrail(tx: Queries, { revision, hash }: Version): Promise<boolean> {
  return (await tx.$count(trailEntries, and(eq(trailEntries.revision, revision), eq(trailEntries.hash, hash)))) > 0;
}

export function changesSince(tx: Queries, revision: number): AsyncIterable<Part> {
  return partsWhere(tx, gt(trailEntries.revision, revision));
}

export interface PastChange extends Pick<Entry, "actorName" | "revision" | "reason"> {
  readonly at: Instant;
  readonly effects: readonly Effect[];
}

/** Each change after a revision and up to an instant, oldest first. */
export async function changesBetween(tx: Queries, after: number, upTo: Instant): Promise<PastChange[]> {
  const parts = partsWhere(tx, and(gt(trailEntries.revision, after), lte(trailEntries.at, new Date(upTo))));
  const changes = new Map<number | null, PastChange & { effects: Effect[] }>();
  for await (const { actorName, revision, reason, at, effects } of parts) {
    const change = changes.get(revision) ?? { actorName, revision, reason, at: at.getTime(), effects: [] };
    changes.set(revision, change);
    change.effects.push(...effects);
  }
  return [...changes.values()];
}

/** The policy as it stood: today's, with every later change undone. */
export async function versionAt(store: Store, at: Instant): Promise<Pick<Version, "policy" | "revision">> {
  const current = await store.current();
  const later = and(gt(trailEntries.at, new Date(at)), lte(trailEntries.revision, current.revision));
  const policy = new Policy(current.policy);
  let earliest: number | null = null;
  for await (const { effects, revision } of partsWhere(store.db, later, desc)) {
    for (const { kind, before, after } of effects.toReversed())
      policy.write({ kind, before: after, after: before } as Effect);
    earliest = revision;
  }
  return earliest === null ? current : { policy, revision: earliest - 1 };
}
