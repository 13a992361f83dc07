import type { Id, NamedKind, Ref } from "../engine/model";
import { isReserved, ownFirst } from "../engine/names";
import type { Policy } from "../engine/policy";
import type { Catalogue } from "../engine/state/catalogue";

export function catalogueOf(policy: Policy, kind: NamedKind): Catalogue<{ id: Id; name: string }> {
  return policy[`${kind}s`];
}

export function refsOf(policy: Policy, kind: NamedKind, ids: Iterable<Id>): Ref[] {
  return [...ids].map((id) => catalogueOf(policy, kind).ref(id)).sort(ownFirst);
}

/** The first few of a list that may be very long. */
export interface Some<Item> {
  readonly items: readonly Item[];
  readonly total: number;
}

export function some<Item>(all: readonly Item[], most: number): Some<Item> {
  return { items: all.slice(0, most), total: all.length };
}

const own = new WeakMap<readonly object[], readonly object[]>();

/** Without the built-ins. A catalogue's `sorted()` stays the same list until it changes, so this is kept for each. */
export function ownAmong<Item extends { name: string }>(items: readonly Item[]): readonly Item[] {
  if (!own.has(items))
    own.set(
      items,
      items.filter(({ name }) => !isReserved(name)),
    );
  return own.get(items) as readonly Item[];
}
