import { expect, test } from "vitest";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { assign, role, rule, unit, user } from "@/lib/engine/testing/desk";
import { replayDecisions } from "@/lib/features/decisions/replay";
import { ask, testApi } from "@/lib/testing/api";

const bank = () =>
  testApi([
    [unit("North"), unit("Leeds", "North"), unit("York", "North"), unit("South")],
    role("Teller", ["deposit"]),
    role("Supervisor", ["correct"], ["Teller"]),
    {
      op: "addTransaction",
      transaction: "Open safe",
      action: "open",
      access: [{ object: "safe:1", modes: ["use"] }],
    },
    { op: "allocateTransaction", role: "Teller", transaction: "Open safe" },
    [...user("ann"), assign("ann", "Supervisor", { unit: "North" })],
    [
      ...user("bob"),
      assign("bob", "Teller", { unit: "York" }),
      assign("bob", "Teller", { unit: "Leeds" }),
    ],
    user("cy", "Teller"),
    rule("Four eyes", "per-record", ["deposit", "correct"]),
  ]);

const at = (unit, more) => ({ properties: { unit }, ...more });

test("evaluations and executions count only the assignments that reach the record's unit", async () => {
  const { app, log, sql } = await bank();
  const units = ["Leeds", "North", "South", "leeds", ["Leeds"], 7, null, undefined];
  for (const decide of [app.may, app.execute]) {
    const allowed = async (name) =>
      (await Promise.all(units.map((each) => decide(name, "deposit", at(each)))))
        .map(Number)
        .join("");
    expect([await allowed("ann"), await allowed("bob"), await allowed("cy")]).toEqual([
      "11000000",
      "10000000",
      "11111111",
    ]);
  }
  const explained = async (unit) =>
    (
      await app.post(
        "/access/v1/evaluation",
        ask("ann", "deposit", at(unit, { id: "why", explain: true })),
      )
    ).body.context;
  expect(await explained("York")).toMatchObject({
    unit: "North",
    reason: "Through Supervisor > Teller (at North).",
  });
  expect(await explained("Hull")).toMatchObject({ code: "outside-unit" });
  await log.flush();
  expect(
    await sql(`select unit_name, unit_id is not null as known, (select name from units where id = assigned_unit_id) as held
      from decisions where resource_id = 'why' order by id`),
  ).toEqual([
    { unit_name: "York", known: true, held: "North" },
    { unit_name: "Hull", known: false, held: null },
  ]);
});

test("allowed-units agrees with the evaluations, in a session and on a record too", async () => {
  const { app } = await bank();
  const where = async (...question) =>
    (await app.post("/api/v1/allowed-units", ask(...question))).body;
  const nowhere = { everywhere: false, units: [] };
  expect(await where("ann", "correct", at("South"))).toEqual({
    everywhere: false,
    units: ["Leeds", "North", "York"],
  });
  expect(await where("bob", "deposit")).toEqual({ everywhere: false, units: ["Leeds", "York"] });
  expect(await where("cy", "deposit")).toEqual({ everywhere: true, units: [] });
  const session = (await app.open("ann", "Teller")).body.id;
  await app.execute("ann", "deposit", at("York", { id: "2" }));
  for (const question of [
    ["nobody", "deposit"],
    ["ann", "nothing"],
    ["ann", "correct", { session }],
    ["ann", "deposit", { session: "gone" }],
    ["ann", "correct", { id: "2" }],
  ])
    expect(await where(...question)).toEqual(nowhere);
});

test("searches and lists give a program that names no unit nothing that is held at one", async () => {
  const { app, auditor } = await bank();
  const search = async (what, properties) =>
    (
      await app.post(`/access/v1/search/${what}`, ask("bob", "open", { type: "safe", properties }))
    ).body.results.map((found) => found.id ?? found.name);
  const all = (properties) =>
    Promise.all(["subject", "resource", "action"].map((what) => search(what, properties)));
  expect(await all()).toEqual([["cy"], [], []]);
  expect(await all({ unit: "York" })).toEqual([["ann", "bob", "cy"], ["1"], ["deposit", "open"]]);

  const session = (await app.open("bob", "Teller")).body.id;
  for (const [client, path] of [
    [auditor, "transactions?user=bob&"],
    [app, `sessions/${session}/transactions?`],
  ]) {
    const counts = ["", "unit=South", "unit=York"].map(
      async (query) => (await client.get(path + query)).transactions.length,
    );
    expect(await Promise.all(counts)).toEqual([0, 0, 2]);
  }
  const { assignments } = await auditor.get("assignments?role=Teller");
  expect(assignments.map(({ user, unit }) => [user, unit])).toEqual([
    ["bob", "Leeds"],
    ["bob", "York"],
    ["cy", null],
  ]);
  const unitsOf = async (name) =>
    (await app.get(`authorized-roles?user=${name}`)).roles.map(({ units }) => units);
  expect([await unitsOf("bob"), await unitsOf("cy")]).toEqual([[["Leeds", "York"]], [undefined]]);
});

test("a draft that moves or renames a unit shows the logged requests that it would deny", async () => {
  const { app, log, store } = await bank();
  await app.may("ann", "deposit", at("Leeds"));
  await app.may("bob", "deposit", at("Leeds"));
  await app.may("cy", "deposit", at("Leeds"));
  await log.flush();
  const { policy } = await store.current();
  const denied = async (edit) => {
    const outcome = simulateChanges(
      policy,
      [{ op: "updateUnit", unit: "Leeds", ...edit }],
      { name: "" },
      Date.now(),
    );
    return (await replayDecisions(store.db, outcome)).denied.map(
      ({ user }) => policy.users.get(user).name,
    );
  };
  expect([await denied({ parent: "South" }), await denied({ name: "Leeds East" })]).toEqual([
    ["ann"],
    ["ann", "bob"],
  ]);
});
