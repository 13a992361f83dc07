import {
  button,
  card,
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
} from "./support/console";
import { hold } from "./support/pointer";

test.use({ sharesServer: true });

const BANK = {
  transactions: [{ name: "deposit", access: { Savings: ["read", "write"] } }, "correct", "audit"],
  roles: [
    { name: "Teller", transactions: ["deposit"] },
    { name: "Supervisor", inherits: ["Teller"], transactions: ["correct"] },
    { name: "Auditor", transactions: ["audit"] },
  ],
  users: [
    { name: "ann", roles: ["Teller"] },
    { name: "bob", roles: ["Supervisor"] },
  ],
  rules: [{ name: "Independence", kind: "static-roles", members: ["Teller", "Auditor"] }],
};

const storedItem = async (rolebook, list, name) =>
  (await rolebook.stored())[list].find((item) => item.name === name);

test.beforeEach(async ({ page, server, rolebook }) => {
  await rolebook.load(BANK);
  await setUp(page, server);
});

test("someone joins, trains, changes job and leaves", async ({ page, rolebook }) => {
  const tess = () => storedItem(rolebook, "users", "tess");
  await go(page, "Users");
  await complete(
    page,
    "Add user",
    { "User name": "tess", Email: "tess@example.com", Roles: ["Supervisor"], Until: "2999-01-01" },
    "Add user",
  );
  await complete(page, "Edit tess as Supervisor", { "Exclude transactions": ["correct"] }, "Save");
  expect((await tess()).roles).toEqual([
    { role: "Supervisor", until: "2999-01-02T00:00:00Z", except: ["correct"] },
  ]);
  await expect(card(page, "Effective access").getByRole("row")).toHaveText([
    /Transaction/,
    /^deposit/,
  ]);

  await complete(page, "Change job", { "New roles": ["Auditor"] }, "Change job");
  expect((await tess()).roles).toEqual(["Auditor"]);

  await complete(page, "Offboard", { "Reason, for the audit log": "Moved abroad" }, "Offboard now");
  expect(await tess()).toEqual({ name: "tess", email: "tess@example.com", enabled: false });
  await go(page, "Home");
  await expect(card(page, "Recent changes").getByRole("listitem").first()).toContainText(
    /Moved abroad.*Disabled tess.*And 1 more/,
  );
});

test("a refusal offers the removal that would mend it", async ({ page, rolebook }) => {
  await open(page, "Users", "bob");
  const dialog = await openDialog(page, "Assign a role");
  await pick(dialog, "Roles", "Auditor");
  await button(dialog, "Also remove bob from Supervisor").click();
  await expect(dialog.getByRole("status")).toContainText("1 person loses 2 transactions");
  await submit(dialog, "Assign");
  expect((await storedItem(rolebook, "users", "bob")).roles).toEqual(["Auditor"]);
});

test("a role shows its relatives and members, is narrowed, and says what deleting it costs", async ({
  page,
  rolebook,
}) => {
  await open(page, "Roles", "Teller");
  const narrow = await openDialog(page, "Narrow deposit for Teller");
  await field(narrow, "write").uncheck();
  await field(narrow, "Own records only").fill("owner");
  await submit(narrow, "Save");
  expect((await storedItem(rolebook, "roles", "Teller")).transactions).toEqual([
    { transaction: "deposit", access: { Savings: ["read"] }, onlyOwn: "owner" },
  ]);
  await page.getByRole("link", { name: /^Members/ }).click();
  await expect(row(page, "bob")).toContainText("Through SupervisorTeller");

  const refused = await openDialog(page, "Delete");
  await expect(refused.getByRole("alert")).toContainText('The rule "Independence" names "Teller"');
  await submit(refused, "Cancel");
  await open(page, "Rules", "Independence");
  await complete(page, "Delete", {}, "Delete rule");

  await open(page, "Roles", "Supervisor");
  await expect(row(page, "deposit")).toContainText("Inherited from Teller");
  await expect(row(page, "deposit").getByRole("button")).toHaveCount(0);
  await card(page, "Juniors").getByRole("link", { name: "Teller" }).click();
  await expect(heading(page)).toHaveText("Teller");
  const dialog = await openDialog(page, "Delete");
  await expect(dialog.getByRole("status")).toContainText("2 people lose 1 transaction");
  await submit(dialog, "Delete role");
  await expect(page.getByRole("row")).toHaveText([/Name/, /^Auditor/, /^Supervisor/]);
});

