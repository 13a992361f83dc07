import { expect, test } from "vitest";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { isoOf } from "@/lib/engine/model/instants";
import { Policy } from "@/lib/engine/state/policy";
import { reaches } from "@/lib/engine/state/unit-tree";
import {
  allocate,
  assign,
  Desk,
  exception,
  NOW,
  role,
  rule,
  unit,
  user,
} from "@/lib/engine/testing/desk";
import { histories, instantOf, play, sample } from "@/lib/engine/testing/histories";
import { cellText, stamped } from "@/lib/features/views/report";
import { limitTo } from "@/lib/features/views/unit-scope";
import { accessReport, accessRows } from "./access";
import { reportFile } from "./files";
import { holdersReport } from "./holders";
import { exceptionsReport } from "./separation";
import { violationsReport } from "./violations";

const TREE = [unit("North"), unit("Leeds", "North"), unit("York", "North"), unit("South")];
const at = (name, role, unit) => [...user(name), assign(name, role, { unit })];
const textOf = ({ rows }) => [...rows].map((row) => row.map(cellText));
const places = (report) => textOf(report).map((row) => `${row[0]} ${row.at(-1) || "*"}`);
const idOf = ({ policy }, name) => policy.units.named(name).id;

async function fileOf(report, format) {
  let text = "";
  for await (const chunk of reportFile(report, format)) text += chunk;
  return text;
}

test("the unit is the last column, null in JSON for everywhere, and absent without units", async () => {
  const desk = new Desk(role("Teller", ["pay"]), user("ann", "Teller"));
  const file = (format) => fileOf(stamped(accessReport(desk.policy, NOW), 7, NOW), format);
  expect(await file("csv")).toBe(
    `user,transaction,how,asOfRevision,asOf\nann,pay,Teller,7,${new Date(NOW).toISOString()}\n`,
  );
  desk.apply(TREE, at("bob", "Teller", "Leeds"));
  expect(await file("csv")).toMatch(
    /^user,transaction,how,asOfRevision,asOf,unit\n.*Z,\n.*Z,Leeds\n$/,
  );
  expect(JSON.parse(await file("json")).map((row) => row.unit)).toEqual([null, "Leeds"]);
});

test("a wider row covers another only with the same objects, modes and records", () => {
  const only = (...modes) => ({ access: [{ object: "file", modes }] });
  const desk = new Desk(
    TREE,
    { op: "addTransaction", transaction: "edit", ...only("read", "write") },
    ["Full", "Reader", "Writer", "Own"].flatMap((name) => role(name)),
    allocate("Full", "edit"),
    allocate("Reader", "edit", only("read")),
    allocate("Writer", "edit", only("write")),
    allocate("Own", "edit", { onlyOwn: "author" }),
    [...at("covered", "Full", "North"), assign("covered", "Own", { unit: "Leeds" })],
    [...at("modes", "Reader", "North"), assign("modes", "Full", { unit: "Leeds" })],
    [...user("records", "Own"), assign("records", "Full", { unit: "York" })],
    [...user("split", "Reader", "Writer"), assign("split", "Full", { unit: "York" })],
    [...at("apart", "Full", "York"), assign("apart", "Full", { unit: "Leeds" })],
  );
  expect(places(accessReport(desk.policy, NOW))).toEqual([
    ...["apart Leeds", "apart York", "covered North", "modes Leeds", "modes North"],
    ...["records *", "records York", "split *", "split York"],
  ]);
});

