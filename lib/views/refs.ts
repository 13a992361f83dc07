import type { Id, NamedKind, Ref } from "../engine/model";
import { ownFirst } from "../engine/names";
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
