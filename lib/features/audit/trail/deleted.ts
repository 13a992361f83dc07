// What the policy no longer has. Only the trail remembers it.
import { and, gt, like, lte } from "drizzle-orm";
import { trailEntries, trailParts } from "@/db/schema/trail";
import { inBatches } from "@/lib/base/batches";
import { toNameKey } from "@/lib/engine/model/names";
import type { Id, Instant, NamedKind, Ref } from "@/lib/engine/model/types";
import type { Store, Version } from "@/lib/store/store";
import { isInTrail, partsWhere } from "@/lib/store/trail-read";

export interface Deleted extends Ref {
  readonly deletedAt: Instant;
}

type Known = Pick<Version, "revision" | "hash"> & { readonly all: ReadonlyMap<Id, Deleted> };

/** Reads only the entries since `known`. Their parts are parsed only if they remove something. */
async function readDeleted(store: Store, known: Known | null): Promise<Known> {
  const current = await store.current();
  const { revision, hash } = current;
  if (known?.hash === hash) return known;
  const base = known && (await isInTrail(store.db, { ...current, ...known })) ? known : null;
  const all = new Map(base?.all);
  const removals = and(
    gt(trailEntries.revision, base?.revision ?? 0),
    lte(trailEntries.revision, revision),
    like(trailParts.body, '%"after":null%'),
  );
  for await (const { effects, at } of partsWhere(store.db, removals)) {
    for (const { kind, before, after } of effects) {
      if (after || !before || !("id" in before)) continue;
      const { id, name } = before;
      const displayName = ("displayName" in before && before.displayName) || undefined;
      all.set(id, { kind: kind as NamedKind, id, name, displayName, deletedAt: at.getTime() });
    }
  }
  return { revision, hash, all };
}

const readers = new WeakMap<Store, () => Promise<Known>>();

/** Every user, role, transaction, rule and unit that has been deleted, by id. */
export async function deletedIn(store: Store): Promise<ReadonlyMap<Id, Deleted>> {
  let known: Known | null = null;
  const read =
    readers.get(store) ??
    inBatches<void, Known>(async () => (known = await readDeleted(store, known)));
  readers.set(store, read);
  return (await read()).all;
}

/**
 * Those of its kind that had the same name when they were deleted, the latest first. Reverting a
 * deletion makes a new one, which takes over nothing by its name, so this is how their histories meet.
 */
export async function earlierNamesakes(store: Store, { kind, name }: Ref): Promise<Deleted[]> {
  // Case counts in a transaction's name.
  const keyOf = (text: string): string => (kind === "transaction" ? text : toNameKey(text));
  const key = keyOf(name);
  const all = [...(await deletedIn(store)).values()];
  return all.filter((each) => each.kind === kind && keyOf(each.name) === key).reverse();
}
