// What the decision API and SCIM share.
import type { IncomingMessage, ServerResponse } from "node:http";
import { findKeyCaller } from "../applications/caller";
import type { KeyCaller } from "../applications/caller";
import type { DecisionLog } from "../decisions/log";
import { labelOf } from "../engine/built-ins";
import type { BuiltInTransaction } from "../engine/built-ins";
import type { Settings } from "../settings";
import { decideFor } from "../store/actor";
import type { Store } from "../store/store";
import { HttpError } from "./route";

export function splitUrl({ url = "" }: IncomingMessage): [path: string, query: string] {
  const mark = url.indexOf("?");
  return mark < 0 ? [url, ""] : [url.slice(0, mark), url.slice(mark + 1)];
}

export function sendJson(response: ServerResponse, status: number, body: unknown, type = "application/json"): void {
  const text = JSON.stringify(body);
  response.writeHead(status, {
    "content-type": type,
    "content-length": Buffer.byteLength(text),
    "cache-control": "no-store",
  });
  response.end(text);
}

export function sendFailure(response: ServerResponse, status: number, body: unknown, type?: string): void {
  if (status === 401) response.setHeader("www-authenticate", 'Bearer realm="rolebook"');
  if (status === 503) response.setHeader("retry-after", "1");
  sendJson(response, status, body, type);
}

/** Behind a proxy that is ROLEBOOK_URL. Otherwise it is whatever name the client reached this server by. */
export function originOf({ headers }: IncomingMessage, { url, isUrlSet }: Settings): string {
  return !isUrlSet && /^[\w.:[\]-]+$/.test(headers.host ?? "") ? `http://${headers.host}` : url;
}

/** The key's role must allow one of `needs`. */
export async function authorizeKey(
  store: Store,
  log: DecisionLog,
  { headers }: IncomingMessage,
  needs: readonly BuiltInTransaction[],
): Promise<KeyCaller> {
  const token = /^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1];
  const caller = token ? await findKeyCaller(store, log, token) : null;
  if (!caller) throw new HttpError(401, "unauthorized", "A valid key is needed, as Authorization: Bearer KEY.");
  if (needs.some((transaction) => decideFor(caller.policy, caller.actor, transaction, caller.at).allowed))
    return caller;
  throw new HttpError(403, "forbidden", `This key's role does not allow "${labelOf(needs[0] ?? "")}".`);
}
