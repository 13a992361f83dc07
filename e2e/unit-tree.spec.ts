import { button, expect, field, pick, setUp, submit, test } from "./support/console";
import { drag } from "./support/editors";

test.use({ sharesServer: true });

const BANK = {
  units: ["North", "South", { name: "Leeds", parent: "North" }, { name: "Till", parent: "Leeds" }],
  transactions: ["deposit"],
  roles: [{ name: "Teller", transactions: ["deposit"] }],
  users: [
    { name: "ann", roles: [{ role: "Teller", unit: "North" }] },
    {
      name: "bob",
      roles: [
        { role: "Teller", unit: "South" },
        { role: "Teller", unit: "Till" },
      ],
    },
  ],
};

test("the tree is edited by dragging and by keys, with a preview", async ({
  page,
  server,
  rolebook,
}) => {
  const unit = (name) => page.getByRole("treeitem", { name, exact: true });
  const dialog = page.getByRole("dialog").filter({ has: page.getByRole("heading") });
  await rolebook.load(BANK);
  await setUp(page, server);
  await page.goto("/units");
  await expect(button(page, "Expand all")).toBeEnabled();

  await drag(page, unit("North"), unit("Till"), () =>
    expect(unit("Till")).toContainText("Would make a cycle"),
  );
  await expect(page.getByText("North can't move under Till, which is below it.")).toBeVisible();
  await expect(dialog).toBeHidden();

  await drag(page, unit("Leeds"), unit("South"));
  const preview = dialog.getByRole("status");
  await expect(preview).toContainText(
    "1 person gets more of 1 transactionbob: depositGained at Leeds",
  );
  await expect(preview).toContainText(
    "1 person keeps less of 1 transactionann: depositLost at Leeds",
  );
  await submit(dialog, "Move");
  await expect(page.getByRole("treeitem")).toHaveText([/^North/, /^South/, /^Leeds/, /^Till/]);

  await unit("Leeds").press("ArrowLeft");
  await expect(unit("Till")).toBeHidden();
  await page.keyboard.press("m");
  await pick(dialog, "Under", "Till");
  await expect(dialog.getByRole("alert")).toContainText("A unit can't be below itself");
  await button(dialog, "Cancel").click();

  await expect(unit("Leeds")).toBeFocused();
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("ArrowDown");
  await expect(unit("Till")).toBeFocused();
  await page.keyboard.press("Delete");
  await dialog.getByLabel("Remove 1 assignment of 1 person").check();
  await submit(dialog, "Delete unit");
  await expect(unit("Leeds")).toBeFocused();
  await page.keyboard.press("a");
  await field(dialog, "Name").fill("Safe");
  await submit(dialog, "Add unit");
  await expect(unit("Safe")).toHaveAttribute("aria-level", "3");

  const { users } = await rolebook.stored();
  expect(users.find(({ name }) => name === "bob").roles).toEqual([
    { role: "Teller", unit: "South" },
  ]);
});
