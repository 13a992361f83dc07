import { describe, expect, test } from "vitest";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { AUDITOR, UNIT_ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { assign, Desk, NOW, role, rule, unit, user } from "@/lib/engine/testing/desk";
import { summarizeOutcome } from "@/lib/features/views/change-preview";
import { lookUp } from "./lookup";
import { viewRemedies } from "./remedies";
import { countMembers, linksOfRole, listMembers, listRoles } from "./roles";
import { listRules } from "./rules";
import { listTransactions } from "./transactions";
import { planDeletion } from "./unit-deletion";
import { linksOfUnit, listUnitMembers, listUnits, pathTo } from "./units";
import { listAccess, listUsers } from "./users";

const at = (unit, options = {}) => ({ unit, ...options });

function bank() {
  return new Desk(
    [unit("North"), unit("Leeds", "North"), unit("Till", "Leeds"), unit("York", "North")],
    unit("South"),
    role("Teller", ["deposit"]),
    role("Checker", ["check"]),
    ["ann", "bob", "cat", "dan", "eve"].flatMap((name) => user(name)),
    [assign("ann", "Teller", at("York")), assign("ann", "Teller", at("Leeds"))],
    [assign("bob", "Teller", at("North")), assign("bob", UNIT_ADMINISTRATOR, at("North"))],
    [assign("cat", "Teller"), assign("cat", AUDITOR)],
    assign("dan", "Checker", at("Till")),
    assign("eve", "Checker", at("Leeds", { until: "2020-01-01" })),
  );
}
const snapshotOf = ({ policy }) => ({ policy, at: NOW });
const inWords = ({ user, role, unit }) => `${user.name} ${role.name} ${unit?.name ?? "*"}`;
const held = (page) => page.rows.map(({ assignment }) => inWords(assignment));
const names = (refs) => refs.map(({ name }) => name);

describe("lists", () => {
  const desk = bank();
  const { policy } = desk;
  const snapshot = snapshotOf(desk);
  const [teller, leeds] = [policy.roles.named("Teller"), policy.units.named("Leeds")];

  test("a role counts people, and lists each of their assignments", async () => {
    expect(countMembers(snapshot, teller.id)).toBe(3);
    const members = async (query) => held(await listMembers(snapshot, teller, query));
    expect(await members({})).toHaveLength(4);
    expect(await members({ unit: "Leeds" })).toEqual([
      "ann Teller Leeds",
      "bob Teller North",
      "cat Teller *",
    ]);
    expect(await members({ unit: "South" })).toEqual(["cat Teller *"]);
    expect(await members({ unit: "Atlantis" })).toEqual([]);
  });

  test("the users of a unit are those with a live assignment at it or below it", async () => {
    const users = async (query) =>
      (await listUsers(snapshot, query)).rows.map(({ user }) => user.name);
    expect(await users({ unit: "leeds" })).toEqual(["ann", "dan"]);
    expect(await users({ unit: "North", q: "b" })).toEqual(["bob"]);
    expect(await users({ unit: "Atlantis" })).toEqual([]);
  });

  test("a user's access shows each unit", () => {
    const [{ paths }] = listAccess(snapshot, policy.users.named("ann"), {}).rows;
    expect(paths.items.map((path) => path.unit.name)).toEqual(["Leeds", "York"]);
  });

  test("a unit's page parts what is held here, above and below", async () => {
    const members = async (where, query = {}) =>
      held(await listUnitMembers(snapshot, leeds, where, query));
    expect(await members("here")).toEqual(["ann Teller Leeds", "eve Checker Leeds"]);
    expect(await members("here", { q: "checker" })).toEqual(["eve Checker Leeds"]);
    expect(await members("above")).toEqual([
      "bob Teller North",
      `bob ${UNIT_ADMINISTRATOR} North`,
      "cat Teller *",
    ]);
    expect(await members("below")).toEqual(["dan Checker Till"]);

    const { administrators, roles, subunits } = linksOfUnit(snapshot, leeds, {});
    expect(administrators.rows.map(inWords)).toEqual([`bob ${UNIT_ADMINISTRATOR} North`]);
    expect(roles.rows.map(({ role, people }) => `${role.name} ${people}`)).toEqual([
      "Checker 1",
      "Teller 1",
    ]);
    expect(names(subunits.rows)).toEqual(["Till"]);
    expect(names(pathTo(policy, policy.units.named("Till")))).toEqual(["North", "Leeds"]);
  });

  test("the tree counts people and not assignments, and leaves out what has ended", () => {
    const counts = listUnits(snapshot).map((each) => [each.name, each.people, each.administrators]);
    expect(counts.slice(0, 3)).toEqual([
      ["Leeds", 1, 0],
      ["North", 1, 1],
      ["South", 0, 0],
    ]);
  });
});

test("people are found by title and department", async () => {
  const desk = bank();
  desk.apply({ op: "updateUser", user: "dan", title: "Cashier", department: "Retail" });
  const found = (await listUsers(snapshotOf(desk), { q: "retail cashier" })).rows;
  expect(found.map(({ user }) => user.name)).toEqual(["dan"]);
  expect((await lookUp(desk.policy, { kind: "user", search: "cashier" })).items).toMatchObject([
    { name: "dan", detail: "Cashier · Retail" },
  ]);
});

test("the built-ins for units are listed only once there is a unit", async () => {
  const desk = new Desk();
  async function listed() {
    const snapshot = snapshotOf(desk);
    const query = { show: "built-in" };
    return names([
      ...(await listRoles(snapshot, query)).rows.map(({ role }) => role),
      ...(await listTransactions(snapshot, query)).rows.map(({ transaction }) => transaction),
      ...(await listRules(snapshot, query)).rows.map(({ rule }) => rule),
      ...linksOfRole(snapshot, desk.policy.roles.named(AUDITOR), {}).rules.rows,
    ]).filter((name) => name.includes("unit"));
  }
  expect(await listed()).toEqual([]);
  desk.apply(unit("North"));
  expect(await listed()).toHaveLength(5);
});

describe("deleting a unit", () => {
  const plan = (desk, name, fate) =>
    planDeletion(desk.policy, desk.policy.units.named(name).id, fate);

  test("removes only its own assignments, and moves the units below it up", () => {
    const desk = bank();
    const { changes, ...counts } = plan(desk, "Leeds", "move-up");
    expect(counts).toEqual({ below: 1, assignments: 2, people: 2 });
    desk.apply(changes);
    expect(names(pathTo(desk.policy, desk.policy.units.named("Till")))).toEqual(["North"]);
    expect(desk.ask("ann", "deposit", at("York"))).toBe("allow");
    expect(desk.ask("ann", "deposit", at("Till"))).toBe("outside-unit");
    expect(desk.ask("dan", "check", at("Till"))).toBe("allow");
  });

  test("can take all below it too, and leaves what is held everywhere", () => {
    const desk = bank();
    const { changes, ...counts } = plan(desk, "North", "delete");
    expect(counts).toEqual({ below: 3, assignments: 6, people: 4 });
    desk.apply(changes);
    expect(names(desk.policy.units.all())).toEqual(["South"]);
    expect(["ann", "bob", "cat"].map((name) => desk.ask(name, "deposit") === "allow")).toEqual([
      false,
      false,
      true,
    ]);
  });

  test("is refused if a colleague has assigned someone there since", () => {
    const desk = bank();
    const { changes } = plan(desk, "York", "move-up");
    desk.apply(assign("dan", "Teller", at("York")));
    expect(desk.refusal(changes)).toContain('"York" still has 1 assignment');
  });

  test("offers no changes where they are too many for a form", () => {
    const desk = bank();
    desk.apply(Array.from({ length: 2000 }, (_, i) => unit(`Kiosk ${i}`, "South")));
    expect(plan(desk, "South", "delete")).toMatchObject({ below: 2000, changes: null });
  });
});

test("a preview says where access is gained and lost, and nothing of it without units", async () => {
  const preview = ({ policy }, ...changes) =>
    summarizeOutcome(simulateChanges(policy, changes, { name: "" }, NOW));
  const desk = bank();
  desk.apply(assign("dan", "Teller", at("South")));
  const { impact, where } = await preview(desk, {
    op: "updateUnit",
    unit: "York",
    parent: "South",
  });
  expect(names(impact.widened.people.items)).toEqual(["dan"]);
  expect(names(impact.narrowed.people.items)).toEqual(["bob"]);
  for (const places of [where.gained, where.lost])
    expect(places).toMatchObject({ everywhere: false, units: { items: [{ name: "York" }] } });
  expect((await preview(desk, assign("eve", "Teller"))).where.gained.everywhere).toBe(true);
  const plain = new Desk(role("Teller", ["deposit"]), user("ann"));
  expect((await preview(plain, assign("ann", "Teller"))).where).toBeNull();
});

test("a remedy removes the role at the unit of the conflict alone", () => {
  const desk = bank();
  desk.apply(
    rule("Apart", "static-roles", ["Teller", "Checker"], { scope: "same-unit", mode: "monitor" }),
    assign("ann", "Checker", at("Till")),
  );
  const { users, rules } = desk.policy;
  const remedies = viewRemedies(snapshotOf(desk), users.named("ann").id, rules.named("Apart").id);
  expect(remedies.map(({ title }) => title)).toEqual([
    "Remove them from Teller at Leeds",
    "Remove them from Checker at Till",
  ]);
  desk.apply(remedies[0].changes);
  expect(desk.violations()).toEqual([]);
  expect(desk.ask("ann", "deposit", at("York"))).toBe("allow");
});
