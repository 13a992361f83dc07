import { query } from "@/lib/testing/postgresql";
import {
  button,
  card,
  chooseRole,
  complete,
  downloadedReport,
  expect,
  field,
  go,
  heading,
  open,
  openDialog,
  perform,
  pick,
  row,
  setUp,
  signIn,
  submit,
  test,
} from "./support/console";

test.use({ sharesServer: true });

const draftReminder = (page, steps) =>
  page.getByRole("link", { name: `Your draft: ${steps} not applied` });

async function applyDraft(page, reason) {
  await expect(heading(page)).toHaveText(/draft/i);
  await field(page, "Reason").fill(reason);
  await page.getByRole("button", { name: /^Apply/ }).click();
  await expect(field(page, "Reason")).toBeHidden();
}

async function sampleUser(visitor, passwords, name, role) {
  const page = await visitor();
  await signIn(page, name, passwords[name]);
  await chooseRole(page, role);
  return page;
}

test("a review runs from its start to its evidence", async ({ page, server, visitor }) => {
  const passwords = await setUp(page, server, "The sample organisation");
  const auditor = await sampleUser(visitor, passwords, "sample.auditor", "Rolebook auditor");
  await go(auditor, "Reviews");
  await complete(
    auditor,
    "Start a review",
    {
      Name: "Spring",
      Due: "2999-01-31",
      People: ["luca.bianchi", "zofia.nowak", "felix.gruber"],
      Reviewers: ["sample.auditor"],
    },
    "Start",
  );
  await expect(heading(auditor)).toHaveText("Spring");
  await expect(row(auditor, "(felix.gruber) as Buyer")).toContainText(
    "Breaks Suppliers apart from payments",
  );
  await expect(row(auditor, "(felix.gruber) as Buyer")).toContainText("No use logged");
  await field(auditor, "Select all 2").check();
  await button(auditor, "Keep those selected").click();
  await expect(row(auditor, "By Sample Auditor")).toHaveCount(2);

  // The owner of Intern sees the interns, and nothing else of the review.
  const doctor = await sampleUser(visitor, passwords, "sample.doctor", "Doctor");
  await doctor.getByRole("link", { name: /wait for your review/ }).click();
  await doctor.getByRole("link", { name: "Spring" }).click();
  await field(doctor, "Note").fill("=Left the ward");
  await expect(doctor.getByText("felix.gruber")).toHaveCount(0);
  await button(doctor, "Revoke Luca Bianchi (luca.bianchi) as Intern").click();
  await expect(row(doctor, "luca.bianchi")).toContainText("not applied yet");
  await button(doctor, "Keep Zofia Nowak (zofia.nowak) as Intern").click();
  await expect(row(doctor, "zofia.nowak")).toContainText("By Sample Doctor");

  await go(auditor, "Home");
  await auditor.getByRole("link", { name: /1 access review is ready to close/ }).click();
  await auditor.getByRole("link", { name: "Spring" }).click();
  await submit(await openDialog(auditor, "Close the review"), "Close for good");
  await expect(button(auditor, "Evidence")).toBeVisible();
  await doctor.reload();
  await expect(heading(doctor)).toHaveText("Not allowed");

  // A forgotten draft shows on every page, and the revocations leave it alone.
  await perform(page, server, "addToDraft", [{ op: "addRole", role: "Forgotten" }]);
  await page.reload();
  await page.getByRole("link", { name: /1 revocation waits/ }).click();
  await page.getByRole("link", { name: "Spring" }).click();
  const revocations = await openDialog(page, "Apply the revocations");
  await expect(card(revocations, "What changes").getByRole("listitem")).toHaveText([
    /^Removed Luca Bianchi \(luca.bianchi\) from Intern/,
  ]);
  await submit(revocations, "Revoke");
  await expect(row(page, "luca.bianchi")).toContainText("Applied by root");
  await expect(draftReminder(page, "1 step")).toBeVisible();

  const evidence = await downloadedReport(auditor, "Evidence");
  expect(evidence.trim().split("\n")).toHaveLength(5);
  expect(evidence).toMatch(
    /luca\.bianchi,Intern,.*,sample\.doctor,revoke,'=Left the ward,\S+Z,\S+Z,root,Spring,/,
  );
});

test("the past is asked about, an entry is reverted, a finding is drafted, and tampering shows", async ({
  page,
  server,
  rolebook,
}) => {
  await setUp(page, server, "The sample organisation");
  await go(page, "Access report");
  await pick(page, "Filter by user", "petra.lang");
  await expect(row(page, "Prescribe medication")).toHaveCount(0);
  await field(page, "As of").fill(
    new Date(Date.now() - 20 * 86_400_000).toISOString().slice(0, 10),
  );
  await expect(row(page, "Prescribe medication")).toContainText("Doctor");
  await go(page, "Changes in access");
  await pick(page, "Filter by user", "petra.lang");
  await expect(page.getByRole("main")).toContainText(/The calendar.*Lost\s*Prescribe medication/);

  await open(page, "Users", "Colin Mercer");
  await page.getByRole("link", { name: "History" }).click();
  await page
    .getByRole("listitem")
    .filter({ hasText: "year-end orders" })
    .getByRole("link", { name: /Open entry/ })
    .click();
  await perform(page, server, "addToDraft", [{ op: "addRole", role: "Drafted earlier" }]);
  await button(page, "Revert, as a draft").click();
  await expect(page.getByText("Your draft has 1 other step, which")).toBeVisible();
  const revert = await openDialog(page, "Revert");
  await expect(card(revert, "What changes")).toContainText(/Removed Colin Mercer.* from Buyer/);
  await submit(revert, "Revert");
  await go(page, "Least privilege");
  await expect(draftReminder(page, "1 step")).toBeVisible();
  await row(page, /felix.gruber\)? does not use Buyer/)
    .getByRole("button")
    .click();
  await button(page, "Add this to the draft anyway").click();
  await expect(button(page, "In your draft")).toBeVisible();
  await draftReminder(page, "2 steps").click();
  await applyDraft(page, "Least privilege");
  expect(await rolebook.must("report", "access")).not.toMatch(
    /(colin\.mercer|felix\.gruber),Add supplier/,
  );

  await go(page, "Audit log");
  const dialog = await openDialog(page, "Verify");
  await button(dialog, "Verify").click();
  const checkpoint = await field(dialog, "New checkpoint").inputValue();
  expect((await rolebook.must("audit", "verify", "--checkpoint", checkpoint)).trim()).toBe(
    checkpoint,
  );
  await query(
    rolebook.settings.DATABASE_URL,
    "update users set enabled = true where name = 'walter.finch'",
  );
  await button(dialog, "Verify").click();
  await expect(dialog.getByRole("alert")).toContainText("no entry: Enabled walter.finch");
  expect(await rolebook.run(["audit", "verify"])).toMatchObject({ status: 1, stdout: "" });
});
