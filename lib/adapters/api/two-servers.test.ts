// Freshness and races, between two real server processes on one database.
import { once } from "node:events";
import { request } from "node:http";
import { json } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { assign, inherit, role, rule, user } from "@/lib/engine/testing/desk";
import { ask, clientOf } from "@/lib/testing/api";
import { Installation } from "@/lib/testing/installation";
import { newDatabase, query } from "@/lib/testing/postgresql";

let rolebook, servers, keys, apps, admins;
const rounds = Array.from({ length: 20 }, (_, i) => i);
const sorted = async (requests) =>
  (await Promise.all(requests)).map((answer) => answer.status ?? answer).sort();
const must = async (...changes) => expect((await admins[0].change(...changes)).status).toBe(200);

beforeAll(async () => {
  rolebook = new Installation({ DATABASE_URL: await newDatabase() });
  const key = async (name) =>
    (await rolebook.must("key", "create", name, "--role", `rolebook:${name}`)).trim();
  keys = [await key("application"), await key("administrator")];
  servers = await Promise.all([
    rolebook.serve(),
    rolebook.serve({ DATABASE_URL: (await rolebook.must("database", "url")).trim() }),
  ]);
  [apps, admins] = keys.map((token) => servers.map(({ url }) => clientOf(url, token)));
  await must(
    role("Junior", ["small"]),
    role("Senior", ["big"]),
    role("A", ["a"]),
    role("B", ["b"]),
    role("Both", ["draft", "sign"]),
  );
  await must(
    rule("Apart", "static-roles", ["A", "B"]),
    rule("Four eyes", "per-record", ["draft", "sign"]),
    rule("One hat", "session-roles", ["Senior", "Both"]),
  );
});
afterAll(() => rolebook.remove());

test("a revocation or a changed edge is seen at once by the other server, in an open session", async () => {
  await must(user("ann", "Senior"));
  const session = (await apps[1].open("ann", "Senior")).body.id;
  for (const [add, remove, transaction] of [
    [inherit("Senior", "Junior"), "deleteInheritance", "small"],
    [assign("ann", "Senior"), "deassignUser", "big"],
  ]) {
    for (const round of rounds) {
      await must(round % 2 ? { ...add, op: remove } : add);
      if (round % 2 === 0)
        await apps[1].post(`/api/v1/sessions/${session}/roles`, { role: "Senior" });
      expect(await apps[1].may("ann", transaction, { session })).toBe(round % 2 === 0);
    }
  }
});

test("one question under alternating active roles is allowed, denied and allowed", async () => {
  await must(user("bob", "Senior", "Junior"));
  const sessions = [
    (await apps[0].open("bob", "Senior")).body.id,
    (await apps[0].open("bob", "Junior")).body.id,
  ];
  for (const round of [0, 1, 2])
    expect(await apps[1].may("bob", "big", { session: sessions[round % 2] })).toBe(round !== 1);
});

test("a request whose body arrives after a revocation is denied", async () => {
  await must(user("slow", "Senior"));
  const slow = request(`${servers[1].url}/access/v1/evaluation`, {
    method: "POST",
    headers: { authorization: `Bearer ${keys[0]}`, "content-type": "application/json" },
  });
  slow.write(" ");
  expect(await apps[1].may("slow", "big")).toBe(true);
  await must({ op: "deassignUser", user: "slow", role: "Senior" });
  const [response] = await once(slow.end(JSON.stringify(ask("slow", "big"))), "response");
  expect(await json(response)).toEqual({ decision: false });
});

test("an assignment that ends during a session is denied from that instant", async () => {
  await must(user("temp", "Senior"));
  const session = (await apps[0].open("temp", "Senior")).body.id;
  const until = Date.now() + 500;
  await must(assign("temp", "Senior", { until: new Date(until).toISOString() }));
  for (let sent = Date.now(); sent < until + 50; sent = Date.now()) {
    const allowed = await apps[1].may("temp", "big", { session });
    if (sent >= until || Date.now() < until) expect(allowed).toBe(sent < until);
  }
  expect(await apps[1].may("temp", "big", { session })).toBe(false);
});

test("20 equal assignments at once make one row, and of two conflicting ones exactly one wins", async () => {
  await must(user("many"), ...rounds.map((i) => user(`racer${i}`)));
  expect(await sorted(rounds.map((i) => admins[i % 2].change(assign("many", "A"))))).toEqual(
    rounds.map(() => 200),
  );
  expect((await admins[1].get("assignments?user=many")).assignments).toHaveLength(1);
  for (const i of rounds)
    expect(
      await sorted(["A", "B"].map((name, side) => admins[side].change(assign(`racer${i}`, name)))),
    ).toEqual([200, 409]);
});

test("nobody signs what they draft, and no session gets two hats, by racing the servers", async () => {
  await must(user("clerk", "Both", "Senior"));
  const races = rounds.map((i) =>
    sorted(
      ["draft", "sign"].map((action, side) =>
        apps[side].execute("clerk", action, { id: String(i) }),
      ),
    ),
  );
  expect(await Promise.all(races)).toEqual(rounds.map(() => [false, true]));
  for (let round = 0; round < 10; round++) {
    const { id } = (await apps[0].open("clerk")).body;
    expect(
      await sorted(
        ["Both", "Senior"].map((name, side) =>
          apps[side].post(`/api/v1/sessions/${id}/roles`, { role: name }),
        ),
      ),
    ).toEqual([200, 409]);
  }
});

test("with the database gone there is a 503 and no allow; service returns by itself, and a shutdown writes the log", async () => {
  await must(user("last", "Senior"));
  const url = rolebook.settings.DATABASE_URL;
  const name = new URL(url).pathname.slice(1);
  const admin = (text) => query(process.env.TEST_POSTGRESQL_URL, text);
  await admin(`alter database ${name} allow_connections false`);
  await admin(
    `select pg_terminate_backend(pid, 5000) from pg_stat_activity where datname = '${name}'`,
  );
  for (const path of ["/access/v1/evaluation", "/api/v1/executions"])
    expect(await sorted(apps.map((app) => app.post(path, ask("last", "big"))))).toEqual([503, 503]);
  await admin(`alter database ${name} allow_connections true`);
  expect(await sorted(apps.map((app) => app.may("last", "big")))).toEqual([true, true]);
  await Promise.all(servers.map((server) => server.stop()));
  expect(await query(url, "select from decisions where user_name = 'last'")).toHaveLength(2);
  for (const server of servers) for (const key of keys) expect(server.output()).not.toContain(key);
});
