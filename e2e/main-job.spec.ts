import {
  button,
  card,
  chooseRole,
  complete,
  downloaded,
  downloadedReport,
  expect,
  field,
  go,
  heading,
  invite,
  open,
  openDialog,
  pick,
  row,
  setUp,
  setUpInBrowser,
  submit,
  test,
} from "./support/console";

test.use({ sharesServer: true });

test("an administrator builds a policy and is refused a conflict, and an auditor sees the outcome", async ({
  page,
  server,
  rolebook,
  visitor,
}) => {
  await setUpInBrowser(page, server);
  await expect(card(page, "Build your policy")).toBeVisible();

  for (const Name of ["Initiate payment", "Authorize payment"]) {
    await go(page, "Transactions");
    await complete(page, "New transaction", { Name }, "Create transaction");
    await expect(heading(page)).toHaveText(Name);
  }
  for (const fields of [
    { Name: "Clerk", "Direct transactions": ["Initiate payment"] },
    { Name: "Senior clerk", "Inherits from": ["Clerk"] },
    { Name: "Approver", "Direct transactions": ["Authorize payment"] },
  ]) {
    await go(page, "Roles");
    await complete(page, "New role", fields, "Create role");
  }

  await open(page, "Roles", "Clerk");
  await expect(card(page, "Seniors")).toContainText("Senior clerk");
  const cycle = await openDialog(page, "Add a junior");
  await pick(cycle, "Junior roles", "Senior clerk");
  await expect(cycle.getByRole("alert")).toContainText("Clerk > Senior clerk > Clerk");
  await submit(cycle, "Cancel");

  await go(page, "Rules");
  await complete(
    page,
    "New rule",
    { Name: "Payments", "Conflicting transactions": ["Initiate payment", "Authorize payment"] },
    "Create rule",
  );
  await expect(card(page, "Who breaks it")).toContainText("Nobody breaks this rule");

  await go(page, "Users");
  await complete(page, "Add user", { "User name": "ann", Roles: ["Senior clerk"] }, "Add user");
  await expect(row(card(page, "Effective access"), "Initiate payment")).toContainText(
    "Senior clerkClerk",
  );

  const conflict = await openDialog(page, "Assign a role");
  await pick(conflict, "Roles", "Approver");
  await button(conflict, "Assign").click();
  await expect(conflict.getByRole("alert")).toContainText("ann would break Payments");
  await expect(conflict.getByRole("alert")).toContainText(
    "Initiate payment through Senior clerkClerk",
  );
  expect((await rolebook.stored()).users[0]).toEqual({ name: "ann", roles: ["Senior clerk"] });

  await button(conflict, "Grant an exception…").click();
  await expect(conflict).toContainText("denies them Authorize payment and Initiate payment");
  await expect(conflict.getByLabel("End Approver with the exception")).toBeChecked();
  await field(conflict, "Why it is needed").fill("Holiday cover");
  await field(conflict, "Mitigating control").fill("=weekly review");
  await field(conflict, "Last day").fill("2999-01-31");
  await expect(conflict.getByRole("status")).toContainText("1 person gains 1 transaction");
  await submit(conflict, "Assign");

  await go(page, "Users");
  await complete(
    page,
    "Add user",
    { "User name": "audrey", Roles: ["Rolebook auditor"] },
    "Add user",
  );
  const auditor = await visitor();
  await invite(page, auditor);
  await chooseRole(auditor, "Rolebook auditor");
  await expect(card(auditor, "Recent changes")).toContainText("Assigned ann to Approver");

  await go(auditor, "Separation of duty");
  await expect(row(auditor, "ann")).toContainText("Excepted until 31 Jan 2999");
  expect(await downloadedReport(auditor)).toContain(
    "2999-02-01T00:00:00.000Z,Holiday cover,'=weekly review,root",
  );
  await go(auditor, "Access report");
  await pick(auditor, "Filter by user", "ann");
  await expect(auditor.getByRole("row")).toHaveCount(3);
  expect(await downloadedReport(auditor)).toMatch(
    /^\ufeffuser,transaction,how,givenBy,asOfRevision,asOf,fullName\nann,Authorize payment,Approver \(until 2999-02-01\S+\),"Approver: root, .*",\d+,\S+Z,\nann,Initiate payment,Senior clerk > Clerk,"Senior clerk: root, .*",\d+,\S+Z,\n$/,
  );
});

test("tables are imported in the browser, and a new rule shows who breaks it", async ({
  page,
  server,
  rolebook,
}) => {
  await setUp(page, server);
  await go(page, "Import");
  const chooser = page.locator("input[type=file]");
  const rights =
    "role,doctype,right\nAccounts User,Payment Entry,create\nAccounts User,Payment Entry,submit\nBuyer,Supplier,read";
  await chooser.setInputFiles([
    rolebook.file("rights.csv", rights),
    rolebook.file("people.csv", "user,role\nann,Accounts User\nbob,"),
  ]);
  await expect(page.getByRole("main").getByRole("alert")).toContainText(
    "people.csv, row 3: the role is empty.",
  );
  await chooser.setInputFiles(
    rolebook.file("people.csv", "user,role\nann,Accounts User\nbob,Buyer"),
  );
  await expect(row(card(page, "What would change"), "allocations")).toContainText("3");
  expect((await rolebook.stored()).roles).toEqual([]);
  await button(page, "Import").click();
  await expect(card(page, "Imported")).toBeVisible();

  await go(page, "Rules");
  const dialog = await openDialog(page, "New rule");
  await field(dialog, "Name").fill("Payments");
  await pick(dialog, "Conflicting transactions", "create Payment Entry", "submit Payment Entry");
  await expect(dialog.getByRole("alert")).toContainText("ann would break Payments");
  await button(dialog, "Monitor it instead").click();
  await submit(dialog, "Create rule");
  await expect(card(page, "Who breaks it").getByRole("row")).toHaveText([
    /User/,
    /^ann.*through Accounts User.*Monitored/,
  ]);
  await go(page, "Home");
  await expect(card(page, "Needs attention")).toContainText("1 role breaks a rule by itself");
  expect(await downloaded(page, "Export policy")).toBe(await rolebook.must("export"));
});
