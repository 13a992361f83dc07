import { expect, test } from "vitest";
import { jobRunner } from "@/lib/adapters/jobs/run";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { toPlainText } from "@/lib/engine/model/words";
import { assign, role, rule, unit, user } from "@/lib/engine/testing/desk";
import { cellText } from "@/lib/features/views/report";
import { commitChanges } from "@/lib/store/commit";
import { logDecisions } from "@/lib/testing/decisions";
import { setUpStore, testStore } from "@/lib/testing/stores";
import { REPORTS, trailFilter } from "./report-catalogue";
import { parseReportQuery } from "./reports/report-query";
import { listEntries } from "./trail/entry-view";
import { verifyTrail } from "./trail/verify";

const TREE = [unit("North"), unit("Leeds", "North"), unit("York", "North"), unit("South")];
const teller = (name, unit) => assign(name, "Teller", { unit });
const deassign = (user, unit) => ({ op: "deassignUser", user, role: "Teller", unit });

async function bank() {
  const db = await setUpStore();
  await db.commit(TREE, role("Teller", ["pay"]), user("ann"), user("bob"), user("cy"));
  const { units, users } = await db.policy();
  const idOf = (name) => String((units.named(name) ?? users.named(name)).id);
  const limited = (top, query = {}) =>
    parseReportQuery({ store: db.store, runJob: jobRunner(db.store) }, query, [Number(idOf(top))]);
  return {
    ...db,
    idOf,
    limited,
    because: (reason, ...changes) => commitChanges(db.store, { actor: db.root, changes, reason }),
    async within(top, name, query = {}) {
      const rows = [];
      for await (const row of (await REPORTS[name](await limited(top, query))).rows)
        rows.push(row.map(cellText));
      return rows;
    },
  };
}

const brief = (rows) =>
  rows
    .filter((row) => row[3] === "pay")
    .map((row) => `${row[1]} ${row[2]} at ${row[8] || "*"}, then ${row[7]}`);

test("changes show an assignment that narrows to a unit, and who gains and loses by a move", async () => {
  const db = await bank();
  await db.commit(teller("ann"), teller("bob", "North"), teller("cy", "South"));
  await db.commit(deassign("ann", null), teller("ann", "Leeds"));
  await db.commit({ op: "updateUnit", unit: "York", parent: "South" });
  await db.commit(deassign("ann", "Leeds"));
  expect(brief(await db.report("changes"))).toEqual([
    "ann gained at *, then everywhere",
    "bob gained at North, then North",
    "cy gained at South, then South",
    "ann narrowed at *, then Leeds",
    "bob narrowed at York, then North",
    "cy widened at York, then South",
    "ann lost at Leeds, then nowhere",
  ]);
  expect(brief(await db.report("changes", { unit: db.idOf("Leeds") }))).toEqual([
    "ann gained at *, then everywhere",
    "bob gained at North, then North",
    "ann narrowed at *, then Leeds",
    "ann lost at Leeds, then nowhere",
  ]);
  expect(brief(await db.within("Leeds", "changes"))).toEqual([
    "ann gained at Leeds, then Leeds",
    "ann lost at Leeds, then nowhere",
  ]);
});

test("changes name the unit even if every unit has since been deleted, and only if there was one", async () => {
  const db = await testStore();
  await db.commit(role("Teller", ["pay"]), user("ann", "Teller"), user("bob"));
  expect((await db.report("changes"))[0]).toHaveLength(7);
  await db.commit(unit("Leeds"), teller("bob", "Leeds"));
  await db.commit(deassign("bob", "Leeds"), { op: "deleteUnit", unit: "Leeds" });
  expect((await db.report("changes")).map((row) => row.at(-1))).toEqual(["", "Leeds", "Leeds"]);
});

