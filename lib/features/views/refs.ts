import { isForUnits, labelOf } from "@/lib/engine/model/built-ins";
import { byName, isReserved, ownFirst } from "@/lib/engine/model/names";
import type { Id, NamedKind, Ref } from "@/lib/engine/model/types";
import type { Catalogue } from "@/lib/engine/state/catalogue";
import type { Policy } from "@/lib/engine/state/policy";
import type { Query } from "./paging";

export function catalogueOf(policy: Policy, kind: NamedKind): Catalogue<{ id: Id; name: string }> {
  return policy[`${kind}s`];
}

export function refsOf(policy: Policy, kind: NamedKind, ids: Iterable<Id>): Ref[] {
  return [...ids].map((id) => catalogueOf(policy, kind).ref(id)).sort(ownFirst);
}

/** The first few items of a list that may be very long, and its full length. */
export interface Truncated<Item> {
  readonly items: readonly Item[];
  readonly total: number;
  /** The items after the first few, which a reader can open. `fold` provides them. */
  readonly rest?: readonly Item[];
}

export function truncate<Item>(all: readonly Item[], max: number): Truncated<Item> {
  return { items: all.slice(0, max), total: all.length };
}

/** The most that one list sends to the browser. */
const MAX_FOLDED = 15_000;
/** The same for a list in each row of a table. */
export const MAX_FOLDED_IN_ROW = 300;

/** `truncate`, for a list whose "and 628 more" can be opened. */
export function fold<Item>(all: readonly Item[], shown: number, max = MAX_FOLDED): Truncated<Item> {
  const list = truncate(all, shown);
  return all.length > shown ? { ...list, rest: all.slice(shown, shown + max) } : list;
}

type Named = { readonly name: string };

const partsCache = new WeakMap<
  readonly Named[],
  { own: readonly Named[]; builtIn: readonly Named[] }
>();

/**
 * Splits off the built-ins. Cached by list, since a catalogue's `sorted()` returns the same array
 * until it changes.
 */
function partsOf<Item extends Named>(
  items: readonly Item[],
): { own: readonly Item[]; builtIn: readonly Item[] } {
  if (!partsCache.has(items)) {
    const builtIn = items.filter(({ name }) => isReserved(name));
    builtIn.sort((a, b) => byName({ name: labelOf(a.name) }, { name: labelOf(b.name) }));
    partsCache.set(items, { own: items.filter(({ name }) => !isReserved(name)), builtIn });
  }
  return partsCache.get(items) as { own: Item[]; builtIn: Item[] };
}

export function ownAmong<Item extends Named>(items: readonly Item[]): readonly Item[] {
  return partsOf(items).own;
}

/** Leaves out the built-ins that are of use only with units, while there are none. */
export function shownAmong<Item extends Named>(
  policy: Policy,
  items: readonly Item[],
): readonly Item[] {
  return policy.hasUnits ? items : items.filter(({ name }) => !isForUnits(name));
}

/** The built-ins have a tab of their own, and a search finds them too. */
export function listedAmong<Item extends Named>(
  policy: Policy,
  items: readonly Item[],
  { show, q }: Query,
): readonly Item[] {
  const { own } = partsOf(items);
  const builtIn = shownAmong(policy, partsOf(items).builtIn);
  return show === "built-in" ? builtIn : q ? own.concat(builtIn) : own;
}
