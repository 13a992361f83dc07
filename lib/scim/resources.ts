// What RFC 7644 does with any kind of resource.
import { failureOf } from "../api/errors";
import { HttpError } from "../api/route";
import type { KeyCaller } from "../applications/caller";
import { authorize } from "../store/actor";
import type { Turn } from "../store/store";
import { attributesOf, isObject, readObject } from "./attributes";
import type { Attribute, Resource, Schema } from "./attributes";
import type { Endpoint, Reader } from "./endpoint";
import { reject } from "./errors";
import { mentions, parseFilter, testOf } from "./filter";
import { patched } from "./patch";
import { selectionOf } from "./selection";

export const MOST_RESULTS = 1000;
const USUAL_RESULTS = 100;

export interface Asked {
  readonly caller: KeyCaller;
  /** The address of `/scim/v2`. */
  readonly base: string;
  /** A parameter of the query, or of a search's body. */
  readonly option: (name: string) => string | undefined;
}

export function listResponse(resources: readonly object[], totalResults = resources.length, startIndex = 1): object {
  const schemas = ["urn:ietf:params:scim:api:messages:2.0:ListResponse"];
  return { schemas, totalResults, startIndex, itemsPerPage: resources.length, Resources: resources };
}

async function present<Item>(
  endpoint: Endpoint<Item>,
  asked: Asked,
  reader: Reader,
  items: readonly Item[],
): Promise<Resource[]> {
  const { schema } = endpoint;
  const { wants, pick } = selectionOf(schema, asked.option("attributes"), asked.option("excludedAttributes"));
  return (await endpoint.show(reader, items, wants(endpoint.links))).map((resource) => {
    const meta = { ...(resource.meta as Resource), location: `${asked.base}/${schema.name}s/${String(resource.id)}` };
    return { schemas: [schema.id], ...pick({ ...resource, meta }) };
  });
}

const readerOf = ({ caller }: Asked): Reader => ({ tx: caller.store.db, policy: caller.policy });

function wholeNumber({ option }: Asked, name: string, usual: number): number {
  const typed = option(name) ?? String(usual);
  return /^-?\d{1,15}$/.test(typed) ? Number(typed) : reject("invalidValue", `${name} must be a whole number.`);
}

export async function list<Item>(endpoint: Endpoint<Item>, asked: Asked): Promise<object> {
  const [reader, typed] = [readerOf(asked), asked.option("filter")];
  const start = Math.max(1, wholeNumber(asked, "startIndex", 1));
  const count = Math.min(MOST_RESULTS, Math.max(0, wholeNumber(asked, "count", USUAL_RESULTS)));
  const filter = typed === undefined ? undefined : parseFilter(typed, endpoint.schema);
  const test = filter && testOf(filter, attributesOf(endpoint.schema));
  let items = await endpoint.candidates(reader, filter);
  if (test) {
    const resources = await endpoint.show(reader, items, mentions(filter, endpoint.links));
    items = items.filter((_item, i) => test(resources[i] as Resource));
  }
  return listResponse(
    await present(endpoint, asked, reader, items.slice(start - 1, start - 1 + count)),
    items.length,
    start,
  );
}

export async function read<Item>(endpoint: Endpoint<Item>, asked: Asked, id: string): Promise<Resource | undefined> {
  const reader = readerOf(asked);
  return (await present(endpoint, asked, reader, [await endpoint.find(reader, id)]))[0];
}

/** The key is authorized again under the lock, as not every write is a change to the policy. */
function inTurn<Result>({ caller: { store, actor } }: Asked, work: (turn: Turn) => Promise<Result>): Promise<Result> {
  return store.write((turn) => {
    authorize(turn.policy, actor, "rolebook:provision", turn.at);
    return work(turn);
  });
}

interface Sent {
  readonly id?: string;
  readonly body: unknown;
  readonly isPatch?: boolean;
}

function stateIn(
  schema: Schema,
  attributes: readonly Attribute[],
  current: Resource | undefined,
  { body, isPatch }: Sent,
): Resource {
  if (!isObject(body)) reject("invalidSyntax", "The body must be an object.");
  // Whether `active` was sent matters, and not only what it is.
  return readObject(attributes, isPatch ? patched(schema, attributes, { ...current, active: undefined }, body) : body);
}

/** Of a request that was refused, does just the deactivation or the removal of members. False if there is none. */
function revokeAnyway<Item>(endpoint: Endpoint<Item>, asked: Asked, id: string, sent: Sent): Promise<boolean> {
  const { schema, revokes } = endpoint;
  return inTurn(asked, async (turn) => {
    const old = await endpoint.find(turn, id);
    const [current = {}] = await endpoint.show(turn, [old], true);
    const only = schema.attributes.filter(({ name }) => name === revokes);
    const revocation = endpoint.revocationIn(current, stateIn(schema, only, current, sent));
    if (revocation) await endpoint.save(turn, asked.caller.actor, old, revocation);
    return revocation !== null;
  });
}

export async function write<Item>(endpoint: Endpoint<Item>, asked: Asked, sent: Sent): Promise<Resource | undefined> {
  const [{ schema }, { id, isPatch }] = [endpoint, sent];
  try {
    return await inTurn(asked, async (turn) => {
      const old = id === undefined ? null : await endpoint.find(turn, id);
      const [current] = old !== null && isPatch ? await endpoint.show(turn, [old], true) : [];
      const saved = await endpoint.save(
        turn,
        asked.caller.actor,
        old,
        stateIn(schema, attributesOf(schema), current, sent),
      );
      // A large group would be sent whole for each member who joins.
      if (isPatch && schema.name === "Group" && !asked.option("attributes")) return undefined;
      return (await present(endpoint, asked, turn, [saved]))[0];
    });
  } catch (thrown) {
    // A leaver must not keep their access for a typo in their name.
    const { status, error } = failureOf(thrown);
    const isRevoked =
      id !== undefined && status < 500 && (await revokeAnyway(endpoint, asked, id, sent).catch(() => false));
    throw isRevoked
      ? new HttpError(status, error.code, `${error.message} Only what takes access away was done.`)
      : thrown;
  }
}

export function remove<Item>(endpoint: Endpoint<Item>, asked: Asked, id: string): Promise<void> {
  return inTurn(asked, async (turn) => endpoint.remove(turn, asked.caller.actor, await endpoint.find(turn, id)));
}
