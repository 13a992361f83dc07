// What RFC 7644 does with any kind of resource.
import type { Filter } from "scim2-parse-filter";
import { failureOf } from "@/lib/adapters/http/errors";
import { HttpError } from "@/lib/adapters/http/route";
import { yieldingToEventLoop } from "@/lib/base/event-loop";
import { isRefusal } from "@/lib/engine/model/refusal";
import type { KeyCaller } from "@/lib/features/decisions/key-caller";
import { authorize } from "@/lib/store/actor";
import type { WriteTransaction } from "@/lib/store/store";
import { attributesOf, withSchemas } from "./attributes";
import type { Resource } from "./attributes";
import type { Endpoint, Reader } from "./endpoint";
import { reject } from "./errors";
import { newBudget, parseFilter, referencesIn, testOf } from "./filter";
import type { WriteRequest } from "./operations";
import { selectionOf } from "./selection";

export const MAX_RESULTS = 1000;
const DEFAULT_RESULTS = 100;
const FILTERED_AT_A_TIME = 1000;

export interface ScimContext {
  readonly caller: KeyCaller;
  /** The address of `/scim/v2`. */
  readonly base: string;
  /** A parameter of the query, or of a search's body. */
  readonly option: (name: string) => string | undefined;
}

export function listResponse(
  resources: readonly object[],
  totalResults = resources.length,
  startIndex = 1,
): object {
  const schemas = ["urn:ietf:params:scim:api:messages:2.0:ListResponse"];
  return {
    schemas,
    totalResults,
    startIndex,
    itemsPerPage: resources.length,
    Resources: resources,
  };
}

async function present<Item>(
  endpoint: Endpoint<Item>,
  context: ScimContext,
  reader: Reader,
  items: readonly Item[],
): Promise<Resource[]> {
  const { schema } = endpoint;
  const { wants, pick } = selectionOf(
    schema,
    context.option("attributes"),
    context.option("excludedAttributes"),
  );
  return (await endpoint.show(reader, items, wants(endpoint.links) ? "all" : [])).map(
    (resource) => {
      const meta = {
        ...(resource.meta as Resource),
        location: `${context.base}/${schema.name}s/${String(resource.id)}`,
      };
      return withSchemas(schema, pick({ ...resource, meta }));
    },
  );
}

const readerOf = ({ caller }: ScimContext): Reader => ({
  tx: caller.store.db,
  policy: caller.policy,
});

function wholeNumber({ option }: ScimContext, name: string, usual: number): number {
  const typed = option(name) ?? String(usual);
  return /^-?\d{1,15}$/.test(typed)
    ? Number(typed)
    : reject("invalidValue", `${name} must be a whole number.`);
}

async function matching<Item>(
  endpoint: Endpoint<Item>,
  reader: Reader,
  filter: Filter,
): Promise<Item[]> {
  const test = testOf(filter, attributesOf(endpoint.schema), newBudget(), endpoint.schema);
  const links = referencesIn(filter, endpoint.links);
  const candidates = await endpoint.candidates(reader, filter);
  async function* shown(): AsyncGenerator<[Item, Resource]> {
    for (let start = 0; start < candidates.length; start += FILTERED_AT_A_TIME) {
      const items = candidates.slice(start, start + FILTERED_AT_A_TIME);
      const resources = await endpoint.show(reader, items, links);
      yield* items.map((item, i): [Item, Resource] => [item, resources[i] as Resource]);
    }
  }
  const found: Item[] = [];
  for await (const [item, resource] of yieldingToEventLoop(shown()))
    if (test(resource)) found.push(item);
  return found;
}

export async function list<Item>(endpoint: Endpoint<Item>, context: ScimContext): Promise<object> {
  const reader = readerOf(context);
  const filter = context.option("filter");
  const start = Math.max(1, wholeNumber(context, "startIndex", 1));
  const count = Math.min(MAX_RESULTS, Math.max(0, wholeNumber(context, "count", DEFAULT_RESULTS)));
  const items =
    filter === undefined
      ? await endpoint.candidates(reader, undefined)
      : await matching(endpoint, reader, parseFilter(filter, endpoint.schema));
  return listResponse(
    await present(endpoint, context, reader, items.slice(start - 1, start - 1 + count)),
    items.length,
    start,
  );
}

export async function read<Item>(
  endpoint: Endpoint<Item>,
  context: ScimContext,
  id: string,
): Promise<Resource | undefined> {
  const reader = readerOf(context);
  return (await present(endpoint, context, reader, [await endpoint.find(reader, id)]))[0];
}

/** The key is authorized again under the lock, as not every write is a change to the policy. */
function underLock<Result>(
  { caller: { store, actor } }: ScimContext,
  work: (write: WriteTransaction) => Promise<Result>,
): Promise<Result> {
  return store.write(actor, (write) => {
    authorize(write.policy, actor, "rolebook:provision", write.at);
    return work(write);
  });
}

/**
 * Applies just the part of a refused request that takes access away. False if there is none, or if
 * that is refused too.
 */
function revokeAnyway<Item>(
  endpoint: Endpoint<Item>,
  context: ScimContext,
  id: string,
  request: WriteRequest,
): Promise<boolean> {
  return underLock(context, async (write) =>
    endpoint.revoke(write, context.caller.actor, await endpoint.find(write, id), request),
  ).catch((error: unknown) => {
    // Any other failure is thrown, so that the directory retries.
    if (!isRefusal(error)) throw error;
    return false;
  });
}

/** Without an id, it creates the resource. */
export async function saveResource<Item>(
  endpoint: Endpoint<Item>,
  context: ScimContext,
  id: string | undefined,
  request: WriteRequest,
): Promise<Resource | undefined> {
  try {
    return await underLock(context, async (write) => {
      const old = id === undefined ? null : await endpoint.find(write, id);
      if (request.failure) throw request.failure;
      const saved = await endpoint.save(write, context.caller.actor, old, request);
      // A large group would be sent whole for each member who joins.
      if (request.isPatch && endpoint.schema.name === "Group" && !context.option("attributes"))
        return undefined;
      return (await present(endpoint, context, write, [saved]))[0];
    });
  } catch (thrown) {
    // A leaver must not keep their access for a typo in their name.
    const isRefused = thrown instanceof HttpError || isRefusal(thrown);
    if (id === undefined || !isRefused || !(await revokeAnyway(endpoint, context, id, request)))
      throw thrown;
    const { status, error } = failureOf(thrown);
    throw new HttpError(
      status,
      error.code,
      `${error.message} Only what takes access away was done.`,
    );
  }
}

export function remove<Item>(
  endpoint: Endpoint<Item>,
  context: ScimContext,
  id: string,
): Promise<void> {
  return underLock(context, async (write) =>
    endpoint.remove(write, context.caller.actor, await endpoint.find(write, id)),
  );
}
