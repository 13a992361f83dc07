// `npm run pictures`: the README's screenshots, from the sample organisation.
import { expect, go, pick, setUp, test } from "./support/console";
import { expectSteps, node } from "./support/editors";

test.use({ viewport: { width: 1440, height: 860 }, deviceScaleFactor: 1.5 });

test("the README's pictures", async ({ page, server }) => {
  const take = (name) =>
    page.screenshot({ path: `docs/images/${name}.png`, animations: "disabled" });
  await setUp(page, server, "The sample organisation");

  await go(page, "Hierarchy");
  await node(page, "Doctor").click();
  await expect(node(page, "Healer")).toContainText("Junior");
  await take("hierarchy");

  await go(page, "Matrix");
  await page.locator("#cell-8-9").click();
  await expectSteps(page, 1);
  await take("matrix");

  await go(page, "Simulator");
  await pick(page, "User", "amara.okafor");
  await pick(page, "Active roles", "Doctor");
  await pick(page, "Transaction", "Record treatment");
  await expect(page.getByRole("list", { name: "Granting path" })).toBeVisible();
  await take("simulator");
});