test("the trail verifies with units, and finds a unit or an assignment that SQL moved", async () => {
  const db = await bank();
  await db.commit(teller("ann", "Leeds"), teller("ann", "York"));
  expect((await verifyTrail(db.store.db)).faults).toEqual([]);
  await db.sql("update units set parent_id = $1 where name = 'South'", db.idOf("Leeds"));
  await db.sql("update assignments set unit_id = null where unit_id = $1", db.idOf("York"));
  expect((await verifyTrail(db.store.db)).faults.map((fault) => fault.split(": ")[1])).toEqual([
    "Moved the unit South under Leeds.",
    "Removed ann from Teller at York.",
    "Assigned ann to Teller.",
  ]);
});

test("the trail, filtered by a unit, has what reaches it and what lies below", async () => {
  const db = await bank();
  await db.commit(teller("ann", "North"), teller("bob", "York"));
  await db.commit(teller("bob", "South"));
  await db.commit(teller("cy"));
  const rows = await db.report("trail", { unit: db.idOf("Leeds") });
  expect(rows.map((row) => [row[6], row.at(-1)])).toEqual([
    ["Assigned cy to Teller", ""],
    ["Assigned ann to Teller at North", "North"],
    ["Added the unit North", ""],
    ["Added the unit Leeds under North", ""],
    [expect.stringContaining("Assigned root to"), ""],
  ]);
});

test("under a limit the trail shows no other assignment, nor a reason that may be about one", async () => {
  const db = await bank();
  await db.because("Starts in Leeds", teller("ann", "Leeds"));
  await db.because("Bob covers the South", teller("cy", "Leeds"), teller("bob", "South"));
  await db.because("Promoted", teller("ann", "North"), teller("ann"));
  const entries = async (query = {}) =>
    (await listEntries(db.store.db, trailFilter(await db.limited("Leeds", query)), {})).rows.map(
      ({ entry, lines }) => [entry.reason, ...lines.map(({ sentence }) => toPlainText(sentence))],
    );
  expect(await entries()).toEqual([
    [null, "Assigned cy to Teller at Leeds"],
    ["Starts in Leeds", "Assigned ann to Teller at Leeds"],
  ]);
  expect(await entries({ user: db.idOf("bob") })).toEqual([]);

  const everything = JSON.stringify(
    await Promise.all(
      ["access", "holders", "violations", "changes", "trail"].map((name) =>
        db.within("Leeds", name),
      ),
    ),
  );
  expect(everything).toContain("Starts in Leeds");
  expect(everything).not.toMatch(new RegExp(`bob|South|North|Promoted|${ADMINISTRATOR}`));
});

test("a report that can't keep to a limit is refused, and so is a filter outside it", async () => {
  const db = await bank();
  for (const name of [
    "exceptions",
    "dynamic-conflicts",
    "least-privilege",
    "decisions",
    "evidence",
  ])
    await expect(db.within("Leeds", name), name).rejects.toThrow("the whole organisation");
  await expect(db.limited("Leeds", { unit: db.idOf("North") })).rejects.toThrow("your own units");
});

test("decisions show the unit that was named and the one that granted, and are filtered by the first", async () => {
  const db = await bank();
  await db.commit(
    role("Checker", ["check"]),
    teller("ann", "North"),
    rule("Two people", "per-record", ["pay", "check"], { mode: "monitor" }),
  );
  await logDecisions(
    db,
    Date.now() - 1000,
    "ann pay Leeds",
    "ann pay South",
    "ann pay Hull",
    "ann pay",
  );
  const rows = await db.report("decisions");
  expect(rows.map((row) => [row[2], row[3], row.at(-1)]).reverse()).toEqual([
    ["pay on thing:1", "allowed", "Leeds"],
    ["pay on thing:1", "denied", "South"],
    ['pay on thing:1, at the unknown unit "Hull"', "denied", ""],
    ["pay on thing:1", "denied", ""],
  ]);
  const north = { unit: db.idOf("North") };
  expect((await db.report("decisions", north)).map((row) => row[4])).toEqual([
    "Through Teller at North. It breaks Two people, which was monitored.",
  ]);
  expect((await db.report("dynamic-conflicts", north)).map((row) => row.at(-1))).toEqual(["Leeds"]);
  expect(await db.report("dynamic-conflicts", { unit: db.idOf("South") })).toEqual([]);
});
