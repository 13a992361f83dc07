import { expect, test } from "vitest";
import { ADMINISTRATOR, UNIT_ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { roleChoices } from "@/lib/features/policy/own-access";
import { branches, give, take } from "@/lib/testing/branches";
import { branchOf, listUnitAssignments } from "./assignments";
import { lookUpInMyUnits } from "./lookup";
import { previewInMyUnits } from "./preview";

async function bank(...changes) {
  const it = await branches(
    ...[null, "Bank", "South"].map((unit) => give("ann", "Teller", unit)),
    ...changes,
  );
  const caller = await it.caller(it.una);
  return { ...it, caller, unit: (name) => String(caller.policy.units.named(name).id) };
}

test("the list has the assignments in their units, and says which are theirs to change", async () => {
  const { caller, unit } = await bank(
    give("ann", "Teller", "Leeds desk"),
    give("bob", "Manager", "York"),
    give("una", "Teller", "York"),
  );
  const list = (query) =>
    listUnitAssignments(caller, query).rows.map(({ assignment: { user, role, unit }, mayChange }) =>
      [user.name, role.name, unit.name, mayChange].join(" "),
    );
  const all = [
    "ann Teller Leeds desk true",
    "bob Manager York false",
    `north ${UNIT_ADMINISTRATOR} North false`,
    "una Teller York false",
    `una ${UNIT_ADMINISTRATOR} North false`,
  ];
  expect(list({})).toEqual(all);
  expect(list({ unit: unit("South") })).toEqual(all);
  expect(list({ unit: unit("Bank") })).toEqual(all);
  expect(list({ unit: unit("Leeds") })).toEqual([all[0]]);
  expect(list({ q: "manager" })).toEqual([all[1]]);
});

test("the tree starts at their own unit", async () => {
  const { caller, unit } = await bank(give("ann", "Teller", "Leeds desk"));
  const tree = (query) => {
    const { path, subunits } = branchOf(caller, query);
    return [path, subunits.rows].map((rows) => rows.map((row) => `${row.unit.name} ${row.people}`));
  };
  expect(tree({ unit: unit("Bank") })).toEqual([["North 2"], ["Leeds 1", "York 0"]]);
  expect(tree({ unit: unit("Leeds") })).toEqual([["North 2", "Leeds 1"], ["Leeds desk 1"]]);
});

test("the pickers offer their units, the delegable roles and other people", async () => {
  const { caller } = await bank({ op: "updateUser", user: "bob", enabled: false });
  const offered = async (kind, purpose = "assign") =>
    (await lookUpInMyUnits(caller, { kind, search: "", purpose })).items.map(({ name }) => name);
  expect(await offered("unit")).toEqual(["Leeds", "Leeds desk", "North", "York"]);
  expect(await offered("role")).toEqual(["Checker", "Head teller", "Teller"]);
  expect(await offered("user")).toEqual(["ann", "root"]);
  expect(await offered("user", "filter")).toEqual(["ann", "bob", "root", "una"]);
});

test("a preview is the same whatever is held outside their units", async () => {
  const { caller } = await bank(give("ann", "Teller", "York"), give("bob", "Teller", "York"));
  const preview = async (user) => {
    const changes = [give(user, "Teller", "Leeds"), take(user, "Teller", "York")];
    const { impact, where } = await previewInMyUnits(caller, changes);
    return { where, totals: Object.values(impact).map(({ transactions }) => transactions.total) };
  };
  expect(await preview("ann")).toEqual(await preview("bob"));
  expect((await preview("ann")).where).toMatchObject({
    gained: { units: { items: [{ name: "Leeds" }] } },
    lost: { units: { items: [{ name: "York" }] } },
  });
});

test("the role chooser says where each role is held", async () => {
  const it = await branches(
    give("root", "Head teller", "North", { until: "2800-01-01" }),
    give("root", "Teller", "Leeds"),
    give("root", "Teller", "South", { until: "2900-01-01" }),
  );
  const { items } = roleChoices(await it.caller(it.root), "");
  expect(
    items.map(({ role, units, until }) => [role.name, units.items.map(({ name }) => name), until]),
  ).toEqual([
    [ADMINISTRATOR, [], null],
    ["Head teller", ["North"], Date.parse("2800-01-01")],
    ["Teller", ["North", "South"], null],
  ]);
});
