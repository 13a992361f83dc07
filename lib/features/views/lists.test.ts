import { expect, test } from "vitest";
import { labelOf } from "@/lib/engine/model/built-ins";
import { byCodeUnit } from "@/lib/engine/model/names";
import { assign, Desk, NOW, role, user } from "@/lib/engine/testing/desk";
import { lookUp } from "@/lib/features/policy/lookup";
import { listMembers, listRoles } from "@/lib/features/policy/roles";
import { listPerformers, listTransactions } from "@/lib/features/policy/transactions";
import { listUsers } from "@/lib/features/policy/users";
import { testStore } from "@/lib/testing/stores";
import { sortedBy } from "./paging";
import { fold } from "./refs";

test("a list leaves the built-ins to their tab, in order of what they are called, but a search finds them", async () => {
  const { commit, policy } = await testStore();
  await commit(role("Tax auditor", ["file"]));
  const snapshot = { policy: await policy(), at: Date.now() };
  const roles = async (query) =>
    (await listRoles(snapshot, query)).rows.map(({ role }) => role.name);
  expect(await roles({})).toEqual(["Tax auditor"]);
  expect(await roles({ q: "auditor" })).toEqual(["Tax auditor", "rolebook:auditor"]);
  const labels = (await listTransactions(snapshot, { show: "built-in" })).rows.map(
    ({ transaction }) => labelOf(transaction.name),
  );
  expect(labels.length).toBeGreaterThan(5);
  expect(labels).toEqual(labels.toSorted(byCodeUnit));
});

test("a column sorts both ways, with blanks last and ties by name", async () => {
  const rows = [
    ["a", "Ward 10", 1],
    ["b", null, 3],
    ["c", "ward 2", 1],
  ];
  const keys = { ward: (row) => row[1], count: (row) => row[2] };
  const order = async (sort) => (await sortedBy(rows, sort, keys)).map(([name]) => name).join("");
  const sorts = ["ward", "-ward", "count", "-count", "-name", "constructor"];
  expect(await Promise.all(sorts.map(order))).toEqual(["cab", "acb", "bac", "acb", "cba", "abc"]);
});

test("people are listed by their full names, as those change", async () => {
  const named = (user, displayName) => ({ op: "addUser", user, displayName });
  const desk = new Desk(named("e1", "Zoe"), named("e2", "Ann"), user("max"));
  const listed = async (policy) =>
    (await listUsers({ policy, at: NOW }, {})).rows.map(({ user }) => user.name);
  const earlier = desk.policy;
  expect(await listed(earlier)).toEqual(["e2", "max", "e1"]);
  desk.apply(named("e1", "Bea"), named("e3", "Ned"), { op: "deleteUser", user: "e2" });
  expect(await listed(desk.policy)).toEqual(["e1", "max", "e3"]);
  expect(await listed(earlier)).toEqual(["e2", "max", "e1"]);
});

test("a role's members are sorted by their end, and filtered", async () => {
  const { policy } = new Desk(
    role("Nurse"),
    role("Matron", [], ["Nurse"]),
    user("ann", "Matron"),
    ...["bob", "cy", "di"].map((name) => user(name, "Nurse")),
    assign("cy", "Nurse", { until: "2031-01-01" }),
    assign("di", "Nurse", { until: "2030-06-03" }),
  );
  const members = async (query) =>
    (await listMembers({ policy, at: NOW }, policy.roles.named("Nurse"), query)).rows
      .map(({ user }) => user.name)
      .join(" ");
  expect(await members({})).toBe("bob cy di ann");
  expect(await members({ sort: "end" })).toBe("di cy ann bob");
  expect(await members({ show: "direct", sort: "-name" })).toBe("di cy bob");
  expect(await members({ show: "ending" })).toBe("di");
});

test("a transaction lists only those who can perform it now", async () => {
  const { policy } = new Desk(
    role("Nurse", ["treat"]),
    ...["ann", "bob", "cy", "di"].map((name) => user(name, "Nurse")),
    assign("bob", "Nurse", { except: ["treat"] }),
    assign("cy", "Nurse", { until: "2020-01-01" }),
  );
  const treat = policy.transactions.named("treat");
  const people = async (query) =>
    (await listPerformers({ policy, at: NOW }, treat, query)).rows.map(({ user }) => user.name);
  expect(await people({ sort: "-name" })).toEqual(["di", "ann"]);
  expect(await people({ q: "an" })).toEqual(["ann"]);
});

test("a picker finds a person by email only for those who may read emails", async () => {
  const { policy } = new Desk({
    op: "addUser",
    user: "e1",
    displayName: "Ben Smith",
    email: "bs@example.com",
  });
  const find = async (search, withEmails) =>
    (await lookUp(policy, { kind: "user", search, withEmails })).items;
  expect(await find("smith", false)).toMatchObject([{ displayName: "Ben Smith", detail: null }]);
  expect(await find("bs@", false)).toEqual([]);
  expect(await find("bs@", true)).toMatchObject([{ name: "e1", detail: "bs@example.com" }]);
});

test("a folded list keeps what it does not show, up to a limit", () => {
  expect(fold([1, 2], 2)).toEqual({ items: [1, 2], total: 2 });
  expect(fold([1, 2, 3, 4], 1, 2)).toEqual({ items: [1], total: 4, rest: [2, 3] });
});
