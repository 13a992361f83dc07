import type { Filter } from "scim2-parse-filter";
import type { Queries } from "../../db/connection";
import type { Policy } from "../engine/policy";
import type { Actor } from "../store/actor";
import type { Turn } from "../store/store";
import type { Resource, Schema } from "./attributes";

export interface Reader {
  readonly tx: Queries;
  readonly policy: Policy;
}

/** One kind of resource. `Item` is what Rolebook keeps of one. */
export interface Endpoint<Item> {
  readonly schema: Schema;
  /** The list of memberships, which is read only when it is wanted. */
  readonly links: "groups" | "members";
  /** Refuses an id that there is not. */
  find(reader: Reader, id: string): Promise<Item>;
  /** All that could pass the filter, in a steady order. */
  candidates(reader: Reader, filter: Filter | undefined): Promise<Item[]>;
  show(reader: Reader, items: readonly Item[], withLinks: boolean): Promise<Resource[]>;
  save(turn: Turn, actor: Actor, old: Item | null, resource: Resource): Promise<Item>;
  /** The attribute by which access is taken away. */
  readonly revokes: "active" | "members";
  /** `current` with only what `sent` takes away, or null if that is nothing. */
  revocationIn(current: Resource, sent: Resource): Resource | null;
  remove(turn: Turn, actor: Actor, item: Item): Promise<void>;
}

export function metaOf(schema: Schema, times?: { createdAt: Date; modifiedAt: Date }): Resource {
  return {
    resourceType: schema.name,
    created: times?.createdAt.toISOString(),
    lastModified: times?.modifiedAt.toISOString(),
  };
}

export function linksBy<Key>(
  rows: readonly { of: Key; value: string; display: string | undefined }[],
): Map<Key, Resource[]> {
  const links = new Map<Key, Resource[]>(rows.map(({ of }) => [of, []]));
  for (const { of, ...link } of rows) links.get(of)?.push(link);
  return links;
}