test("a filter by a unit keeps those above it, below it and everywhere; a limit, only those within", () => {
  const desk = new Desk(
    TREE,
    unit("Till", "Leeds"),
    role("Teller", ["pay"]),
    ["North", "Leeds", "Till", "York", "South"].flatMap((name) => at(name, "Teller", name)),
    [...user("all", "Teller"), assign("all", "Teller", { unit: "Till" })],
  );
  const leeds = idOf(desk, "Leeds");
  const access = (filter) => places(accessReport(desk.policy, NOW, filter));
  expect(access({ unit: leeds })).toEqual(["all *", "Leeds Leeds", "North North", "Till Till"]);
  expect(access({ units: limitTo(desk.policy, [leeds]) })).toEqual([
    "all Till",
    "Leeds Leeds",
    "Till Till",
  ]);
  expect(access({ units: limitTo(desk.policy, []) })).toEqual([]);
  expect(places(holdersReport(desk.policy, NOW, { unit: idOf(desk, "South") }))).toEqual([
    "all *",
    "South South",
  ]);
});

test("a rule that counts unit by unit has a row wherever it is broken, and a limit hides what was typed", async () => {
  const desk = new Desk(
    TREE,
    role("Buyer"),
    role("Payer"),
    rule("Apart", "static-roles", ["Buyer", "Payer"], { scope: "same-unit" }),
    at("ann", "Buyer", "North"),
    ["Leeds", "York", "South"].map((unit) => assign("ann", "Payer", { unit })),
    exception("Apart", "ann", isoOf(NOW + 1000)),
  );
  const { policy } = desk;
  const rows = async (filter) => textOf(await violationsReport(policy, NOW, filter));
  expect((await rows()).map((row) => [row[2], row[6], row.at(-1)])).toEqual([
    ['"Buyer" (assigned at North) and "Payer" (assigned at Leeds)', "Small office", "Leeds"],
    ['"Buyer" (assigned at North) and "Payer" (assigned at York)', "Small office", "York"],
  ]);
  expect((await rows({ unit: idOf(desk, "York") })).map((row) => row.at(-1))).toEqual(["York"]);
  expect(await rows({ unit: idOf(desk, "South") })).toEqual([]);
  expect(places(exceptionsReport(policy, NOW, {}))).toEqual(["ann Leeds", "ann York"]);

  const within = (name) => rows({ units: limitTo(policy, [idOf(desk, name)]) });
  expect(await within("Leeds")).toEqual([]);
  expect((await within("North")).map((row) => row.slice(6))).toEqual([
    ["", "", "", "Leeds"],
    ["", "", "", "York"],
  ]);
});

const POLICIES = sample(histories, 60, 2001).map((history) => {
  const { policy, today } = play(history);
  return { policy, now: instantOf(today) };
});

test("at each unit, the rows that reach it are exactly what can be done there", () => {
  for (const { policy, now } of POLICIES) {
    const rows = [...accessRows(policy, now)];
    for (const unit of [null, ...policy.units.all().map(({ id }) => id)]) {
      const reported = rows
        .filter((row) => reaches(policy, row.unit?.id ?? null, unit))
        .map((row) => `${row.user.id} ${row.transaction.id}`);
      const allowed = policy.users
        .all()
        .flatMap((each) =>
          [...accessOf(policy, each, now, { unit }).keys()].map((id) => `${each.id} ${id}`),
        );
      expect(new Set(reported)).toEqual(new Set(allowed));
    }
  }
});

test("under a limit, a report is what it would be if no other assignment existed", async () => {
  const filled = new Set();
  for (const { policy: played, now } of POLICIES) {
    // A lapsed exception denies access in fact, which a report never hides.
    const policy = new Policy(played);
    for (const before of played.exceptionsByUser.all())
      policy.write({ kind: "exception", before, after: null });
    for (const { id } of policy.units.all()) {
      const units = limitTo(policy, [id]);
      const alone = new Policy(policy);
      for (const before of policy.assignmentsByUser.all())
        if (!units.within.has(before.unit))
          alone.write({ kind: "assignment", before, after: null });
      for (const report of [accessReport, holdersReport, violationsReport]) {
        const rows = textOf(await report(policy, now, { units }));
        expect(rows).toEqual(textOf(await report(alone, now, {})));
        if (rows.length > 0) filled.add(report);
      }
    }
  }
  expect(filled.size).toBe(3);
});
