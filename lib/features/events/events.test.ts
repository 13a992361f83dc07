import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import Ajv from "ajv/dist/2020";
import { expect, onTestFinished, test } from "vitest";
import { openApiDocument } from "@/lib/adapters/api/documents";
import { restore } from "@/lib/features/backup/restore";
import { testApi } from "@/lib/testing/api";
import { Installation } from "@/lib/testing/installation";
import { livedIn } from "@/lib/testing/lived-in";
import { testStore } from "@/lib/testing/stores";
import { START } from "./cursor";
import { followEvents, readerLags, startReader } from "./follow";
import { latestCursor, readEvents } from "./read";

const users = (count, prefix = "user") =>
  Array.from({ length: count }, (_, index) => ({ op: "addUser", user: `${prefix}${index}` }));

async function eventsAfter(db, after, limit = 1000) {
  const { events, next } = await readEvents(db, after, limit);
  if (events.length === 0) return [];
  return [...events.map(({ event }) => event), ...(await eventsAfter(db, next, limit))];
}

/** Every entry has events, and each of them is as OpenAPI says. */
async function checkedHistory({ store, sql }) {
  const events = JSON.parse(JSON.stringify(await eventsAfter(store.db, START)));
  const [{ entries }] = await sql("select count(*)::int as entries from trail_entries");
  expect(new Set(events.map(({ id }) => id.split("_")[1])).size).toBe(entries);
  const { schemas } = openApiDocument().components;
  const ajv = new Ajv({ validateFormats: false });
  for (const event of events)
    expect(ajv.validate(schemas[event.type], event), `${event.type}: ${ajv.errorsText()}`).toBe(
      true,
    );
  return events;
}

test("an event has the names of its time, and a change says what was there before", async () => {
  const { store, commit } = await testStore();
  await commit({ op: "addUser", user: "ann" }, { op: "addRole", role: "Payer" });
  const cursor = await latestCursor(store.db);
  await commit({ op: "assignUser", user: "ann", role: "Payer", until: "2999-01-01T00:00:00Z" });
  await commit({ op: "updateUser", user: "ann", name: "anne" });
  await commit({ op: "deleteRole", role: "Payer" });
  await commit({ op: "offboardUser", user: "anne" });
  const events = await eventsAfter(store.db, cursor);
  expect(events[0]).toEqual({
    id: expect.stringMatching(/^evt_\w+$/),
    type: "assignment.added",
    at: expect.stringMatching(/Z$/),
    revision: 3,
    actor: { name: "tester", via: "command", roles: [] },
    data: {
      user: "ann",
      role: "Payer",
      unit: null,
      from: null,
      until: "2999-01-01T00:00:00.000Z",
      except: [],
      comment: null,
    },
  });
  expect(events.slice(1)).toMatchObject([
    { type: "user.changed", data: { name: "anne" } },
    { type: "assignment.removed", data: { user: "anne", role: "Payer" } },
    { type: "role.removed", data: { name: "Payer" } },
    { type: "user.disabled", data: { name: "anne", previous: { enabled: true } } },
  ]);
  expect(events[1].data.previous).toEqual({ name: "ann" });
});

test("a cursor can stand anywhere in a large entry, and ids sort in commit order", async () => {
  const { store, commit } = await testStore();
  const cursor = await latestCursor(store.db);
  await commit(users(3000));
  await commit(users(1, "last"));
  const events = await eventsAfter(store.db, cursor);
  const ids = events.map(({ id }) => id);
  expect([new Set(ids).size, ids]).toEqual([3001, ids.toSorted()]);
  expect(await eventsAfter(store.db, cursor, 333)).toEqual(events);
  for (const index of [0, 998, 999, 1000, 2999]) {
    const {
      events: [only],
      next,
    } = await readEvents(store.db, ids[index], 1);
    expect([only.event, next]).toEqual([events[index + 1], ids[index + 1]]);
  }
  expect(await latestCursor(store.db)).toBe(ids.at(-1));
});

test("the feed is for readers of the trail, and refuses a cursor that is not its own", async () => {
  const { app, admin, auditor } = await testApi(users(1));
  const other = await testApi(users(1, "other"));
  const status = async (query, client = auditor) =>
    (await client.send("GET", `/api/v1/events?${query}`)).status;
  expect([await status("", app), await status("", admin), await status("after=&limit=")]).toEqual([
    403, 200, 200,
  ]);

  const { events, next } = await auditor.get("events?after=now");
  expect([events, await auditor.get(`events?after=${next}`)]).toEqual([[], { events: [], next }]);
  await admin.change(users(1, "new"));
  expect((await auditor.get(`events?after=${next}`)).events).toMatchObject([
    { type: "user.added", actor: { name: "admin", via: "api", roles: ["rolebook:administrator"] } },
  ]);

  for (const query of ["after=12", `after=${next}0`, "limit=0", "limit=1001", "since=1"])
    expect([query, await status(query)]).toEqual([query, 400]);
  const foreign = [
    (await other.auditor.get("events?after=now")).next,
    next.replace("_00000000_", "_00000001_"),
    next.replace("_00000000_", "_99999999_"),
    next.replace("evt_0", "evt_9"),
  ];
  for (const cursor of foreign)
    expect((await auditor.get(`events?after=${cursor}`)).error).toMatchObject({
      code: "stale",
      message: expect.stringContaining("not in this trail"),
    });
});

test("a lived-in history yields typed events, with no secret", async () => {
  const original = await livedIn();
  const events = await checkedHistory(original);
  expect(events.filter(({ type }) => type === "entry.untyped")).toEqual([]);
  expect(events.find(({ type }) => type === "request.made").data).toMatchObject({
    user: expect.any(String),
    role: expect.any(String),
  });
  const secrets = await original.sql(
    "select token_hash as secret from api_keys union select hash from passwords",
  );
  for (const { secret } of secrets) expect(JSON.stringify(events)).not.toContain(secret);
});

test("the entries of release 0.1.0 yield events too", async () => {
  const rolebook = new Installation();
  onTestFinished(() => rolebook.remove());
  const stored = readFileSync(join(import.meta.dirname, "../backup/released/0.1.0/backup.jsonl"));
  const old = await testStore();
  await restore(old.store.db, rolebook.file("all.gz", gzipSync(stored)));
  const events = await checkedHistory(old);
  expect(events.map(({ type }) => type)).toEqual(
    expect.arrayContaining(["assignment.added", "account.password-set"]),
  );
  expect(events.find(({ data }) => data.kind === "request-made")).toMatchObject({
    type: "entry.untyped",
    data: { text: expect.stringContaining(" asked for ") },
  });
});

test("a stored reader gets each event once, across instances, failures and back-pressure", async () => {
  const { store, commit, another } = await testStore();
  await startReader(store.db, "test");
  await commit(users(1200));
  const seen = [];
  const follower = (room) => ({
    isFull: async () => seen.length >= room,
    handle: async (_tx, events) => void seen.push(...events.map(({ event }) => event.data.name)),
  });
  const failing = { ...follower(1), handle: () => Promise.reject(new Error("failed")) };
  await expect(followEvents(store.db, "test", failing)).rejects.toThrow("failed");
  await followEvents(store.db, "test", follower(1));
  expect([seen.length, await readerLags(store.db)]).toEqual([500, new Map([["test", 1]])]);

  const instances = [store, (await another()).store];
  await Promise.all(instances.map(({ db }) => followEvents(db, "test", follower(Infinity))));
  expect(seen).toEqual(users(1200).map(({ user }) => user));
  expect(await readerLags(store.db)).toEqual(new Map([["test", 0]]));
});
