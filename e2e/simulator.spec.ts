import {
  button,
  card,
  complete,
  downloaded,
  expect,
  field,
  go,
  openDialog,
  pick,
  row,
  setUp,
  submit,
  test,
} from "./support/console";
import { applyDraft, drag, expectSteps, node, SHOP, storedRoles } from "./support/editors";

test.use({ sharesServer: true });

const verdict = (page) => page.getByRole("main").getByRole("status").first();

test("a question shows each rule, the granting path, or the roles that would grant it", async ({
  page,
  server,
}) => {
  await setUp(page, server, "The sample organisation");
  await go(page, "Simulator");
  await pick(page, "User", "amara.okafor");
  await pick(page, "Transaction", "Record treatment");
  await expect(page.getByRole("list", { name: "Granting path" }).getByRole("link")).toHaveText([
    "Amara Okafor (amara.okafor)",
    "Surgeon",
    "Doctor",
    "Intern",
    "Healer",
    "Record treatment",
  ]);

  await pick(page, "Transaction", "Count drug stock");
  await expect(page.getByRole("list", { name: "The rules" }).getByRole("listitem")).toHaveText([
    /passed/,
    /passed/,
    /failed/,
    /not reached/,
    /not reached/,
  ]);
  await expect(card(page, "Roles that would grant it").getByRole("row")).toHaveText([
    /Role/,
    /^Pharmacist.*Forbidden by Prescribe or dispense/,
    /^Charge nurse.*Could be assigned/,
    /./,
    /./,
  ]);

  await pick(page, "User", "ann.whitfield");
  await pick(page, "Transaction", "Authorize payment");
  await field(page, "Record").fill("Payment:17");
  await expect(verdict(page)).toHaveText("Allowed");
  await page.getByLabel("already performed Initiate payment").check();
  await expect(verdict(page)).toHaveText("Denied");

  await pick(page, "User", "imani.clarke");
  await pick(page, "Transaction", "Record vital signs");
  await expect(page.getByText("There is no active role.")).toBeVisible();
  await field(page, "Time").fill("2999-01-01");
  await expect(verdict(page)).toHaveText("Allowed");
});

test("a saved story is broken by a draft, which a colleague's change makes the author look at again", async ({
  page,
  server,
  rolebook,
}) => {
  await rolebook.load(SHOP);
  await setUp(page, server);
  await go(page, "Simulator");
  await page.getByRole("link", { name: "Stories" }).click();
  await field(page, "Name of the story").fill("Sellers don't count");
  await complete(page, "Add a step", { User: ["bob"], Activates: ["Seller"] }, "Done");
  const step = await openDialog(page, "Add a step");
  await pick(step, "Performs", "count");
  await step.getByText("Denied", { exact: true }).click();
  await submit(step, "Done");
  await expect(page.getByRole("list", { name: "Steps" }).getByRole("listitem")).toHaveText([
    /Allowed, as expected/,
    /Denied, as expected/,
  ]);
  await button(page, "Save story").click();
  const file = rolebook.file("stories.yaml", await downloaded(page, "Download"));
  expect((await rolebook.run(["test", file])).status).toBe(0);

  await go(page, "Hierarchy");
  await drag(page, node(page, "Seller"), node(page, "Keeper"));
  await expectSteps(page, 1);
  await go(page, "Simulator");
  await pick(page, "User", "bob");
  await pick(page, "Transaction", "count");
  await expect(verdict(page)).toHaveText("Denied");
  await page.getByRole("link", { name: "My draft" }).click();
  await expect(verdict(page)).toHaveText("Allowed");

  await page.getByRole("link", { name: "Review", exact: true }).click();
  await expect(card(page, "Stories")).toContainText("Sellers don't countBroken by the draft");
  await rolebook.load({ users: [{ name: "cy", roles: ["Seller"] }] });
  await field(page, "Reason").fill("Stocktaking");
  await button(page, "Apply the draft").click();
  await expect(card(page, "Apply")).toContainText("The impact has changed since you looked");
  await expect(row(card(page, "Who gains and loses"), "cy")).toContainText("Gainscount");
  expect((await storedRoles(rolebook)).Seller.inherits).toEqual(["Staff"]);
  await applyDraft(page);
  expect((await rolebook.run(["test", file])).status).toBe(1);
});

test("a draft is discarded", async ({ page, server, rolebook }) => {
  await rolebook.load(SHOP);
  await setUp(page, server);
  await go(page, "Hierarchy");
  await complete(page, "New role", { Name: "Passing" }, "Add to draft");
  await expect(node(page, "Passing")).toBeAttached();
  await complete(page, "Discard", {}, "Discard the draft");
  await expect(node(page, "Passing")).toHaveCount(0);
  await expect(button(page, "Redo")).toBeDisabled();
});