test("a transaction and a rule are edited", async ({ page, rolebook }) => {
  await open(page, "Transactions", "deposit");
  const dialog = await openDialog(page, "Edit");
  await field(dialog, "Name").fill("Take deposit");
  await button(dialog, "Add an object").click();
  await field(dialog, "Object 2").fill("Log");
  await field(dialog, "Modes of object 2").fill("read, append");
  await submit(dialog, "Save");
  expect(await storedItem(rolebook, "transactions", "Take deposit")).toEqual({
    name: "Take deposit",
    action: "deposit",
    access: { Log: ["append", "read"], Savings: ["read", "write"] },
  });

  await open(page, "Rules", "Independence");
  await complete(
    page,
    "Edit",
    { Name: "Not all three", "Conflicting roles": ["Supervisor"], "At most": "2" },
    "Save",
  );
  expect((await rolebook.stored()).rules).toMatchObject([
    { name: "Not all three", members: ["Auditor", "Supervisor", "Teller"], atMost: 2 },
  ]);
});

test("a form does not undo what a colleague changed meanwhile", async ({ page, rolebook }) => {
  await open(page, "Users", "bob");
  const dialog = await openDialog(page, "Edit bob as Supervisor");
  await rolebook.load({
    users: [{ name: "bob", roles: [{ role: "Supervisor", except: ["correct"] }] }],
  });
  await field(dialog, "Until").fill("2999-01-01");
  await submit(dialog, "Save");
  expect((await storedItem(rolebook, "users", "bob")).roles).toEqual([
    { role: "Supervisor", until: "2999-01-02T00:00:00Z", except: ["correct"] },
  ]);
});

test("odd names are created, searched, renamed and deleted like any other", async ({
  page,
  rolebook,
}) => {
  for (const Name of [
    "a/b;c%20#?",
    "*",
    "__proto__",
    "<img src=x onerror=alert(1)>",
    "$undefined",
  ]) {
    await go(page, "Roles");
    await complete(page, "New role", { Name }, "Create role");
    await open(page, "Roles", Name);
    await complete(page, "Edit", { Name: `${Name}&'"` }, "Save");
    await expect(heading(page)).toHaveText(`${Name}&'"`);
    await complete(page, "Delete", {}, "Delete role");
  }
  expect((await rolebook.stored()).roles).toHaveLength(BANK.roles.length);
});

test("a long list is paged, sorted and searched through its address, and a picker reaches all of it by keyboard", async ({
  page,
  rolebook,
}) => {
  await rolebook.load({ roles: Array.from({ length: 200 }, (_, i) => `Ward ${i + 1}`) });
  await go(page, "Roles");
  await page.getByRole("searchbox").fill("ward");
  await expect(page.getByText("1–25 of 200")).toBeVisible();
  await page.getByRole("link", { name: "Next page" }).click();
  await expect(page.getByRole("row").nth(1)).toContainText("Ward 26");
  await page.getByRole("link", { name: "Name", exact: true }).click();
  await expect(page).toHaveURL(/q=ward&sort=-name$/);
  await page.reload();
  await expect(page.getByRole("row").nth(1)).toContainText("Ward 200");

  await open(page, "Users", "ann");
  await button(page, "Assign a role").press("Enter");
  await expect(field(page, "Roles")).toBeFocused();
  await page.keyboard.press("Enter");
  await page.getByRole("combobox").pressSequentially("ward 150");
  await expect(page.getByRole("option")).toHaveText(["Ward 150"]);
  await page.keyboard.press("Enter");
  await button(page, "Assign").press("Enter");
  await expect(row(card(page, "Assignments"), "Ward 150")).toBeVisible();
});

test("a filter that is set before the page has answered keeps the one before it", async ({
  page,
}) => {
  await go(page, "Users");
  const first = await hold(page, (request) => request.url().includes("show=enabled"));
  await page.getByRole("link", { name: "Enabled", exact: true }).click();
  await first.asked;
  await page.getByRole("link", { name: "Name", exact: true }).click();
  await page.getByRole("searchbox").fill("b");
  await page.getByRole("searchbox").blur();
  first.release();
  await expect(page).toHaveURL(/show=enabled&sort=-name&q=b$/);
});

test("Escape asks before it discards a filled dialog, and an end in the past is flagged", async ({
  page,
}) => {
  await open(page, "Users", "ann");
  let dialog = await openDialog(page, "Assign a role");
  await expect(dialog).toContainText("This is saved at once.");
  await page.keyboard.press("Escape");
  await expect(dialog).toBeHidden();
  await expect(button(page, "Assign a role")).toBeFocused();

  dialog = await openDialog(page, "Assign a role");
  await pick(dialog, "Roles", "Auditor");
  await page.keyboard.press("Escape");
  await submit(page.getByRole("alertdialog"), "Keep editing");
  await expect(button(dialog, "Remove Auditor")).toBeVisible();
  await page.keyboard.press("Escape");
  await submit(page.getByRole("alertdialog"), "Discard");
  await expect(button(page, "Assign a role")).toBeFocused();

  dialog = await openDialog(page, "Assign a role");
  await pick(dialog, "Roles", "Supervisor");
  await field(dialog, "Until").fill("2020-01-01");
  await expect(dialog.getByRole("status")).toContainText("The end has already passed");
  await submit(dialog, "Assign");
  await expect(page.getByText("Saved, but the end has already passed")).toBeVisible();
});
