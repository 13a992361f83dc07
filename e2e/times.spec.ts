import { countClicks } from "./support/clicks";
import {
  button,
  downloadedReport,
  expect,
  field,
  go,
  openDialog,
  perform,
  pick,
  row,
  setUp,
  submit,
  test,
} from "./support/console";

test.use({ sharesServer: true, timezoneId: "Asia/Tokyo" });

test("a day counts in full in the reader's zone, and one report says who could act on it and who approved", async ({
  page,
  server,
}) => {
  await setUp(page, server);
  await perform(
    page,
    server,
    "applyChanges",
    [
      { op: "addTransaction", transaction: "Pay" },
      { op: "addRole", role: "Payer" },
      { op: "allocateTransaction", role: "Payer", transaction: "Pay" },
      { op: "addUser", user: "e1002", displayName: "Ben Smith" },
      { op: "addUser", user: "gone", displayName: "Gail Gone" },
    ],
    "",
  );
  await perform(page, server, "applyChanges", [{ op: "deleteUser", user: "gone" }], "");
  await go(page, "Users");
  await page.getByRole("link", { name: "Ben Smith" }).click();
  const dialog = await openDialog(page, "Assign a role");
  await pick(dialog, "Roles", "Payer");
  await field(dialog, "Until").fill("2999-01-31");
  await expect(dialog).toContainText("To the end of the day in Asia/Tokyo.");
  await dialog.getByLabel(/^Reason/).fill("Month-end cover");
  await submit(dialog, "Assign");
  const end = row(page, "Payer").first().locator("time");
  await expect(end).toHaveText("31 Jan 2999");
  await expect(end).toHaveAttribute("datetime", "2999-01-31T15:00:00.000Z");

  const clicks = await countClicks(page);
  await go(page, "Access report");
  await pick(page, "Filter by transaction", "Pay");
  await field(page, "As of").fill("2999-01-31");
  await expect(page.getByText("As of 31 Jan 2999, 23:59 UTC+9")).toBeVisible();
  await expect(row(page, "Ben Smith")).toContainText(/root.*Month-end cover/);
  expect(await clicks()).toBe(3);
  expect(await downloadedReport(page)).toMatch(
    /^e1002,Pay,.*Payer: root, .*Month-end cover.*,Ben Smith$/m,
  );
  await field(page, "As of").fill("2999-02-01");
  await expect(page.getByText("Nobody has such access")).toBeVisible();

  await go(page, "Audit log");
  await expect(
    page.getByText(/^Assigned Ben Smith \(e1002\) to Payer until 31 Jan 2999$/),
  ).toBeVisible();
  await pick(page, "Filter by user", "Gail Gone");
  await expect(button(page, "Filter by user")).toHaveText("Gail Gone (gone), deleted");
  await expect(page.getByText("Deleted the user gone")).toBeVisible();
});
