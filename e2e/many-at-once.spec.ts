// The jobs that must stay quick, each with its count of clicks from the start page.
import { countClicks } from "./support/clicks";
import {
  button,
  chooseRole,
  complete,
  expect,
  field,
  go,
  heading,
  open,
  openDialog,
  pick,
  row,
  setUp,
  submit,
  test,
  typeNewPassword,
} from "./support/console";

test.use({ sharesServer: true });

const numbers = (count) => Array.from({ length: count }, (_, i) => i + 1);

const STAFF = {
  transactions: ["treat", "prescribe", "audit"],
  roles: [
    { name: "Nurse", transactions: ["treat", "prescribe"] },
    { name: "Inspector", transactions: ["audit"] },
  ],
  users: numbers(40).map((n) => ({
    name: `e${n}`,
    displayName: n > 38 ? "Ben Smith" : `Person ${n}`,
    email: `e${n}@example.com`,
    department: n <= 20 ? "Maternity" : "Surgery",
  })),
  rules: [{ name: "Independence", kind: "static-roles", members: ["Nurse", "Inspector"] }],
};

const holdersOf = async (rolebook, role) =>
  (await rolebook.stored()).users
    .filter(({ roles = [] }) => roles.some((held) => (held.role ?? held) === role))
    .map(({ name }) => Number(name.slice(1)))
    .sort((a, b) => a - b);

/** Fills one dialog again and again, with "Create and add another" for all but the last. */
async function createAll(page, opener, submitter, items) {
  const dialog = await openDialog(page, opener);
  for (const fields of items) {
    for (const [label, value] of Object.entries(fields)) {
      if (Array.isArray(value)) await pick(dialog, label, ...value);
      else await field(dialog, label).fill(value);
    }
    if (fields === items.at(-1)) return submit(dialog, submitter);
    await button(dialog, "Create and add another").click();
    await expect(dialog.getByRole("textbox").first()).toBeEmpty();
    await expect(dialog.getByRole("textbox").first()).toBeFocused();
  }
}

test("a policy is built from nothing in 30 clicks, and its auditor is invited in 4", async ({
  page,
  server,
  rolebook,
  visitor,
}) => {
  await setUp(page, server);
  const clicks = await countClicks(page);
  await go(page, "Roles");
  await createAll(page, "New role", "Create role", [
    { Name: "Staff", "New transactions": "Read ledger\nFile expenses" },
    { Name: "Clerk", "Inherits from": ["Staff"], "New transactions": "Initiate\nEnter invoice" },
    { Name: "Manager", "Inherits from": ["Staff"], "New transactions": "Authorize\nClose month" },
  ]);
  await go(page, "Users");
  const jobs = { ann: "Clerk", bob: "Clerk", cy: "Manager", di: "Staff" };
  const people = Object.entries(jobs).map(([name, role]) => ({ "User name": name, Roles: [role] }));
  await createAll(page, "Add user", "Add user", people);
  await go(page, "Rules");
  await createAll(page, "New rule", "Create rule", [
    { "Conflicting transactions": ["Initiate", "Authorize"] },
  ]);
  expect(await clicks()).toBe(30);
  const stored = await rolebook.stored();
  expect(stored.transactions).toHaveLength(6);
  expect(stored).toMatchObject({
    roles: [
      { name: "Clerk", inherits: ["Staff"], transactions: ["Enter invoice", "Initiate"] },
      { name: "Manager", inherits: ["Staff"], transactions: ["Authorize", "Close month"] },
      { name: "Staff", transactions: ["File expenses", "Read ledger"] },
    ],
    rules: [{ members: ["Authorize", "Initiate"] }],
  });
  for (const [name, role] of Object.entries(jobs))
    expect(stored.users).toContainEqual({ name, roles: [role] });

  await go(page, "Users");
  const dialog = await openDialog(page, "Invite an auditor");
  await field(dialog, "User name").fill("audrey");
  await button(dialog, "Add and create link").click();
  await button(dialog, "Copy: One-time link").click();
  expect(await clicks()).toBe(30 + 4);
  const auditor = await visitor();
  await auditor.goto(await field(dialog, "One-time link").inputValue());
  await typeNewPassword(auditor);
  await button(auditor, "Set password and sign in").click();
  await chooseRole(auditor, "Rolebook auditor");
});

