import { once } from "node:events";
import { createServer } from "node:http";
import { resolve } from "node:path";
import express from "express";
import { Hono } from "hono";
import ts from "typescript";
import { expect, onTestFinished, test, vi } from "vitest";
import { assign, Desk, role, unit, user } from "@/lib/engine/testing/desk";
import { createKey } from "@/lib/features/applications/keys";
import { actionTypes } from "@/lib/features/files/action-types";
import { testApi } from "@/lib/testing/api";
import { OPERATOR } from "@/lib/testing/stores";
import { RolebookClient } from "./client";

async function bank() {
  const api = await testApi([
    unit("Leeds"),
    role("Teller", ["pay"]),
    user("ann", "Teller"),
    user("bob"),
    assign("bob", "Teller", { unit: "Leeds" }),
  ]);
  const key = await createKey(api.store, OPERATOR, { name: "app", role: "rolebook:application" });
  return { ...api, client: new RolebookClient({ url: api.origin, key, timeoutMs: 60_000 }) };
}

const pay = (user, more = {}) => ({
  user,
  action: "pay",
  resource: { type: "till", id: "1" },
  ...more,
});

test("checks in one tick share a request, and each gets its own answer", async () => {
  const { client, app } = await bank();
  const session = (await app.open("ann")).body.id;
  const sent = vi.spyOn(globalThis, "fetch");
  const later = async (request) => client.isAllowed(await request);
  expect(
    await Promise.all([
      client.isAllowed(pay("ann", { session })),
      client.isAllowed(pay("ann")),
      later(pay("bob")),
      later(pay("bob", { unit: "Leeds" })),
    ]),
  ).toEqual([false, true, false, true]);
  expect(sent).toHaveBeenCalledTimes(1);

  const users = Array.from({ length: 1200 }, (_, i) => (i % 3 ? "ann" : "bob"));
  expect(await Promise.all(users.map((name) => client.isAllowed(pay(name))))).toEqual(
    users.map((name) => name === "ann"),
  );
  expect(sent).toHaveBeenCalledTimes(4);
});

test("a bad request fails alone", async () => {
  const { client } = await bank();
  const having = (properties) => pay("ann", { resource: { type: "till", id: "1", properties } });
  const deep = Array.from({ length: 40 }).reduce((inner) => ({ inner }), {});
  for (const [bad, code] of [
    [pay(7), "invalid"],
    [having({ amount: 1n }), "invalid"],
    [having(deep), "invalid"],
    [having({ text: "x".repeat(2 ** 20) }), "too-large"],
  ]) {
    const settled = await Promise.allSettled(
      [pay("ann"), bad, pay("bob")].map((each) => client.isAllowed(each)),
    );
    expect(settled.map(({ value, reason }) => value ?? reason.code)).toEqual([true, code, false]);
  }
});

test("the guards let only an allow through, in Hono and in Express", async () => {
  const { client, sql } = await bank();
  const down = new RolebookClient({ url: "http://127.0.0.1:1", key: "k" });
  const asking = (name) => {
    if (name === "thrower") throw undefined;
    return name ? pay(name) : null;
  };
  const onError = vi.fn();
  const hono = new Hono();
  const app = express();
  for (const [path, rolebook] of [
    ["/up", client],
    ["/down", down],
  ]) {
    hono.get(
      path,
      rolebook.guard(
        (c) => asking(c.req.query("as")),
        (c) => c.text("paid"),
        { onError },
      ),
    );
    app.get(
      path,
      rolebook.middleware((request) => asking(request.query.as), { execute: true }),
      (_request, response) => response.send("paid"),
    );
  }
  app.set("env", "test");
  const server = createServer(app).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const viaExpress = (path) => fetch(`http://127.0.0.1:${server.address().port}${path}`);

  const paths = ["/up?as=ann", "/up?as=bob", "/up", "/down?as=ann"];
  for (const [get, executions] of [
    [hono.request, 0],
    [viaExpress, 1],
  ]) {
    const responses = await Promise.all(paths.map((path) => get(path)));
    expect(responses.map(({ status }) => status)).toEqual([200, 403, 401, 503]);
    expect(await sql("table executions")).toHaveLength(executions);
  }
  expect(onError.mock.calls.map(([error]) => error.code)).toEqual(["unreachable"]);
  expect((await viaExpress("/up?as=thrower")).status).toBe(500);
});

test("with the policy's types, a misspelt action, type or mode does not compile", () => {
  const bind = (transaction, action, object, modes) => ({
    op: "addTransaction",
    transaction,
    action,
    access: [{ object, modes }],
  });
  const { policy } = new Desk(
    bind("Open", "open", "file", ["read", "write"]),
    bind("Open log", "open", "log:today", ["read"]),
    { op: "addTransaction", transaction: 'say "hi" \\ */' },
  );
  const calls = {
    'action: "open", resource: { type: "log", id }, mode: "read"': true,
    'action: `say "hi" \\\\ */`, resource: { type: "any", id }, mode: "any"': true,
    'action: "opne", resource: { type: "file", id }': false,
    'action: "open", resource: { type: "fiel", id }': false,
    'action: "open", resource: { type: "file", id }, mode: "raed"': false,
    'action: "rolebook:edit-policy", resource: { type: "file", id }': false,
  };
  const lines = [
    'import { RolebookClient } from "./client"; declare const id: string;',
    "declare const typed: RolebookClient<RolebookActions>, untyped: RolebookClient;",
    "void untyped.isAllowed({ user: id, action: id, resource: { type: id, id }, mode: id });",
    ...Object.keys(calls).map((call) => `void typed.isAllowed({ user: id, ${call} });`),
  ];
  const file = resolve("dist/caller.ts");
  const options = { strict: true, types: [], skipLibCheck: true, module: ts.ModuleKind.Preserve };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) =>
    resolve(name) === file ? [...lines, actionTypes(policy)].join("\n") : readFile(name);
  const program = ts.createProgram([file], options, host);
  const source = program.getSourceFile(file);
  const refused = program
    .getSemanticDiagnostics(source)
    .map(({ start }) => source.getLineAndCharacterOfPosition(start).line);
  expect(refused).toEqual(Object.values(calls).flatMap((compiles, i) => (compiles ? [] : i + 3)));
});
