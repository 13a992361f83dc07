import { expect, test } from "vitest";
import { isoOf } from "@/lib/engine/model/instants";
import { isRefusal } from "@/lib/engine/model/refusal";
import { allocate, assign, role, rule, user } from "@/lib/engine/testing/desk";
import { dated, histories, instantOf, sample } from "@/lib/engine/testing/histories";
import { testStore } from "@/lib/testing/stores";

const MINUTE = 60_000;

/** Commits each step a minute after the last, and shows `watch` each instant. */
async function played(history, watch = (...seen) => seen) {
  const db = await testStore();
  for (const [i, { today, changes }] of history.entries()) {
    const at = instantOf(today) + (i + 1) * MINUTE;
    const committed = await db
      .commitAt(at, changes.map(dated))
      .catch((error) => (isRefusal(error) ? null : Promise.reject(error)));
    if (committed) await watch(db, isoOf(at), committed.revision);
  }
  return db;
}

test("each report as of a past revision equals the one taken then", async () => {
  const reports = (db, at) =>
    Promise.all(
      ["access", "holders", "violations", "exceptions"].map((name) => db.report(name, { at })),
    );
  const filled = new Set();
  for (const history of sample(histories, 10)) {
    const taken = [];
    const db = await played(history, async (db, at, revision) =>
      taken.push([at, revision, await reports(db, at)]),
    );
    for (const [at, revision, then] of taken) {
      expect(await reports(db, at)).toEqual(then);
      expect((await db.reportQuery({ at })).revision).toBe(revision);
      then.forEach((rows, i) => rows.length > 0 && filled.add(i));
    }
  }
  expect(filled.size).toBe(4);
}, 60_000);

test("the access at one date, with the changes up to another, is the access at the other", async () => {
  const causes = new Set();
  for (const history of sample(histories, 10, 1993)) {
    const db = await played(history);
    const access = async (at) =>
      [
        ...new Set((await db.report("access", { at })).map(([who, what]) => `${who} ${what}`)),
      ].sort();
    const from = isoOf(instantOf(0) + 6 * MINUTE);
    const to = isoOf(instantOf(30));
    const held = new Set(await access(from));
    // One change has a row for each of its units.
    const rows = await db.report("changes", { from, to });
    const changes = new Map(rows.map((row) => [row.slice(0, 7).join(), row]));
    for (const [, who, change, what, by] of changes.values()) {
      expect(held.has(`${who} ${what}`), `${who} ${change} ${what}`).toBe(change !== "gained");
      if (change === "gained") held.add(`${who} ${what}`);
      if (change === "lost") held.delete(`${who} ${what}`);
      causes.add(by);
    }
    expect([...held].sort()).toEqual(await access(to));
  }
  expect([...causes].sort()).toEqual(["The calendar", "tester"]);
}, 60_000);

test("access that came and went by the calendar alone shows, with nobody's name on it", async () => {
  const db = await testStore();
  await db.commitAt(
    instantOf(0),
    role("Locum", ["treat"]),
    user("ann"),
    assign("ann", "Locum", { from: "2030-01-05", until: "2030-01-08" }),
  );
  expect(
    (await db.report("changes", { from: "2030-01-02", to: "2030-02-01" })).map((row) =>
      row.slice(0, 5),
    ),
  ).toEqual([
    ["2030-01-05T00:00:00.000Z", "ann", "gained", "treat", "The calendar"],
    ["2030-01-08T00:00:00.000Z", "ann", "lost", "treat", "The calendar"],
  ]);
});

test("reports reach across an import that is too large to hold", async () => {
  const db = await testStore();
  await db.commitAt(
    instantOf(0),
    role("Nurse", ["dress"]),
    role("Locum", ["treat"]),
    user("ann", "Nurse"),
    user("bob", "Nurse"),
  );
  const joiners = Array.from({ length: 10_500 }, (_, i) => `u${i}`);
  await db.commitAt(
    instantOf(2),
    joiners.flatMap((name) => user(name, "Nurse")),
    { op: "deleteUser", user: "bob" },
    assign("ann", "Locum", { from: "2030-01-04", until: "2030-01-08" }),
  );
  await db.commitAt(instantOf(5), { op: "deassignUser", user: "u7", role: "Nurse" });

  const holders = async (day) =>
    (await db.report("access", { at: isoOf(instantOf(day)) })).map(([name]) => name);
  expect(await holders(1)).toEqual(["ann", "bob"]);
  expect(await holders(2)).toEqual(["ann", ...joiners]);
  const changes = await db.report("changes", { from: "2030-01-02", to: "2030-02-01" });
  expect(
    changes.map(([when, ...row]) => [when.slice(8, 10), ...row.slice(0, 3)].join(" ")),
  ).toEqual([
    ...joiners.map((name) => `03 ${name} gained dress`),
    "03 bob lost dress",
    "04 ann gained treat",
    "06 u7 lost dress",
    "08 ann lost treat",
  ]);
}, 60_000);

test("binding more to a transaction widens it for its holders", async () => {
  const db = await testStore();
  const binding = (...modes) => ({
    op: "addTransaction",
    transaction: "t",
    access: [{ object: "ledger", modes }],
  });
  await db.commitAt(instantOf(0), role("R", ["t"]), binding("read"), user("ann", "R"));
  await db.commitAt(instantOf(2), binding("read", "write"));
  expect(
    (await db.report("changes", { from: "2030-01-02", to: "2030-02-01" })).map((row) =>
      row.slice(1, 4),
    ),
  ).toEqual([["ann", "widened", "t"]]);
});

test("a report can show all, and refuses a choice that it does not have", async () => {
  const db = await testStore();
  await db.commit(
    role("A"),
    role("B"),
    user("ann", "A", "B"),
    rule("Apart", "static-roles", ["A", "B"], { mode: "monitor" }),
  );
  expect(await db.report("violations", { show: "all" })).toHaveLength(1);
  await expect(db.report("violations", { show: "broken" })).rejects.toThrow("one of monitored");
  await expect(db.report("least-privilege", { at: "2999-01-01" })).rejects.toThrow(
    "only for the present",
  );
});

test("who can touch an object goes by the modes that each allocation gives", async () => {
  const db = await testStore();
  const access = (...modes) => [{ object: "chart", modes }];
  await db.commit(
    { op: "addTransaction", transaction: "open", access: access("read", "write") },
    role("Doctor"),
    role("Clerk"),
    allocate("Doctor", "open"),
    allocate("Clerk", "open", { access: access("read") }),
    user("dee", "Doctor"),
    user("cy", "Clerk"),
  );
  expect(await db.report("access", { object: "chart" })).toEqual([
    ["cy", "open", expect.stringContaining("Clerk"), "chart", "read"],
    ["dee", "open", "Doctor", "chart", "read, write"],
  ]);
  expect(
    (await db.report("access", { object: "chart", mode: "write" })).map(([name]) => name),
  ).toEqual(["dee"]);
});

test.each([{ at: "yesterday" }, { user: "ann" }, { from: "2030-01-02", to: "2030-01-01" }])(
  "the filter %j is refused, and not passed over",
  async (query) => {
    await expect((await testStore()).report("access", query)).rejects.toSatisfy(isRefusal);
  },
);
