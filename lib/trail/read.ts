import { and, asc, eq, gt, lte, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import type { Queries } from "../../db/connection";
import { trailEntries, trailParts } from "../../db/schema/trail";
import type { Effect, Id, Instant } from "../engine/model";
import { Policy } from "../engine/policy";
import type { Store, Version } from "../store/store";
import { readPart } from "./entry";
import type { Entry, Part } from "./entry";

async function partsWhere(
  tx: Queries,
  condition: SQL | undefined,
): Promise<(Part & Pick<Entry, "actorName" | "revision">)[]> {
  const rows = await tx
    .select({ body: trailParts.body, actorName: trailEntries.actorName, revision: trailEntries.revision })
    .from(trailParts)
    .innerJoin(trailEntries, eq(trailEntries.sequence, trailParts.sequence))
    .where(condition)
    .orderBy(asc(trailParts.sequence), asc(trailParts.part));
  return rows.map(({ body, ...entry }) => ({ ...readPart(body), ...entry }));
}

async function effectsWhere(tx: Queries, condition: SQL | undefined): Promise<Effect[]> {
  return (await partsWhere(tx, condition)).flatMap(({ effects }) => effects);
}

/** The parts of the changes after one revision, up to another, that speak of any of these things. */
export function changesTouching(
  tx: Queries,
  subjects: readonly Id[],
  after: number,
  upTo: number,
): ReturnType<typeof partsWhere> {
  const touches = sql`${trailParts.subjects} && ${sql.param(subjects)}`;
  return partsWhere(tx, and(gt(trailEntries.revision, after), lte(trailEntries.revision, upTo), touches));
}

/** Null if the trail has no such version, as after the database was restored from a backup. */
export async function effectsSince(tx: Queries, { revision, hash }: Version): Promise<Effect[] | null> {
  const known = and(eq(trailEntries.revision, revision), eq(trailEntries.hash, hash));
  if ((await tx.$count(trailEntries, known)) === 0) return null;
  return effectsWhere(tx, gt(trailEntries.revision, revision));
}

/** The policy as it stood: today's, with every later change undone. */
export async function policyAt(store: Store, at: Instant): Promise<Policy> {
  const current = await store.current();
  const later = and(gt(trailEntries.at, new Date(at)), lte(trailEntries.revision, current.revision));
  const effects = await effectsWhere(store.db, later);
  if (effects.length === 0) return current.policy;
  const past = new Policy(current.policy);
  for (const { kind, before, after } of effects.reverse()) past.write({ kind, before: after, after: before } as Effect);
  return past;
}
