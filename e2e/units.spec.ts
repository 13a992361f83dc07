import { actionResult, callAction } from "@/lib/testing/actions";
import {
  card,
  chooseRole,
  complete,
  cookieOf,
  downloadedReport,
  expect,
  field,
  go,
  heading,
  invite,
  open,
  openDialog,
  pick,
  setUp,
  submit,
  test,
} from "./support/console";

const BANK = {
  transactions: ["deposit", "open vault"],
  roles: [
    { name: "Teller", transactions: ["deposit"] },
    { name: "Keyholder", transactions: ["open vault"] },
  ],
  users: ["ann", "bob", "nora", { name: "cy", roles: ["Keyholder"] }, "audrey"],
};

async function expectOffered(dialog, label, options) {
  const page = dialog.page();
  await field(dialog, label).click();
  await expect(page.getByRole("option")).toHaveText(options);
  await page.keyboard.press("Escape");
  await expect(page.getByRole("listbox")).toBeHidden();
}

test.use({ sharesServer: true });

test("a branch is delegated, its administrator is refused outside it, and an auditor sees the outcome", async ({
  page,
  server,
  rolebook,
  visitor,
}) => {
  const [nora, auditor] = [await visitor(), await visitor()];
  await rolebook.load(BANK);
  await setUp(page, server);
  let south;

  await test.step("the administrator builds a tree and delegates the North", async () => {
    const unit = (name) => page.getByRole("treeitem", { name, exact: true });
    await go(page, "Units");
    await complete(page, "New unit", { Name: "North" }, "Add unit");
    await expect(unit("North")).toBeVisible();
    await complete(page, "New unit", { Name: "South" }, "Add unit");
    await complete(page, "New unit", { Name: "Leeds", Under: ["North"] }, "Add unit");
    await expect(unit("Leeds")).toHaveAttribute("aria-level", "2");

    await unit("South").getByRole("link").click();
    await expect(heading(page)).toHaveText("South");
    south = new URL(page.url()).pathname.split("/").at(-1);
    await complete(page, "Assign a role", { Users: ["bob"], Roles: ["Teller"] }, "Assign");

    await go(page, "Units");
    await unit("North").getByRole("link").click();
    await complete(page, "Appoint an administrator of North", { Users: ["nora"] }, "Assign");
    await expect(card(page, "Administrators")).toContainText("They can assign nothing until");
    await card(page, "Administrators").getByRole("link", { name: "nora" }).click();
    await invite(page, nora);

    await open(page, "Roles", "Teller");
    const role = await openDialog(page, "Edit");
    await role.getByLabel("Delegable").check();
    await submit(role, "Save");

    await open(page, "Users", "audrey");
    await complete(page, "Assign a role", { Roles: ["Rolebook auditor"] }, "Assign");
    await expect(card(page, "Assignments")).toContainText("Rolebook auditor everywhere");
    await invite(page, auditor);
  });

  await test.step("she assigns the role in her branch, and is offered nothing else", async () => {
    await chooseRole(nora, "Unit administrator");
    await nora.getByRole("link", { name: "Manage assignments" }).click();
    await expect(heading(nora)).toHaveText("My units");
    const dialog = await openDialog(nora, "Assign a role");
    await expectOffered(dialog, "Role", [/^Teller/]);
    await expectOffered(dialog, "Unit", [/^Leeds/, /^North/]);
    await pick(dialog, "Users", "ann");
    await pick(dialog, "Role", "Teller");
    await pick(dialog, "Unit", "Leeds");
    await field(dialog, "Reason").fill("Starts on Monday");
    await submit(dialog, "Assign");
    await expect(nora.getByRole("row")).toHaveText([/^User/, /ann.*Teller at Leeds/, /nora/]);
  });

  await test.step("she is refused outside it", async () => {
    await nora.goto(`${server.url}/my-units?unit=${south}`);
    await expect(nora.getByRole("main")).toContainText("That is not one of your units");
    await expect(nora.getByRole("row")).toHaveText([/^User/, /ann/, /nora/]);
    await nora.goto(`${server.url}/units/${south}`);
    await expect(nora).toHaveURL(/\/not-allowed/);

    const before = await rolebook.stored();
    const cookie = await cookieOf(nora);
    const assign = { op: "assignUser", user: "ann", role: "Teller", unit: "North" };
    for (const [change, message] of [
      [{ ...assign, unit: "South" }, '"South" is not one of your units'],
      [{ ...assign, op: "deassignUser", user: "bob", unit: "South" }, "not one of your units"],
      [{ ...assign, unit: null }, "held everywhere"],
      [{ ...assign, role: "Keyholder" }, "not delegable"],
      [{ ...assign, user: "nora" }, "their own access"],
      [{ op: "updateUnit", unit: "South", parent: "North" }, "only assigns and removes roles"],
    ]) {
      const response = await callAction(server.url, "applyUnitChanges", [[change], ""], { cookie });
      expect(await actionResult(response)).toMatchObject({
        ok: false,
        problems: { items: [{ code: "forbidden", message: expect.stringContaining(message) }] },
      });
    }
    expect(await rolebook.stored()).toEqual(before);
  });

  await test.step("the auditor sees who holds what where, and who gave it", async () => {
    const rows = auditor.getByRole("row").filter({ hasText: /deposit|open vault/ });
    await chooseRole(auditor, "Rolebook auditor");
    await go(auditor, "Access report");
    await expect(auditor.getByRole("columnheader").last()).toHaveText("Unit");
    await expect(rows).toHaveText([/ann.*Leeds$/, /bob.*South$/, /cy.*Everywhere$/]);
    await pick(auditor, "Filter by unit", "Leeds");
    await expect(rows).toHaveText([/ann.*Leeds$/, /cy.*Everywhere$/]);
    await expect(auditor.getByRole("main")).toContainText("held above it or everywhere");
    const csv = await downloadedReport(auditor);
    expect(csv).toMatch(/^\ufeffuser,transaction,how,asOfRevision,asOf,fullName,unit\n/);
    expect(csv).toMatch(/^ann,deposit,Teller \(at Leeds\),\d+,\S+Z,,Leeds$/m);
    expect(csv).not.toContain("bob");

    await go(auditor, "Audit log");
    const entries = auditor.getByRole("listitem").filter({ hasText: "to Teller" });
    const atLeeds = /^Starts on MondayAssigned ann to Teller at Leedsnora/;
    await expect(entries).toHaveText([atLeeds, /^Assigned bob to Teller at Southroot/]);
    await pick(auditor, "Filter by unit", "North");
    await expect(entries).toHaveText([atLeeds]);
  });
});
