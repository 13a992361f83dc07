import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { encodingError, parseJson, readBytes } from "@/lib/adapters/http/body";
import { failureOf } from "@/lib/adapters/http/errors";
import {
  authorizeKey,
  keyOf,
  originOf,
  sendFailure,
  sendJson,
  splitUrl,
} from "@/lib/adapters/http/http";
import { HttpError } from "@/lib/adapters/http/route";
import type { Settings } from "@/lib/base/settings";
import type { DecisionLog } from "@/lib/features/decisions/log";
import type { Store } from "@/lib/store/store";
import { fieldOf } from "./attributes";
import type { Resource } from "./attributes";
import { resourceTypes, schemas, serviceProviderConfig } from "./discovery";
import type { Endpoint } from "./endpoint";
import { errorBody, scimError } from "./errors";
import { GROUPS } from "./groups";
import { readPatch, readResource } from "./operations";
import type { WriteRequest } from "./operations";
import { list, listResponse, read, remove, saveResource } from "./resources";
import type { ScimContext } from "./resources";
import { USERS } from "./users";

export const SCIM_PATH = "/scim/v2";
const MEDIA_TYPE = "application/scim+json";
/** Enough for a group of 100,000. */
const MAX_WRITE_BYTES = 16 * 2 ** 20;
const MAX_SEARCH_BYTES = 64 * 2 ** 10;

interface Body {
  readonly json?: unknown;
  /** A wrong Content-Type or encoding, despite which the JSON could be read. */
  readonly failure?: HttpError;
}

type Methods = Partial<
  Record<string, (context: ScimContext, body: Body) => Promise<object | void> | object>
>;

const notFound = (): never => {
  throw new HttpError(404, "not-found", "There is no such endpoint or resource.");
};

function bodyOf(request: IncomingMessage, bytes: Buffer): Body {
  const wrong = encodingError(request, bytes, MEDIA_TYPE);
  const failure = wrong && scimError("invalidSyntax", wrong.message);
  try {
    return { json: parseJson(bytes), failure };
  } catch (error) {
    throw error instanceof HttpError && error.status === 400
      ? (failure ?? scimError("invalidSyntax", error.message))
      : error;
  }
}

function resourceMethods<Item>(endpoint: Endpoint<Item>, id: string | undefined): Methods {
  const { schema } = endpoint;
  const writing =
    (readRequest: (json: unknown) => WriteRequest | Promise<WriteRequest>) =>
    async (context: ScimContext, { json, failure }: Body): Promise<object | undefined> => {
      const request = await readRequest(json);
      return saveResource(endpoint, context, id, {
        ...request,
        failure: failure ?? request.failure,
      });
    };
  const writeWhole = writing((json) => readResource(schema, json));
  if (id === undefined) return { GET: (context) => list(endpoint, context), POST: writeWhole };
  if (id === ".search")
    return {
      POST: (context, { failure }) => (failure ? Promise.reject(failure) : list(endpoint, context)),
    };
  return {
    GET: (context) => read(endpoint, context, id),
    PUT: writeWhole,
    PATCH: writing((json) => readPatch(schema, id, json)),
    DELETE: (context) => remove(endpoint, context, id),
  };
}

function discoveryMethods(all: (base: string) => Resource[], id: string | undefined): Methods {
  const wanted = id?.replace(/%3a/gi, ":");
  return {
    GET({ base, option }) {
      // RFC 7644, section 4: an answer would suggest that the filter had matched.
      if (option("filter"))
        throw new HttpError(403, "forbidden", "This endpoint can't be filtered.");
      return id
        ? (all(base).find((each) => each.id === wanted) ?? notFound())
        : listResponse(all(base));
    },
  };
}

export const SCIM_ENDPOINTS = new Map<string, (id: string | undefined) => Methods>([
  ["Users", (id) => resourceMethods(USERS, id)],
  ["Groups", (id) => resourceMethods(GROUPS, id)],
  ["ResourceTypes", (id) => discoveryMethods(resourceTypes, id)],
  ["Schemas", (id) => discoveryMethods(schemas, id)],
  [
    "ServiceProviderConfig",
    (id) => (id ? notFound() : { GET: ({ base }) => serviceProviderConfig(base) }),
  ],
]);

export function scimHandler(store: Store, log: DecisionLog, settings: Settings): RequestListener {
  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [path, query] = splitUrl(request);
    const { method = "" } = request;
    let caller = authorizeKey(
      store,
      log,
      keyOf(request),
      ["rolebook:provision"],
      await store.current(),
    );
    const [typed = "", id, ...rest] = path.slice(SCIM_PATH.length).split("/").filter(Boolean);
    // Entra's documents write `/schemas`.
    const name =
      [...SCIM_ENDPOINTS.keys()].find((each) => each.toLowerCase() === typed.toLowerCase()) ??
      typed;
    if (["Bulk", "Me", ".search"].includes(name))
      throw new HttpError(501, "not-implemented", `Rolebook has no /${name}.`);
    const methods = (rest.length === 0 && SCIM_ENDPOINTS.get(name)?.(id)) || notFound();
    const handle = methods[method];
    if (!handle) {
      response.setHeader("allow", Object.keys(methods).join(", "));
      throw new HttpError(
        405,
        "method-not-allowed",
        `This endpoint takes ${Object.keys(methods).join(", ")}.`,
      );
    }
    let body: Body = {};
    if (method.startsWith("P")) {
      const bytes = await readBytes(request, id === ".search" ? MAX_SEARCH_BYTES : MAX_WRITE_BYTES);
      // The body may have come slowly, and the key been revoked meanwhile.
      caller = authorizeKey(
        store,
        log,
        keyOf(request),
        ["rolebook:provision"],
        await store.current(),
      );
      body = bodyOf(request, bytes);
    }
    const options = id === ".search" ? body.json : Object.fromEntries(new URLSearchParams(query));
    const option = (field: string): string | undefined =>
      [fieldOf(options, field) ?? []]
        .flat()
        .map((each) => (typeof each === "string" ? each : JSON.stringify(each)))
        .join() || undefined;
    const base = originOf(request, settings) + SCIM_PATH;
    const answer = await handle({ caller, base, option }, body);
    if (!answer) return void response.writeHead(204).end();
    const isNew = method === "POST" && id === undefined;
    if (isNew) response.setHeader("location", `${base}/${name}/${String(fieldOf(answer, "id"))}`);
    const location = fieldOf(fieldOf(answer, "meta"), "location");
    if (typeof location === "string") response.setHeader("content-location", location);
    sendJson(response, isNew ? 201 : 200, answer, MEDIA_TYPE);
  }

  return (request, response) =>
    void respond(request, response).catch((thrown: unknown) => {
      const { status, error } = failureOf(thrown);
      sendFailure(response, status, errorBody(status, error.code, error.message), MEDIA_TYPE);
    });
}
