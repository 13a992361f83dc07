import { expect, onTestFinished, test, vi } from "vitest";
import { connect } from "@/db/connection";
import { putLinks } from "@/db/bulk";
import { assignments } from "@/db/schema/policy";
import { onProgress } from "@/lib/base/progress";
import { decide } from "@/lib/engine/decisions/decide";
import { assign, role, user } from "@/lib/engine/testing/desk";
import { factsOf } from "@/lib/engine/testing/histories";
import { WRITE_HOOKS } from "@/lib/features/write-hooks";
import { OPERATOR, testStore } from "@/lib/testing/stores";
import { commitInWrite } from "./commit";
import { loadPolicy } from "./load";
import { Store } from "./store";
import * as trail from "./trail-read";

const NAMES = Array.from({ length: 2100 }, (_, i) => `u${i}`);
const LARGE = [
  ...NAMES.flatMap((name) => user(name, "Clerk")),
  { op: "deassignUser", user: "ann", role: "Clerk" },
];
const may = ({ policy }, user) =>
  decide(policy, { user, transaction: "file", at: Date.now() }).allowed;

/** A second instance, and a large change whose writer lets it prepare before going on to `end`. */
async function preparedFor(end, meddle = async (db) => void db) {
  const db = await testStore();
  await db.commit(role("Clerk", ["file"]), user("ann", "Clerk"));
  const other = new Store(connect(db.url), WRITE_HOOKS);
  onTestFinished(() => other.db.$client.end());
  const old = await other.current();
  expect(may(old, "ann")).toBe(true);
  async function prepare() {
    await expect
      .poll(async () => (await db.sql("select from staged_parts")).length, { timeout: 60_000 })
      .toBeGreaterThan(0);
    await meddle(db);
    await other.prepareStaged();
    expect([may(await other.current(), "ann"), may(await other.current(), "u7")]).toEqual([
      true,
      false,
    ]);
  }
  const hooks = { ...WRITE_HOOKS, afterSave: [prepare, end] };
  const written = db.store.write(OPERATOR, (write) =>
    commitInWrite({ ...write, hooks }, { actor: OPERATOR, changes: LARGE }),
  );
  return { db, other, old, written };
}

test("a large change is replayed before its commit, and counts from the commit on", async () => {
  const { db, other, old, written } = await preparedFor(async () => {});
  const { revision } = await written;
  await db.commit({ op: "deassignUser", user: "u8", role: "Clerk" });
  const replays = vi.spyOn(trail, "changesSince");
  const now = await other.current();
  expect(replays.mock.calls.map(([, since]) => since)).toEqual([revision]);
  expect(["ann", "u7", "u8"].map((name) => [may(old, name), may(now, name)])).toEqual([
    [true, false],
    [false, true],
    [false, false],
  ]);
  expect(factsOf(now.policy)).toEqual(factsOf(await loadPolicy(db.store.db)));
  expect(await db.sql("table staged_parts")).toEqual([]);
});

test("a prepared change that is rolled back never counts", async () => {
  const { db, other, written } = await preparedFor(() =>
    Promise.reject(new Error("The disk is full.")),
  );
  await expect(written).rejects.toThrow("The disk is full.");
  await db.commit(user("bob", "Clerk"));
  const now = await other.current();
  expect(["ann", "bob", "u7"].map((name) => may(now, name))).toEqual([true, true, false]);
});

test("a staged copy that differs from the trail is not taken up", async () => {
  const { other, written } = await preparedFor(
    async () => {},
    (db) => db.sql(`update staged_parts set body = replace(body, '"name":"u7"', '"name":"eve"')`),
  );
  await written;
  const now = await other.current();
  expect([may(now, "eve"), may(now, "u7")]).toEqual([false, true]);
});

test("very many links are saved with progress, and one that dangles is still refused", async () => {
  const db = await testStore();
  const roles = ["a", "b", "c", "d", "e"];
  const seen = [];
  onProgress((progress) => seen.push(progress));
  onTestFinished(() => onProgress(undefined));
  const { after, effects } = await db.commit(
    roles.flatMap((name) => role(name)),
    NAMES.flatMap((name) => user(name, ...roles)),
  );
  const saved = seen.filter(({ step }) => step === "saving").map(({ count }) => count.done);
  expect(saved.slice(-3)).toEqual([2105, 12_105, effects.length]);

  const links = after.assignmentsByUser.all();
  const put = (all) =>
    db.store.write(OPERATOR, ({ tx }) =>
      putLinks(tx, assignments, all, {
        key: ["user", "role", "unit"],
        toRow: (link) => ({ ...link, source: "direct" }),
        onSaved() {},
      }),
    );
  for (const field of ["user", "role", "unit"])
    await expect(put([...links, { ...links[0], [field]: 999_999 }])).rejects.toThrow(
      /refers to something that is not stored/,
    );
  expect(await db.sql("select from assignments")).toHaveLength(10_500);
  await db.commit(assign("u0", "a", { until: "2900-01-01" }));
  await expect(db.sql("delete from roles")).rejects.toThrow(/foreign key/);
});
