import { query } from "@/lib/testing/postgresql";
import {
  button,
  chooseRole,
  complete,
  downloadedReport,
  expect,
  field,
  go,
  heading,
  open,
  openDialog,
  pick,
  row,
  setUp,
  signIn,
  submit,
  test,
} from "./support/console";

test.use({ sharesServer: true });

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
  await expect(row(auditor, "felix.gruber as Buyer")).toContainText(
    "Breaks Suppliers apart from payments",
  );
  await expect(row(auditor, "felix.gruber as Buyer")).toContainText("No use logged");
  await field(auditor, "Select all 2").check();
  await button(auditor, "Keep those selected").click();
  await expect(row(auditor, "By sample.auditor")).toHaveCount(2);

  // The owner of Intern sees the interns, and nothing else of the review.
  const doctor = await sampleUser(visitor, passwords, "sample.doctor", "Doctor");
  await doctor.getByRole("link", { name: "Open your reviews" }).click();
  await doctor.getByRole("link", { name: "Spring" }).click();
  await field(doctor, "Note").fill("=Left the ward");
  await expect(doctor.getByText("felix.gruber")).toHaveCount(0);
  await button(doctor, "Revoke luca.bianchi as Intern").click();
  await expect(row(doctor, "luca.bianchi")).toContainText("not applied yet");
  await button(doctor, "Keep zofia.nowak as Intern").click();
  await expect(row(doctor, "zofia.nowak")).toContainText("By sample.doctor");

  await submit(await openDialog(auditor, "Close the review"), "Close for good");
  await expect(button(auditor, "Evidence")).toBeVisible();
  await doctor.reload();
  await expect(heading(doctor)).toHaveText("Not allowed");

  await page.reload();
  await page.getByRole("link", { name: /1 revocation waits/ }).click();
  await page.getByRole("link", { name: "Spring" }).click();
  await button(page, "Draft the revocations").click();
  await applyDraft(page, "Spring review");

  await auditor.reload();
  await expect(row(auditor, "luca.bianchi")).toContainText("Applied by root");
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
  await expect(row(page, "Prescribe medication")).toContainText(/lost.*The calendar/i);

  await open(page, "Users", "Colin Mercer");
  await page.getByRole("link", { name: "History" }).click();
  await page
    .getByRole("listitem")
    .filter({ hasText: "year-end orders" })
    .getByRole("link", { name: /Open entry/ })
    .click();
  await button(page, "Revert, as a draft").click();
  await expect(page.getByText("Removed colin.mercer from Buyer").first()).toBeVisible();
  await go(page, "Least privilege");
  await row(page, "felix.gruber does not use Buyer").getByRole("button").click();
  await expect(button(page, "In your draft")).toBeVisible();
  await page.goto("/draft");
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
