import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { findKeyCaller } from "../applications/caller";
import type { KeyCaller } from "../applications/caller";
import type { DecisionLog } from "../decisions/log";
import { labelOf } from "../engine/built-ins";
import type { Settings } from "../settings";
import { decideFor } from "../store/actor";
import type { Store } from "../store/store";
import { parseBody, readBytes } from "./body";
import { discoveryDocument, openApiDocument } from "./documents";
import { failureOf } from "./errors";
import { HttpError, issuesInWords, MOST_BODY_BYTES } from "./route";
import type { Route } from "./route";
import { ROUTES } from "./routes";

const DISCOVERY = "/.well-known/authzen-configuration";
const OPENAPI = "/api/v1/openapi.json";
const SESSION_PATH = /^(\/api\/v1\/sessions\/)([^/]+)/;

const BY_PATH = new Map(ROUTES.map(({ path }) => [path, ROUTES.filter((route) => route.path === path)]));

export function isApiPath(path: string): boolean {
  return path.startsWith("/access/") || path.startsWith("/api/v1/") || path === DISCOVERY;
}

export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  const text = JSON.stringify(body);
  response.writeHead(status, {
    "content-type": "application/json",
    "content-length": Buffer.byteLength(text),
    "cache-control": "no-store",
  });
  response.end(text);
}

function findRoute({ method }: IncomingMessage, response: ServerResponse, path: string): Route {
  const routes = BY_PATH.get(path.replace(SESSION_PATH, "$1{id}"));
  if (!routes) throw new HttpError(404, "not-found", `There is no such route. ${OPENAPI} lists them.`);
  const route = routes.find((each) => each.method === method);
  if (route) return route;
  const allowed = routes.map((each) => each.method).join(", ");
  response.setHeader("allow", allowed);
  throw new HttpError(405, "method-not-allowed", `This route takes ${allowed}.`);
}

/** Behind a proxy that is ROLEBOOK_URL. Otherwise it is whatever name the client reached this server by. */
function originOf({ headers }: IncomingMessage, { url, isUrlSet }: Settings): string {
  return !isUrlSet && /^[\w.:[\]-]+$/.test(headers.host ?? "") ? `http://${headers.host}` : url;
}

export function apiHandler(store: Store, log: DecisionLog, settings: Settings): RequestListener {
  async function authorized({ headers }: IncomingMessage, { needs }: Route): Promise<KeyCaller> {
    const token = /^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1];
    const caller = token ? await findKeyCaller(store, log, token) : null;
    if (!caller) throw new HttpError(401, "unauthorized", "A valid key is needed, as Authorization: Bearer KEY.");
    if (needs.some((transaction) => decideFor(caller.policy, caller.actor, transaction, caller.at).allowed))
      return caller;
    throw new HttpError(403, "forbidden", `This key's role does not allow "${labelOf(needs[0] ?? "")}".`);
  }

  async function respond(
    request: IncomingMessage,
    response: ServerResponse,
    path: string,
    query: string,
  ): Promise<void> {
    if (request.method === "GET" && path === DISCOVERY)
      return sendJson(response, 200, discoveryDocument(originOf(request, settings)));
    if (request.method === "GET" && path === OPENAPI) return sendJson(response, 200, openApiDocument());
    const route = findRoute(request, response, path);
    if (route.mostBytes) await authorized(request, route);
    const bytes = route.method === "POST" ? await readBytes(request, route.mostBytes ?? MOST_BODY_BYTES) : null;
    // After the body, or a client that sent it slowly could be answered from a policy that has since changed.
    const caller = await authorized(request, route);
    const input = route.input.safeParse(
      bytes ? parseBody(request, bytes) : Object.fromEntries(new URLSearchParams(query)),
    );
    if (!input.success) throw new HttpError(400, "invalid", issuesInWords(input.error));
    const output = await route.handle(caller, input.data, SESSION_PATH.exec(path)?.[2] ?? "");
    if (route.output) sendJson(response, route.status ?? 200, output);
    else response.writeHead(204).end();
  }

  return (request, response) => {
    const [path = "", query = ""] = (request.url ?? "").split(/\?(.*)/s);
    const requestId = request.headers["x-request-id"];
    if (requestId) response.setHeader("x-request-id", requestId);
    respond(request, response, path, query).catch((thrown: unknown) => {
      const { status, error } = failureOf(thrown);
      if (status === 401) response.setHeader("www-authenticate", 'Bearer realm="rolebook"');
      if (status === 503) response.setHeader("retry-after", "1");
      // AuthZEN's errors are a bare message.
      sendJson(response, status, path.startsWith("/access/") ? error.message : { error });
    });
  };
}
