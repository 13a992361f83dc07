import type { Filter } from "scim2-parse-filter";
import type { Queries } from "@/db/connection";
import type { Policy } from "@/lib/engine/state/policy";
import type { Actor } from "@/lib/store/actor";
import type { WriteTransaction } from "@/lib/store/store";
import type { Resource, Schema } from "./attributes";
import type { WriteRequest } from "./operations";

export interface Reader {
  readonly tx: Queries;
  readonly policy: Policy;
}

/** One kind of resource. `Item` is what Rolebook keeps of one. */
export interface Endpoint<Item> {
  readonly schema: Schema;
  /** The list of memberships, which is read only when it is wanted. */
  readonly links: "groups" | "members";
  /** Refuses an unknown id. */
  find(reader: Reader, id: string): Promise<Item>;
  /** Every item that could pass the filter, in a stable order. */
  candidates(reader: Reader, filter: Filter | undefined): Promise<Item[]>;
  /** The item as a SCIM resource. It includes at least the memberships whose ids are in `links`. */
  show(
    reader: Reader,
    items: readonly Item[],
    links: readonly string[] | "all",
  ): Promise<Resource[]>;
  save(
    write: WriteTransaction,
    actor: Actor,
    old: Item | null,
    request: WriteRequest,
  ): Promise<Item>;
  /**
   * Applies only the parts of a request that take access away, and ignores invalid parts. False if
   * there is no such part.
   */
  revoke(
    write: WriteTransaction,
    actor: Actor,
    item: Item,
    request: WriteRequest,
  ): Promise<boolean>;
  remove(write: WriteTransaction, actor: Actor, item: Item): Promise<void>;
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
