import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { parseBody, readBytes } from "../api/body";
import { failureOf } from "../api/errors";
import { authorizeKey, keyOf, originOf, sendFailure, sendJson, splitUrl } from "../api/http";
import { HttpError } from "../api/route";
import type { DecisionLog } from "../decisions/log";
import type { Settings } from "../settings";
import type { Store } from "../store/store";
import type { Resource } from "./attributes";
import { resourceTypes, schemas, serviceProviderConfig } from "./discovery";
import type { Endpoint } from "./endpoint";
import { errorBody } from "./errors";
import { GROUPS } from "./groups";
import { fieldOf } from "./patch";
import { list, listResponse, read, remove, write } from "./resources";
import type { Asked } from "./resources";
import { USERS } from "./users";

export const SCIM_PATH = "/scim/v2";
const MEDIA_TYPE = "application/scim+json";
/** Enough for a group of 100,000. */
const MOST_BYTES = 16 * 2 ** 20;

type Methods = Partial<Record<string, (asked: Asked, body: unknown) => Promise<object | void> | object>>;

const notFound = (): never => {
  throw new HttpError(404, "not-found", "There is no such endpoint or resource.");
};

function resourceMethods<Item>(endpoint: Endpoint<Item>, id: string | undefined): Methods {
  if (id === undefined)
    return { GET: (asked) => list(endpoint, asked), POST: (asked, body) => write(endpoint, asked, { body }) };
  if (id === ".search") return { POST: (asked) => list(endpoint, asked) };
  return {
    GET: (asked) => read(endpoint, asked, id),
    PUT: (asked, body) => write(endpoint, asked, { id, body }),
    PATCH: (asked, body) => write(endpoint, asked, { id, body, isPatch: true }),
    DELETE: (asked) => remove(endpoint, asked, id),
  };
}

function discoveryMethods(all: (base: string) => Resource[], id: string | undefined): Methods {
  const wanted = id?.replace(/%3a/gi, ":");
  return {
    GET: ({ base }) => (id ? (all(base).find((each) => each.id === wanted) ?? notFound()) : listResponse(all(base))),
  };
}

export const SCIM_ENDPOINTS = new Map<string, (id: string | undefined) => Methods>([
  ["Users", (id) => resourceMethods(USERS, id)],
  ["Groups", (id) => resourceMethods(GROUPS, id)],
  ["ResourceTypes", (id) => discoveryMethods(resourceTypes, id)],
  ["Schemas", (id) => discoveryMethods(schemas, id)],
  ["ServiceProviderConfig", (id) => (id ? notFound() : { GET: ({ base }) => serviceProviderConfig(base) })],
]);

export function scimHandler(store: Store, log: DecisionLog, settings: Settings): RequestListener {
  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [path, query] = splitUrl(request);
    const { method = "" } = request;
    let caller = authorizeKey(store, log, keyOf(request), ["rolebook:provision"], await store.current());
    const [typed = "", id, ...rest] = path.slice(SCIM_PATH.length).split("/").filter(Boolean);
    // Entra's documents write `/schemas`.
    const name = [...SCIM_ENDPOINTS.keys()].find((each) => each.toLowerCase() === typed.toLowerCase()) ?? typed;
    if (name === "Bulk" || name === "Me") throw new HttpError(501, "not-implemented", `Rolebook has no /${name}.`);
    const methods = (rest.length === 0 && SCIM_ENDPOINTS.get(name)?.(id)) || notFound();
    const handle = methods[method];
    if (!handle) {
      response.setHeader("allow", Object.keys(methods).join(", "));
      throw new HttpError(405, "method-not-allowed", `This endpoint takes ${Object.keys(methods).join(", ")}.`);
    }
    let body: unknown;
    if (method.startsWith("P")) {
      const bytes = await readBytes(request, MOST_BYTES);
      // The body may have come slowly, and the key been revoked meanwhile.
      caller = authorizeKey(store, log, keyOf(request), ["rolebook:provision"], await store.current());
      body = parseBody(request, bytes, MEDIA_TYPE);
    }
    const options = id === ".search" ? body : Object.fromEntries(new URLSearchParams(query));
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
    sendJson(response, isNew ? 201 : 200, answer, MEDIA_TYPE);
  }

  return (request, response) =>
    void respond(request, response).catch((thrown: unknown) => {
      const { status, error } = failureOf(thrown);
      sendFailure(response, status, errorBody(status, error.code, error.message), MEDIA_TYPE);
    });
}
