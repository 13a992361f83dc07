import { button, complete, expect, field, go, pick, setUp, submit, test } from "./support/console";
import {
  applyByKeys,
  applyDraft,
  drag,
  expectSteps,
  pressOn,
  SHOP,
  storedRoles,
  tabTo,
} from "./support/editors";

test.use({ sharesServer: true });

const COLUMNS = ["Keeper", "Manager", "Payer", "Seller", "Staff"];
const cell = (page, role, transaction) =>
  page
    .getByRole("row")
    .filter({ has: page.getByRole("rowheader", { name: transaction, exact: true }) })
    .getByRole("gridcell")
    .nth(COLUMNS.indexOf(role));

test.describe("a small matrix", () => {
  test.beforeEach(async ({ page, server, rolebook }) => {
    await rolebook.load(SHOP);
    await setUp(page, server);
    await go(page, "Matrix");
  });

  test("is edited by clicks, a dragged range and a cell's grid", async ({ page, rolebook }) => {
    await expect(cell(page, "Manager", "sweep")).toHaveAccessibleName("Inherited from Staff");
    await cell(page, "Seller", "pay").click();
    await expect(cell(page, "Manager", "pay")).toHaveAccessibleName(
      "Inherited from Seller, breaks Order or pay",
    );
    await expect(page.getByText("1 to resolve")).toBeVisible();
    await cell(page, "Seller", "pay").click();
    await expect(cell(page, "Seller", "pay")).toHaveAccessibleName("Not allocated");

    await drag(page, cell(page, "Keeper", "sell"), cell(page, "Payer", "sweep"));
    await expect(page.getByRole("gridcell", { selected: true })).toHaveCount(6);
    await button(page, "Allocate all").click();
    await expectSteps(page, 3);

    await cell(page, "Keeper", "count").click({ button: "right" });
    const dialog = page.getByRole("dialog");
    await field(dialog, "write").uncheck();
    await field(dialog, "Own records only").fill("keeper");
    await submit(dialog, "Add to draft");
    await expect(cell(page, "Keeper", "count")).toHaveAccessibleName(
      "Allocated, narrowed, changed in the draft",
    );

    await applyDraft(page);
    const roles = await storedRoles(rolebook);
    expect(roles.Keeper.transactions).toEqual([
      { transaction: "count", access: { Stock: ["read"] }, onlyOwn: "keeper" },
      "sell",
      "sweep",
    ]);
    expect([roles.Payer.transactions, roles.Seller.transactions]).toEqual([
      ["pay", "sell", "sweep"],
      ["sell"],
    ]);
  });

  test("is edited by keyboard alone", async ({ page, rolebook }) => {
    await tabTo(page, page.getByRole("grid"));
    for (const key of ["End", "Shift+ArrowLeft", "Space"]) await page.keyboard.press(key);
    await expectSteps(page, 1);
    await page.keyboard.press("Escape");
    await page.keyboard.press("Enter");
    await tabTo(page, field(page, "write"));
    await page.keyboard.press("Space");
    await pressOn(page, button(page, "Add to draft"));
    await expect(page.getByRole("grid")).toBeFocused();
    for (const key of ["Control+End", "Delete"]) await page.keyboard.press(key);
    await expectSteps(page, 3);
    await applyByKeys(page);
    const roles = await storedRoles(rolebook);
    expect([roles.Staff.transactions, roles.Seller.transactions]).toEqual([
      ["count"],
      [{ transaction: "count", access: { Stock: ["read"] } }, "sell"],
    ]);
  });

  test("groups by object, compares two roles and clones one", async ({ page, rolebook }) => {
    await page.getByText("Group by object").click();
    await expect(page.getByRole("rowheader")).toHaveText([
      "Stock1",
      "count",
      "No object4",
      "order",
      "pay",
      "sell",
      "sweep",
    ]);
    await page.getByRole("rowheader", { name: "No object" }).click();
    await expect(page.getByRole("rowheader")).toHaveCount(3);
    await expect(cell(page, "Manager", "No object 4")).toHaveAccessibleName("Holds 3 of 4");
    await page.keyboard.press("Enter");
    await expect(page.getByRole("rowheader")).toHaveCount(7);
    await page.getByText("Group by object").click();
    await expect(page.getByRole("rowheader")).toHaveCount(5);
    const right = async (locator) => locator.evaluate((it) => it.getBoundingClientRect().right);
    expect(await right(cell(page, "Staff", "pay"))).toBeCloseTo(
      await right(page.getByRole("grid")),
      0,
    );
    for (const name of ["Manager", "Staff"]) {
      await pick(page, "Compare roles", name);
      await expect(page.getByRole("link", { name: `Stop comparing ${name}` })).toBeVisible();
    }
    await expect(page.getByText("1 alike · 2 only in Manager · 0 only in Staff")).toBeVisible();
    await page.getByRole("link", { name: "Different" }).click();
    await expect(page.getByRole("rowheader")).toHaveText(["order", "sell"]);
    await complete(page, "Clone a role", { "Name of the clone": "Deputy" }, "Add to draft");
    await applyDraft(page);
    expect((await storedRoles(rolebook)).Deputy).toEqual({
      inherits: ["Seller"],
      transactions: ["order"],
    });
  });
});

test("a large matrix reaches the browser only a window at a time", async ({
  page,
  server,
  rolebook,
}) => {
  const named = (prefix, length) => Array.from({ length }, (_, i) => `${prefix}-${i}`);
  await rolebook.load({
    transactions: named("task", 3000),
    roles: named("job", 600).map((name, i) => ({ name, transactions: [`task-${i * 5 + 4}`] })),
  });
  await setUp(page, server);
  const received = [];
  await page.route("**/matrix*", async (route) => {
    const response = await route.fetch();
    received.push(await response.text());
    await route.fulfill({ response });
  });
  await go(page, "Matrix");
  await tabTo(page, page.getByRole("grid"));
  await page.keyboard.press("Control+End");
  await expect(page.getByText("job-599 · task-2999 Allocated")).toBeVisible();
  expect(await page.getByRole("gridcell").count()).toBeLessThan(1500);
  expect(new Set(received.join().match(/task-\d+/g)).size).toBeLessThan(400);
  await page.keyboard.press("Space");
  await expect(page.getByText("Took task-2999 from job-599")).toBeVisible();
});
