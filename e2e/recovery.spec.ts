import { clientOf, directoryOf } from "@/lib/testing/api";
import {
  button,
  card,
  complete,
  downloaded,
  expect,
  field,
  go,
  heading,
  open,
  openDialog,
  PASSWORD,
  perform,
  row,
  setUp,
  startSession,
  submit,
  test,
} from "./support/console";

const STAFF = Array.from({ length: 8 }, (_, i) => `staff${i}`);
const POLICY = {
  transactions: ["File"],
  roles: [{ name: "Clerk", owner: "staff1", transactions: ["File"] }],
  users: STAFF.map((name) => ({ name, roles: ["Clerk"] })),
};

test("a directory switches most people off, and an administrator restores all but the real leaver", async ({
  page,
  server,
  rolebook,
}) => {
  await rolebook.load(POLICY);
  await setUp(page, server);
  const directory = directoryOf(clientOf(server.url, await rolebook.key("okta", "provisioner")));
  const people = (await directory.get("Users")).Resources.filter(({ userName }) =>
    STAFF.includes(userName),
  );
  for (const { id } of people) await directory.setActive(id, false);

  await page.reload();
  await card(page, "Needs attention")
    .getByRole("link", { name: /8 people were deactivated/ })
    .click();
  await expect(heading(page)).toHaveText("Deactivations");
  await expect(row(page, "staff1")).toContainText("Owner of Clerk");
  await complete(page, "Confirm that staff0 has left", {}, "Confirm");
  const dialog = await openDialog(page, "Restore 7 people");
  await expect(dialog).toContainText("7 people get back 7 assignments");
  await field(dialog, "Reason").fill("A wrong filter in the directory");
  await submit(dialog, "Restore");
  await expect(row(page, "staff1")).toContainText("Restored");
  await expect(button(page, "All have left")).toBeHidden();

  const { users, roles } = await rolebook.stored();
  expect(users.filter((user) => user.roles).map(({ name }) => name)).toEqual(STAFF.slice(1));
  expect(roles[0].owner).toBe("staff1");
  await rolebook.must("audit", "verify");

  await directory.addGroup("Clerks", ...people.map(({ id }) => id));
  await page.goto("/directory");
  await page.getByRole("link", { name: "8 members of Clerks" }).click();
  await expect(row(card(page, "Members"), "staff")).toHaveCount(8);
  await expect(row(page, "staff0")).toContainText("Disabled");
});

test("an import too large for a draft is reverted in one previewed step", async ({
  page,
  server,
  rolebook,
}) => {
  await rolebook.load(POLICY);
  await setUp(page, server);
  const before = await rolebook.must("export");
  const rows = Array.from({ length: 10_001 }, (_, i) => `temp${i},Clerk`);
  await rolebook.must("import", rolebook.file("wrong.csv", ["user,role", ...rows].join("\n")));
  await page.goto(`/trail/${(await rolebook.must("audit", "verify")).split(":")[0]}`);
  expect(await downloaded(page, "Download as YAML")).toBe(before);

  const dialog = await openDialog(page, "Revert");
  await expect(dialog).toContainText("10,001 users removed", { timeout: 120_000 });
  await field(dialog, "Reason").fill("The wrong file");
  await button(dialog, "Revert").click();
  await expect(dialog).toBeHidden({ timeout: 120_000 });
  expect(await rolebook.must("export")).toBe(before);
});

test("removing an administrator lists her keys, which then show as stopped", async ({
  page,
  server,
  rolebook,
  visitor,
}) => {
  await setUp(page, server);
  const eve = await visitor();
  await perform(
    eve,
    server,
    "setPassword",
    (await rolebook.must("recover", "eve")).trim().split("/").at(-1),
    PASSWORD,
  );
  await startSession(eve, server, "eve", PASSWORD, "rolebook:administrator");
  await perform(eve, server, "createApiKey", { name: "nightly", role: "rolebook:auditor" });
  await perform(eve, server, "createApiKey", { name: "shop", role: "rolebook:application" });

  await open(page, "Users", "eve");
  const dialog = await openDialog(page, "Remove eve from Rolebook administrator");
  await expect(dialog).toContainText(/The key of "nightly" ending in \S+ stops/);
  await expect(dialog).toContainText(/The key of "shop" ending in \S+ goes on working/);
  await submit(dialog, "Remove");
  await go(page, "Applications");
  await expect(card(page, "nightly")).toContainText("Stopped");
  await expect(card(page, "shop")).toContainText("Working; rotate it");
});
