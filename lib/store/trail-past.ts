// Earlier policies, and the changes between them, rebuilt from the trail.
import { and, desc, eq, gt, like, lte, max, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { trailEntries, trailParts } from "@/db/schema/trail";
import type { Effect, Id, Instant } from "@/lib/engine/model/types";
import { Policy } from "@/lib/engine/state/policy";
import type { Store, Version } from "./store";
import { BYTES_AT_A_TIME, partsWhere } from "./trail-read";

const isOfEntry = eq(trailEntries.sequence, trailParts.sequence);

async function bytesWhere(db: Queries, condition: SQL | undefined): Promise<number> {
  const bytes = sql`coalesce(sum(octet_length(${trailParts.body})), 0)`.mapWith(Number);
  const [row] = await db
    .select({ bytes })
    .from(trailParts)
    .innerJoin(trailEntries, isOfEntry)
    .where(condition);
  return row?.bytes ?? 0;
}

/**
 * Undoes the later changes on today's policy. If replaying the earlier ones reads fewer bytes, as
 * before a large import, it does that instead.
 */
export async function policyAtRevision(store: Store, revision: number): Promise<Policy> {
  const current = await store.current();
  if (revision >= current.revision) return current.policy;
  const earlier = lte(trailEntries.revision, revision);
  const later = and(
    gt(trailEntries.revision, revision),
    lte(trailEntries.revision, current.revision),
  );
  const toUndo = await bytesWhere(store.db, later);
  if (toUndo > BYTES_AT_A_TIME && (await bytesWhere(store.db, earlier)) < toUndo) {
    const played = new Policy();
    for await (const { effects } of partsWhere(store.db, earlier))
      for (const effect of effects) played.write(effect);
    return played;
  }
  const undone = new Policy(current.policy);
  for await (const { effects } of partsWhere(store.db, later, desc)) {
    for (const { kind, before, after } of effects.toReversed())
      undone.write({ kind, before: after, after: before } as Effect);
  }
  return undone;
}

export async function versionAt(
  store: Store,
  at: Instant,
): Promise<Pick<Version, "policy" | "revision">> {
  const [row] = await store.db
    .select({ revision: max(trailEntries.revision) })
    .from(trailEntries)
    .where(lte(trailEntries.at, new Date(at)));
  const current = await store.current();
  const revision = row?.revision ?? 0;
  return revision >= current.revision
    ? current
    : { revision, policy: await policyAtRevision(store, revision) };
}

export interface PastChange {
  readonly revision: number;
  readonly at: Instant;
  readonly actor: Id | null;
  readonly actorName: string;
  readonly reason: string | null;
  /** Null if there are too many to keep in memory. `effectsBetween` streams them. */
  readonly effects: Effect[] | null;
}

const MAX_PARTS_HELD = 20;

/** Each change after a revision and up to an instant, oldest first. */
export async function* changesBetween(
  db: Queries,
  after: number,
  upTo: Instant,
): AsyncGenerator<PastChange> {
  const within = and(gt(trailEntries.revision, after), lte(trailEntries.at, new Date(upTo)));
  const rows = await db
    .select({ revision: trailEntries.revision })
    .from(trailParts)
    .innerJoin(trailEntries, isOfEntry)
    .where(and(within, eq(trailParts.part, MAX_PARTS_HELD)));
  const large = rows.map(({ revision }) => revision);
  const isWanted = sql`(${trailParts.part} = 0 or ${trailEntries.revision} <> all(${sql.param(large)}::int[]))`;
  let change: PastChange | undefined;
  for await (const { revision, at, actor, actorName, reason, effects } of partsWhere(
    db,
    and(within, isWanted),
  )) {
    if (change?.revision !== revision) {
      if (change) yield change;
      const held = large.includes(revision) ? null : [];
      change = {
        revision: revision ?? 0,
        at: at.getTime(),
        actor,
        actorName,
        reason,
        effects: held,
      };
    }
    change.effects?.push(...effects);
  }
  if (change) yield change;
}

/** Whether any change after a revision and up to an instant adds, alters or deletes a unit. */
export async function changesUnits(db: Queries, after: number, upTo: Instant): Promise<boolean> {
  const found = await db
    .select({ part: trailParts.part })
    .from(trailParts)
    .innerJoin(trailEntries, isOfEntry)
    .where(
      and(
        gt(trailEntries.revision, after),
        lte(trailEntries.at, new Date(upTo)),
        // JSON escapes the quotes in a name, so no name can match.
        like(trailParts.body, '%"kind":"unit"%'),
      ),
    )
    .limit(1);
  return found.length > 0;
}

/** Streams the effects of the changes after one revision and up to another. */
export async function* effectsBetween(
  db: Queries,
  after: number,
  upTo: number,
): AsyncGenerator<readonly Effect[]> {
  const within = and(gt(trailEntries.revision, after), lte(trailEntries.revision, upTo));
  for await (const { effects } of partsWhere(db, within)) yield effects;
}
