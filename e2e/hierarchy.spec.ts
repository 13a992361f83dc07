import { button, card, complete, expect, go, pick, setUp, test } from "./support/console";
import {
  applyByKeys,
  applyDraft,
  centre,
  drag,
  expectSteps,
  node,
  pickByKeys,
  pressOn,
  SHOP,
  storedRoles,
  tabTo,
} from "./support/editors";

test.use({ sharesServer: true });

const link = (page, senior, junior) =>
  page.getByLabel(`${senior} inherits ${junior}`, { exact: true });

test.describe("a small hierarchy", () => {
  test.beforeEach(async ({ page, server, rolebook }) => {
    await rolebook.load(SHOP);
    await setUp(page, server);
    await go(page, "Hierarchy");
  });

  test("is edited by dragging and clicking, and stays where it is", async ({ page, rolebook }) => {
    await expect(page.getByLabel("Manager conflicts with Payer under Order or pay")).toBeAttached();
    const places = () =>
      Promise.all(["Manager", "Seller", "Staff"].map((name) => centre(node(page, name))));
    const before = await places();

    await drag(page, node(page, "Staff"), node(page, "Manager"), async () => {
      await expect(node(page, "Manager")).toContainText("Would make a cycle");
      await expect(node(page, "Payer")).toContainText("Breaks Order or pay");
      await expect(node(page, "Keeper")).not.toContainText(/cycle|Breaks/);
    });
    await expect(page.getByText("can't inherit from itself")).toBeVisible();
    await expectSteps(page, 0);

    await drag(page, node(page, "Seller"), node(page, "Keeper"));
    await expectSteps(page, 1);
    await expect(link(page, "Seller", "Keeper")).toBeAttached();
    const [manager, seller] = before;
    await page.mouse.click(manager[0], (manager[1] + seller[1]) / 2);
    await button(page, "Remove").click();
    await expect(link(page, "Manager", "Seller")).toHaveCount(0);

    await node(page, "Seller").click();
    await expect(node(page, "Keeper")).toContainText("Junior");
    await expect(node(page, "Manager")).not.toContainText("Senior");
    await complete(page, "Add a senior", { "Or a new role": "Head seller" }, "Add to draft");
    await expect(node(page, "Head seller")).toContainText("New");
    expect(await places()).toEqual(before);

    await button(page, "Undo").click();
    await expect(node(page, "Head seller")).toHaveCount(0);
    await page.reload();
    await expectSteps(page, 2);
    await button(page, "Redo").click();
    await expect(node(page, "Head seller")).toBeAttached();
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      button(page, "Save picture").click(),
    ]);
    expect(
      Buffer.concat(await (await download.createReadStream()).toArray()).toString("latin1", 1, 4),
    ).toBe("PNG");

    expect((await storedRoles(rolebook)).Seller.inherits).toEqual(["Staff"]);
    await applyDraft(page);
    const roles = await storedRoles(rolebook);
    expect([roles.Seller.inherits, roles.Manager.inherits, roles["Head seller"].inherits]).toEqual([
      ["Keeper", "Staff"],
      undefined,
      ["Seller"],
    ]);
  });

  test("is edited by keyboard alone", async ({ page, rolebook }) => {
    await tabTo(page, link(page, "Seller", "Staff"));
    await page.keyboard.press("Delete");
    await expectSteps(page, 1);
    await pressOn(page, node(page, "Keeper"));
    await expect(page.getByRole("heading", { name: "Keeper" })).toBeFocused();
    await pressOn(page, button(page, "Add a junior"));
    await pickByKeys(page, "Junior roles", "Staff");
    await pressOn(page, button(page, "Add to draft"));
    await expect(card(page, "Juniors")).toContainText("Staff");
    await page.keyboard.press("Control+z");
    await expectSteps(page, 1);
    await page.keyboard.press("Control+Shift+z");
    await expectSteps(page, 2);
    await applyByKeys(page);
    const roles = await storedRoles(rolebook);
    expect([roles.Seller.inherits, roles.Keeper.inherits]).toEqual([undefined, ["Staff"]]);
  });
});

test("a large hierarchy opens on a neighbourhood, and unlinked roles come a page at a time", async ({
  page,
  server,
  rolebook,
}) => {
  const wards = Array.from({ length: 400 }, (_, i) => ({
    name: `Ward ${i}`,
    inherits: [i < 30 ? "Base" : `Ward ${i - 30}`],
  }));
  await rolebook.load({ roles: ["Base", ...wards] });
  await setUp(page, server);
  await go(page, "Hierarchy");
  await expect(page.getByText("9 of 401 roles, around Base")).toBeVisible();
  await button(page, "Show more seniors of Base").click();
  await expect(page.locator(".react-flow__node")).toHaveCount(17);
  await pick(page, "Find a role", "Ward 150");
  await expect(page.locator(".react-flow__node")).toHaveText([/Ward 120/, /Ward 150/, /Ward 180/]);

  const flat = Array.from({ length: 40 }, (_, i) => `Flat ${i}`);
  const transactions = Array.from({ length: 140 }, (_, i) => `task ${i}`);
  await rolebook.load({ transactions, roles: [...flat, { name: "Wide", transactions }] });
  await page.reload();
  const unlinked = card(page, "Roles with no senior or junior");
  await expect(unlinked).toContainText(/^41 roles.*1–36$/);
  await pick(page, "Find a role", "Wide");
  await expect(unlinked).toContainText("37–41");
  await expect(node(page, "Wide")).toBeInViewport({ ratio: 0.99 });
  await button(page, "Show 100 of 110 more").click();
  await button(page, "Show 10 more").click();
  await expect(card(page, "Direct transactions").getByRole("listitem")).toHaveCount(140);
  await button(page, "Previous roles").click();
  await expect(node(page, "Flat 0")).toBeAttached();
});
