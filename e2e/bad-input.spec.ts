import { clientOf, directoryOf } from "@/lib/testing/api";
import { card, expect, go, row, setUp, test } from "./support/console";

test("the Directory page lists the members that were skipped", async ({
  page,
  server,
  rolebook,
}) => {
  await setUp(page, server);
  const directory = directoryOf(clientOf(server.url, await rolebook.key("provisioner")));
  const left = await directory.addUser("jon");
  await directory.scim("DELETE", `Users/${left}`);
  const members = [
    await directory.addUser("ida"),
    await directory.addGroup("Payroll"),
    left,
    "00u7-not-provisioned",
  ];
  await directory.addGroup("Finance", ...members);

  await go(page, "Directory");
  const skipped = card(page, "Skipped members");
  await expect(row(skipped, "Payroll")).toContainText("A group inside a group");
  await expect(row(skipped, "jon")).toContainText("deleted");
  await expect(row(skipped, "00u7-not-provisioned")).toContainText("Finance");
  await expect(
    row(card(page, "Groups"), "Finance").getByRole("link", { name: "1 member of Finance" }),
  ).toBeVisible();
});

test("a large file is taken from an administrator, and refused with its cause once they are signed out", async ({
  page,
  server,
  rolebook,
  browserErrors,
}) => {
  await setUp(page, server);
  await go(page, "Import");
  const chooser = page.locator("input[type=file]");
  const large = (name) =>
    rolebook.file(name, `# ${"x".repeat(5 * 2 ** 20)}\nversion: 1\nroles: [{ name: Clerk }]`);
  await chooser.setInputFiles(large("first.yaml"));
  await expect(page.getByRole("button", { name: /^Import/ })).toBeEnabled();

  await page.context().clearCookies();
  await chooser.setInputFiles(large("second.yaml"));
  await expect(page.getByRole("main").getByRole("alert")).toContainText(
    "If your session has ended, sign in again.",
  );
  // The browser reports the 413 itself.
  expect(browserErrors.splice(0).filter((error) => !error.includes("413"))).toEqual([]);
});