test("20 people get a role in 5 clicks, from a selection or from a pasted list", async ({
  page,
  server,
  rolebook,
}) => {
  await rolebook.load(STAFF);
  await setUp(page, server);
  const clicks = await countClicks(page);
  await go(page, "Users");
  await page.getByRole("searchbox").fill("maternity");
  await expect(page.getByRole("row")).toHaveCount(21);
  await field(page, "Select all on this page").check();
  let dialog = await openDialog(page, "Assign a role");
  await page.getByRole("option", { name: "Nurse" }).click();
  await expect(dialog.getByRole("status")).toContainText("20 people gain 2 transactions");
  await submit(dialog, "Assign");
  expect(await clicks()).toBe(5);
  expect(await holdersOf(rolebook, "Nurse")).toEqual(numbers(20));

  await go(page, "Users");
  dialog = await openDialog(page, "Paste a list");
  const others = numbers(40).slice(20);
  const entries = others.map((n) =>
    n < 30 ? `person ${n}` : n < 35 ? `E${n}` : `e${n}@example.com`,
  );
  await field(dialog, "People").fill(entries.join("\n"));
  await pick(dialog, "Roles", "Inspector");
  await submit(dialog, "Assign");
  expect(await clicks()).toBe(5 + 5);
  expect(await holdersOf(rolebook, "Inspector")).toEqual(others);
});

test("a bulk change names who is unclear or breaks a rule, and goes on without them", async ({
  page,
  server,
  rolebook,
}) => {
  await rolebook.load(STAFF);
  await rolebook.load({ users: [{ name: "e2", roles: ["Inspector"] }] });
  await setUp(page, server);
  await go(page, "Users");
  let dialog = await openDialog(page, "Paste a list");
  const names = numbers(30).map((n) => `e${n}`);
  await field(dialog, "People").fill([...names, "Ben Smith", "Nobody Known"].join("\n"));
  await pick(dialog, "Roles", "Nurse");
  await expect(dialog.getByRole("alert")).toContainText(
    /Ben Smith could be any of 2.*Nobody Known is nobody's/,
  );
  await dialog.getByRole("button", { name: "Ben Smith (e40)" }).click();
  await button(dialog, "Go on without this entry").click();
  await expect(dialog.getByRole("alert")).toContainText("Person 2 (e2) would break Independence");
  await expect(button(dialog, "Assign")).toBeDisabled();
  await button(dialog, "Go on without this person").click();
  await button(dialog.getByRole("list", { name: "Who changes" }), "25 more").click();
  await page.getByRole("searchbox", { name: "Search these" }).fill("smith");
  const rest = page.getByRole("dialog", { name: "The rest of the list" });
  await expect(rest.getByRole("link")).toHaveText(["Ben Smith (e40)"]);
  await page.keyboard.press("Escape");
  await submit(dialog, "Assign");
  expect(await holdersOf(rolebook, "Nurse")).toEqual([1, ...numbers(30).slice(2), 40]);

  await open(page, "Roles", "Nurse");
  await page.getByRole("link", { name: /^Members/ }).click();
  await button(page, "Select all that match").click();
  await expect(page.getByText("30 selected")).toBeVisible();
  await field(page, "Select Person 1 (e1)").uncheck();
  await rolebook.load({ users: [{ name: "e35", roles: ["Nurse"] }] });
  dialog = await openDialog(page, "Remove this role");
  await submit(dialog, "Remove");
  expect(await holdersOf(rolebook, "Nurse")).toEqual([1, 35]);
  await expect(row(page, "Person")).toHaveCount(2);
});

test("a new user and an existing one get the same access as a colleague, and no more", async ({
  page,
  server,
  rolebook,
}) => {
  const roles = [{ role: "Nurse", until: "2900-01-01T00:00:00Z", except: ["prescribe"] }];
  await rolebook.load({ ...STAFF, users: [{ ...STAFF.users[0], roles }, "uma"] });
  await setUp(page, server);
  await go(page, "Users");
  const fields = {
    "User name": "tess",
    "Give the same access as": ["Person 1"],
    Until: "2950-01-01",
  };
  await complete(page, "Add user", fields, "Add user");
  await expect(heading(page)).toHaveText("tess");
  expect((await rolebook.stored()).users).toContainEqual({ name: "tess", roles });

  await open(page, "Users", "uma");
  await complete(page, "Same access as…", { "Give the same access as": ["tess"] }, "Assign");
  expect((await rolebook.stored()).users).toContainEqual({ name: "uma", roles });
});
