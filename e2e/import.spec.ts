import iconv from "iconv-lite";
import { button, card, expect, field, go, setUp, test } from "./support/console";

const alert = (page) => page.getByRole("main").getByRole("alert");

test.use({ sharesServer: true });

test("a table's columns and dates are put right, and a colleague's change makes the importer look again", async ({
  page,
  server,
  rolebook,
}) => {
  await setUp(page, server);
  await go(page, "Import");
  await page
    .locator("input[type=file]")
    .setInputFiles([
      rolebook.file("leute.csv", "Stand Mai\nMitarbeiter;Rolle;Valid to\nann;Büro;03/04/2999"),
      rolebook.file("rights.csv", "Permission,Büro,Lager\nfile,x,\ncount,,x"),
    ]);
  await expect(card(page, "rights.csv")).toContainText("transactions against roles");
  await field(page, "Meaning of Mitarbeiter").selectOption("User");
  await field(page, "Meaning of Rolle").selectOption("Role");
  await expect(alert(page)).toContainText(
    'leute.csv, row 3: "03/04/2999" could have the day or the month first.',
  );
  await button(page, "The day comes first").click();
  await expect(button(page, "Import")).toBeEnabled();

  await rolebook.load({ roles: ["Old"] });
  await button(page, "Import").click();
  await expect(alert(page)).toContainText("revision");
  await page.getByText("Delete anything that is not in these files").click();
  await expect(page.getByRole("list", { name: "Changes" })).toContainText("Deleted the role Old");
  await button(page, "Import and remove").click();
  await expect(card(page, "Imported")).toBeVisible();
  expect((await rolebook.stored()).users).toEqual([
    { name: "ann", roles: [{ role: "Büro", until: "2999-04-03T00:00:00Z" }] },
    { name: "root" },
  ]);

  await page
    .locator("input[type=file]")
    .setInputFiles(
      rolebook.file(
        "rights.xlsx",
        await (await page.request.get("/downloads/holders.xlsx")).body(),
      ),
    );
  await expect(page.getByRole("region", { name: /rights\.xlsx, sheet/ })).toContainText(
    "Holds assignments",
  );
});

test("a problem offers what settles it: an encoding, a role, the rows to keep and a column's meaning", async ({
  page,
  server,
  rolebook,
}) => {
  await setUp(page, server);
  await go(page, "Import");
  const text =
    "SamAccountName,objectClass,Review,Last day\nИван,user,Keep,2999-01-31\nbob,user,Remove,\ncy,user,Later,";
  await page
    .locator("input[type=file]")
    .setInputFiles(rolebook.file("members.csv", iconv.encode(text, "windows-1251")));
  await expect(alert(page)).toContainText("is not UTF-8");
  await field(page, "Encoding").selectOption("windows-1251");
  await button(page, "Name the role").click();
  await expect(field(page, "Role for everyone in this file")).toBeFocused();
  await page.keyboard.type("Teller");
  await button(page, "Set role").click();
  await button(page, "Read “Last day” as Until").click();
  await expect(alert(page)).not.toContainText("--");
  await button(page, "Keep only rows where it is “Keep”").click();
  await expect(card(page, "What would change")).toContainText("2 rows of 3 were left out");
  await page
    .getByRole("group", { name: "Values to keep under Review" })
    .getByLabel("Later")
    .check();
  await expect(card(page, "What would change")).toContainText("1 row of 3 was left out");
  await button(page, "Import").click();
  await expect(card(page, "Imported")).toBeVisible();
  expect((await rolebook.stored()).users).toEqual([
    { name: "cy", roles: ["Teller"] },
    { name: "root" },
    { name: "Иван", roles: [{ role: "Teller", until: "2999-01-31T00:00:00Z" }] },
  ]);
});

test("roles are mined, named and imported, and a run can be cancelled", async ({
  page,
  server,
  rolebook,
}) => {
  await rolebook.load({ roles: ["Taken"] });
  await setUp(page, server);
  await go(page, "Import");
  await page.getByRole("link", { name: "Role mining" }).click();
  await expect(card(page, "The file")).toBeVisible();
  const chooser = page.locator("input[type=file]:enabled");

  // Holds the worker's script back, so that there is a run to cancel however fast it is.
  await page.route("**/_next/static/chunks/**", () => undefined);
  await chooser.setInputFiles(rolebook.file("first.txt", "ann read"));
  await expect(page.getByRole("progressbar", { name: /fewest roles/ })).toBeVisible();
  await button(page, "Cancel").click();
  await expect(page.getByRole("progressbar")).toBeHidden();
  await page.unrouteAll();

  await chooser.setInputFiles(
    rolebook.file("pairs.txt", "ann read\nann pay\nbob read\ncy read\ncy pay"),
  );
  await field(card(page, "2 proposed roles"), "Name of role 1").fill("taken");
  await field(page, "Name of role 2").fill("Taken");
  await expect(alert(page)).toContainText("Two roles");
  await field(page, "Name of role 2").fill("Second");
  await button(page, "Review the import").click();
  await expect(alert(page)).toContainText('already a role "taken"');
  await field(page, "Name of role 1").fill("First");
  await button(page, "Review the import").click();
  await button(page, "Import").click();
  await expect(card(page, "Imported")).toBeVisible();
  const rows = JSON.parse(await rolebook.must("report", "access", "--format", "json")).filter(
    ({ user }) => user !== "root",
  );
  expect(rows.map(({ user, transaction }) => `${user} ${transaction}`)).toEqual([
    "ann pay",
    "ann read",
    "bob read",
    "cy pay",
    "cy read",
  ]);
});
