import { and, asc, eq, gt, lte, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import type { Queries } from "../../db/connection";
import { trailEntries, trailParts } from "../../db/schema/trail";
import type { Effect, Id, Instant } from "../engine/model";
import { Policy } from "../engine/policy";
import type { Store, Version } from "../store/store";
import { readPart } from "./entry";
import type { Entry, Part } from "./entry";

type PartOfEntry = Part & Pick<Entry, "actorName" | "revision" | "at" | "reason">;

async function partsWhere(tx: Queries, condition: SQL | undefined): Promise<PartOfEntry[]> {
  const { actorName, revision, at, reason } = trailEntries;
  const rows = await tx
    .select({ body: trailParts.body, actorName, revision, at, reason })
    .from(trailParts)
    .innerJoin(trailEntries, eq(trailEntries.sequence, trailParts.sequence))
    .where(condition)
    .orderBy(asc(trailParts.sequence), asc(trailParts.part));
  return rows.map(({ body, ...entry }) => ({ ...readPart(body), ...entry }));
}

/** The parts of the changes after one revision, up to another, that speak of any of these things. */
export function changesTouching(
  tx: Queries,
  subjects: readonly Id[],
  after: number,
  upTo: number,
): Promise<PartOfEntry[]> {
  const touches = sql`${trailParts.subjects} && ${sql.param(subjects)}`;
  return partsWhere(tx, and(gt(trailEntries.revision, after), lte(trailEntries.revision, upTo), touches));
}

/** Not after the database was restored from an older backup. */
export async function isInTrail(tx: Queries, { revision, hash }: Version): Promise<boolean> {
  return (await tx.$count(trailEntries, and(eq(trailEntries.revision, revision), eq(trailEntries.hash, hash)))) > 0;
}

const PARTS_AT_A_TIME = 10;

/** A few parts at a time, so that a large import is never in memory as text. `tx` must be a transaction. */
export async function* effectsSince(tx: Queries, revision: number): AsyncGenerator<readonly Effect[]> {
  await tx.execute(sql`declare later no scroll cursor for
    select body from ${trailEntries} join ${trailParts} using (sequence) where revision > ${revision} order by revision, part`);
  for (let isMore = true; isMore;) {
    const { rows } = await tx.execute<{ body: string }>(sql.raw(`fetch ${PARTS_AT_A_TIME} from later`));
    for (const { body } of rows) yield readPart(body).effects;
    isMore = rows.length === PARTS_AT_A_TIME;
  }
}

export interface PastChange extends Pick<Entry, "actorName" | "revision" | "reason"> {
  readonly at: Instant;
  readonly effects: readonly Effect[];
}

/** Each change after a revision and up to an instant, oldest first. */
export async function changesBetween(tx: Queries, after: number, upTo: Instant): Promise<PastChange[]> {
  const parts = await partsWhere(tx, and(gt(trailEntries.revision, after), lte(trailEntries.at, new Date(upTo))));
  const changes = new Map<number | null, PastChange & { effects: Effect[] }>();
  for (const { actorName, revision, reason, at, effects } of parts) {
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
  const parts = await partsWhere(store.db, later);
  if (!parts[0]?.revision) return current;
  const policy = new Policy(current.policy);
  for (const { kind, before, after } of parts.flatMap(({ effects }) => effects).reverse()) {
    policy.write({ kind, before: after, after: before } as Effect);
  }
  return { policy, revision: parts[0].revision - 1 };
}
