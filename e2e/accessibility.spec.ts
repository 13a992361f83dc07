import AxeBuilder from "@axe-core/playwright";
import { expectSteps } from "./support/editors";
import { button, expect, heading, openDialog, pick, setUp, test } from "./support/console";

const LISTS = [
  "/",
  "/users",
  "/roles",
  "/transactions",
  "/rules",
  "/import",
  "/import?tab=mine",
  "/applications",
  "/sessions",
  "/directory",
  "/inbox",
  "/settings",
  "/settings/test-sign-in",
  "/rule-editor",
  "/rule-editor?tab=pairs",
  "/rule-editor?tab=violations",
  "/simulator?tab=stories&story=1",
  "/reports/access",
  "/reports/violations",
  "/reports/changes",
  "/reports/least-privilege",
  "/reviews",
  "/reviews/1",
  "/trail",
  "/trail/3",
  "/decisions",
  "/my-access",
  "/password",
  "/choose-role",
];
const DETAILS = {
  "/users?q=rosa": "Rosa Almeida",
  "/roles?q=pharmacist": "Pharmacist",
  "/transactions?q=open": "Open prescription",
  "/rules": "Order or receive",
};

async function expectUsable(page) {
  await expect(page.locator("h1")).toBeAttached();
  await expect(page.locator("[aria-busy=true]")).toHaveCount(0);
  const seriousViolations = async () => {
    const { violations } = await new AxeBuilder({ page }).analyze();
    return violations
      .filter(({ impact }) => impact === "serious" || impact === "critical")
      .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
  };
  // Polled, because controls are disabled until the page's script has taken over.
  await expect.poll(seriousViolations, { message: page.url() }).toEqual([]);
  expect(
    await page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth),
    `${page.url()} scrolls sideways`,
  ).toBe(true);
}

for (const [colorScheme, width] of [
  ["light", 1360],
  ["dark", 375],
]) {
  test(`every screen is accessible and fits, ${colorScheme} at ${width} pixels`, async ({ page, server, rolebook }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    await page.goto(server.setUpLink);
    await expectUsable(page);
    await setUp(page, server, "The sample organisation");
    await rolebook.must("key", "create", "payments", "--role", "rolebook:application");
    for (const path of LISTS) {
      await page.goto(path);
      await expectUsable(page);
    }
    for (const [list, name] of Object.entries(DETAILS)) {
      await page.goto(list);
      await page.getByRole("link", { name, exact: true }).first().click();
      await expect(heading(page)).toHaveText(name);
      await expectUsable(page);
    }
    const dialog = await openDialog(page, "Edit");
    await pick(dialog, "Members", "Staff");
    await expect(dialog.getByRole("alert")).toBeVisible();
    await expectUsable(page);

    await page.goto("/hierarchy");
    await pick(page, "Find a role", "Doctor");
    await button(page, "Take Prescribe medication from Doctor").click();
    await expectSteps(page, 1);
    await expectUsable(page);
    await page.goto("/matrix");
    await expect(page.getByRole("grid")).toBeVisible();
    await expectUsable(page);
    await page.goto("/draft");
    await expectUsable(page);
    await page.goto("/simulator");
    await pick(page, "User", "amara.okafor");
    for (const [transaction, verdict] of [
      ["Record treatment", "Allowed"],
      ["Count drug stock", "Denied"],
    ]) {
      await pick(page, "Transaction", transaction);
      await expect(page.getByRole("main").getByRole("status")).toHaveText(verdict);
      await expectUsable(page);
    }
  });
}
