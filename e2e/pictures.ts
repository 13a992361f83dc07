// `npm run pictures`: the README's screenshots, from the sample organisation.
import { expect, open, openDialog, pick, setUp, test } from "./support/console";

test.use({ viewport: { width: 1280, height: 760 }, deviceScaleFactor: 1.5 });

test("the README's pictures", async ({ page, server }) => {
  const take = (name) => page.screenshot({ path: `docs/images/${name}.png` });
  await setUp(page, server, "The sample organisation");

  await open(page, "Users", "Amara Okafor");
  const dialog = await openDialog(page, "Assign a role");
  await pick(dialog, "Roles", "Pharmacist");
  await expect(dialog.getByRole("alert")).toBeVisible();
  await take("refusal");
});
