import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";
import { requestHandler } from "@/lib/adapters/server/handle-request";
import { metricsOf } from "@/lib/adapters/server/metrics";
import { createKey } from "@/lib/features/applications/keys";
import { DecisionLog } from "@/lib/features/decisions/log";
import { OPERATOR, testStore } from "./stores";

export const ask = (
  user,
  action,
  { type = "record", id = "1", mode, properties, ...context } = {},
) => ({
  subject: { type: "user", id: user },
  action: { name: action, ...(mode && { properties: { mode } }) },
  resource: { type, id, properties },
  context,
});

/** Requests to one server with one key. A body that is text goes as it is. */
export function clientOf(url, key) {
  async function send(method, path, body = undefined, headers = {}) {
    const response = await fetch(url + path, {
      method,
      headers: {
        "content-type": "application/json",
        ...(key && { authorization: `Bearer ${key}` }),
        ...headers,
      },
      body: typeof body === "object" && !Buffer.isBuffer(body) ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    return {
      status: response.status,
      headers: response.headers,
      body: response.headers.get("content-type")?.includes("json")
        ? JSON.parse(text)
        : text || undefined,
    };
  }
  const post = (...request) => send("POST", ...request);
  return {
    send,
    post,
    get: async (path) => (await send("GET", `/api/v1/${path}`)).body,
    may: async (...question) =>
      (await post("/access/v1/evaluation", ask(...question))).body.decision,
    execute: async (...question) =>
      (await post("/api/v1/executions", ask(...question))).body.decision,
    open: (user, ...roles) => post("/api/v1/sessions", { user, roles }),
    change: (...changes) => post("/api/v1/changes", { changes: changes.flat() }),
  };
}

/** The API in this process, on a store of its own, with a key for each built-in role. */
export async function testApi(changes, db = undefined) {
  db ??= await testStore();
  await db.commit(...changes);
  const log = new DecisionLog(db.store.db);
  const server = createServer(
    requestHandler(
      db.store,
      log,
      metricsOf(db.store, log),
      { url: "", isUrlSet: false },
      (_, response) => response.writeHead(404).end(),
    ),
  ).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(async () => {
    server.close().closeAllConnections();
    await log.flush();
  });
  const url = `http://127.0.0.1:${server.address().port}`;
  const keyed = async (name, role, more = {}, maker = OPERATOR) =>
    clientOf(url, await createKey(db.store, maker, { name, role: `rolebook:${role}`, ...more }));
  const app = await keyed("app", "application");
  const admin = await keyed("admin", "administrator");
  const auditor = await keyed("auditor", "auditor");
  return { ...db, log, origin: url, keyed, app, admin, auditor };
}

/** A directory, as Entra ID or Okta would speak to `/scim/v2`. */
export function directoryOf({ send }) {
  const scim = (method, path, body) =>
    send(method, `/scim/v2/${path}`, body, {
      "content-type": "application/scim+json; charset=utf-8",
    });
  const patch = (path, ...Operations) =>
    scim("PATCH", path, { schemas: ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], Operations });
  const members = (ids) => ids.map((value) => ({ value }));
  return {
    scim,
    patch,
    get: async (path) => (await scim("GET", path)).body,
    addUser: async (userName, more = {}) =>
      (await scim("POST", "Users", { userName, ...more })).body.id,
    addGroup: async (displayName, ...ids) =>
      (await scim("POST", "Groups", { displayName, members: members(ids) })).body.id,
    join: (group, ...ids) =>
      patch(`Groups/${group}`, { op: "Add", path: "members", value: members(ids) }),
    leave: (group, ...ids) =>
      patch(`Groups/${group}`, { op: "Remove", path: "members", value: members(ids) }),
    setActive: (id, active) => patch(`Users/${id}`, { op: "replace", value: { active } }),
  };
}
