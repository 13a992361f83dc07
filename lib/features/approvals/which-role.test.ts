import { expect, test } from "vitest";
import { allocate, role, rule } from "@/lib/engine/testing/desk";
import { branches, give, take } from "@/lib/testing/branches";
import { askForRole } from "./ask";
import { lookUpToRequest } from "./requestable";
import { whichRole } from "./which-role";

async function bank(...changes) {
  const it = await branches(
    ...role("Cashier", ["Open safe", "Count safe", "Lock safe"]),
    allocate("Cashier", "Deposit", { onlyOwn: "owner" }),
    allocate("Head teller", "Lock safe"),
    ...changes,
  );
  const as = async (name) => it.caller(await it.actor(name));
  const answer = async (want, more) => whichRole(await as("ann"), { want, ...more });
  const offered = async (...asked) =>
    (await answer(...asked)).offers.rows.map(({ role, size }) => `${role.name} ${size}`);
  const choices = async (name, kind, search = "") =>
    (await lookUpToRequest(await as(name), search, kind)).items.map((choice) => choice.name);
  return { ...it, as, answer, offered, choices };
}

test("the roles that allow a transaction come smallest first, without those held", async () => {
  const it = await bank();
  expect(await it.offered("deposit")).toEqual(["Teller 2", "Head teller 3", "Cashier 4"]);
  expect((await it.answer("deposit")).offers.rows.map(({ isNarrowed }) => isNarrowed)).toEqual([
    false,
    false,
    true,
  ]);
  await it.commit(give("ann", "Head teller", "York"));
  expect(await it.offered("deposit")).toEqual(["Cashier 4"]);
  await it.commit(take("ann", "Head teller"), give("ann", "Teller"));
  expect(await it.answer("deposit")).toMatchObject({
    allowedAs: [{ name: "Teller" }],
    isAllowedInFull: true,
    offers: { rows: [] },
  });
});

test("words find the closest transaction, another can be chosen, and built-ins are never found", async () => {
  const it = await bank();
  const { transaction, matches } = await it.answer("safe");
  expect(matches.items.map(({ name }) => name)).toEqual(["Lock safe", "Open safe", "Count safe"]);
  expect(transaction.name).toBe("Lock safe");
  expect(await it.offered("safe", { do: String(matches.items[1].id) })).toEqual(["Cashier 4"]);
  const builtIn = String((await it.policy()).transactions.named("rolebook:edit-policy").id);
  for (const want of ["", "  ", "no such thing", "rolebook:edit-policy", "Edit the policy"])
    expect(await it.answer(want, { do: builtIn })).toBeNull();
});

test("an offer says that a rule would refuse it, or that it has been asked for", async () => {
  const it = await bank(give("ann", "Checker", "York"));
  await askForRole(await it.as("ann"), { role: "Cashier", from: "", until: "" }, "For work");
  const offers = async () => (await it.answer("Deposit")).offers.rows;
  const refused = { obstacles: [expect.stringContaining('"Count or check" would refuse it')] };
  expect(await offers()).toMatchObject([
    { ...refused, mayAsk: false },
    { ...refused, mayAsk: false },
    { obstacles: [], isRequested: true },
  ]);
  await it.commit({ op: "updateRule", rule: "Count or check", scope: "same-unit" });
  expect((await offers())[0]).toMatchObject({ ...refused, mayAsk: true });
  await it.commit(
    take("ann", "Checker"),
    rule("One hat", "session-roles", ["Teller", "Head teller"]),
  );
  expect((await offers())[1]).toMatchObject({
    obstacles: [expect.stringContaining("could not activate")],
    mayAsk: false,
  });
});

test("the request form leaves out a role that is held everywhere with no end", async () => {
  const it = await bank(
    give("ann", "Head teller"),
    give("ann", "Cashier", "York"),
    give("ann", "Manager", null, { until: "2900-01-01" }),
  );
  expect(await it.choices("ann", "role")).toEqual(["Cashier", "Checker", "Manager"]);
});

test("the request form lists only a person's own units, and finds another by its whole name", async () => {
  const it = await bank(give("ann", "Manager"));
  expect(await it.choices("ann", "unit")).toEqual([]);
  expect(await it.choices("ann", "unit", "Sout")).toEqual([]);
  expect(await lookUpToRequest(await it.as("ann"), " leeds ", "unit")).toMatchObject({
    items: [{ name: "Leeds", detail: null }],
    total: 1,
  });
  await it.commit(give("ann", "Teller", "Leeds"), {
    op: "setRoleOwner",
    role: "Teller",
    owner: "bob",
  });
  expect(await it.choices("ann", "unit")).toEqual(["Leeds", "Leeds desk"]);
  expect(await it.choices("bob", "unit")).toHaveLength(6);
  expect((await lookUpToRequest(await it.caller(it.root), "", "unit")).total).toBe(6);
});
