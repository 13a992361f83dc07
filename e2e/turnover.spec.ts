import { clientOf, directoryOf } from "@/lib/testing/api";
import { query } from "@/lib/testing/postgresql";
import { CLIENT, startProvider } from "@/lib/testing/provider";
import {
  button,
  card,
  chooseRole,
  complete,
  expect,
  field,
  go,
  heading,
  invite,
  open,
  openDialog,
  PASSWORD,
  pick,
  row,
  setUp,
  submit,
  test as base,
  typeNewPassword,
} from "./support/console";

const POLICY = {
  transactions: [{ name: "Read notes" }, { name: "Dispense" }, { name: "Prescribe" }],
  roles: [
    { name: "Nurse", transactions: ["Read notes"] },
    { name: "Pharmacist", transactions: ["Dispense"], owner: "olga" },
    { name: "Doctor", transactions: ["Prescribe"] },
  ],
  users: [{ name: "olga", email: "olga@example.com" }, { name: "sue" }],
  rules: [{ name: "Nurse or doctor", kind: "static-roles", members: ["Nurse", "Doctor"] }],
};

const test = base.extend({
  provider: async ({ server }, use) => {
    const provider = await startProvider(server.url, {
      "00u-olga": { email: "olga@example.com", email_verified: true },
      "00u-fake": { email: "olga@example.com", email_verified: false },
    });
    await use(provider);
    provider.stop();
    expect(server.output()).not.toContain(CLIENT.clientSecret);
  },
});

async function connect(page, { issuer }) {
  await page.getByRole("link", { name: "Settings" }).click();
  const fields = {
    Issuer: issuer,
    "Client id": CLIENT.clientId,
    "Client secret": CLIENT.clientSecret,
    Name: "Acme ID",
  };
  await complete(page, "Connect a provider", fields, "Check and save");
}

async function signOn(page, subject, path = "/sign-in") {
  if (path) await page.goto(path);
  await button(page, "Continue with Acme ID").click();
  await field(page, "Subject").fill(subject);
  await button(page, "Go").click();
}

test("one person is provisioned, signs on, asks, is approved, expires and leaves", async ({
  page,
  server,
  rolebook,
  provider,
  visitor,
}) => {
  await setUp(page, server);
  await rolebook.load(POLICY);
  await connect(page, provider);
  const app = clientOf(
    server.url,
    (await rolebook.must("key", "create", "ward", "--role", "rolebook:application")).trim(),
  );

  await go(page, "Directory");
  const dialog = await openDialog(page, "Connect a directory");
  await field(dialog, "Name").fill("okta");
  await button(dialog, "Create key").click();
  await expect(field(dialog, "SCIM address")).toHaveValue(`${server.url}/scim/v2`);
  const directory = directoryOf(clientOf(server.url, await field(dialog, "Key").inputValue()));
  await submit(dialog, "Done");
  const id = await directory.addUser("joy", { externalId: "00u-joy", displayName: "Joy Sample" });
  for (const group of ["Ward 3", "Locums"]) await directory.addGroup(group, id);
  await page.reload();
  await complete(page, "Map Ward 3 to a role", { Role: ["Nurse"] }, "Map");
  await complete(page, "Map Locums to a role", { Role: ["Doctor"] }, "Map");
  await expect(row(card(page, "Withheld"), "joy")).toContainText(
    'would break the rule "Nurse or doctor"',
  );

  const joy = await visitor();
  await signOn(joy, "00u-joy");
  await chooseRole(joy, "Nurse");
  await go(joy, "My access");
  const asking = await openDialog(joy, "Ask for a role");
  await pick(asking, "Role", "Doctor");
  await expect(asking.getByRole("alert")).toContainText("Nurse or doctor");
  await expect(button(asking, "Send request")).toBeDisabled();
  await pick(asking, "Role", "Pharmacist");
  await field(asking, "Reason").fill("Covering nights");
  await submit(asking, "Send request");
  await expect(card(joy, "My requests")).toContainText("Waiting");

  const olga = await visitor();
  // She owns a role, so her address does not find her account.
  await signOn(olga, "00u-olga", new URL(await rolebook.must("invite", "olga")).pathname);
  await olga.getByRole("link", { name: "Go on without one" }).click();
  await olga.getByRole("link", { name: /Inbox/ }).click();
  await expect(
    olga.getByRole("status").filter({ hasText: "It would add 1 transaction" }),
  ).toContainText("Dispense");
  // The form takes whole minutes, which is longer than a test should wait. So the request's end is
  // brought near.
  const approving = await openDialog(olga, "Approve Pharmacist for Joy Sample (joy)");
  const [{ ends_at: end }] = await query(
    rolebook.settings.DATABASE_URL,
    "update access_requests set ends_at = now() + interval '12 seconds' returning ends_at",
  );
  await submit(approving, "Approve");
  const allowed = await app.may("joy", "Dispense");
  const askedBy = Date.now();
  expect(allowed || askedBy >= end.getTime()).toBe(true);
  await expect(async () => {
    await joy.reload();
    await expect(card(joy, "My requests")).toContainText("Expired", { timeout: 1000 });
  }).toPass({ timeout: 90_000 });
  expect([await app.may("joy", "Dispense"), await app.may("joy", "Read notes")]).toEqual([
    false,
    true,
  ]);

  await directory.patch(`Users/${id}`, { op: "Replace", path: "active", value: "False" });
  expect(await app.may("joy", "Read notes")).toBe(false);
  await joy.reload();
  await button(joy, "Continue with Acme ID").click();
  await expect(joy.getByRole("main").getByRole("alert")).toHaveText("Your account is disabled.");

  await page.goto(`/users/${id}?view=history`);
  const steps = [
    "Added the user joy",
    "Assigned joy to Nurse",
    "Withheld from joy the role Doctor",
    "joy was linked to 00u-joy",
    "joy signed in through Acme ID",
    "joy activated Nurse",
    "joy asked for Pharmacist",
    "Approved the request of joy",
    "Assigned joy to Pharmacist until",
    "The approved access of joy expired",
    "Deactivated by the directory",
  ].map((step) => step.replace("joy", "Joy Sample (joy)"));
  await expect(page.getByRole("main").getByRole("listitem")).toContainText(steps.toReversed());
  await rolebook.must("audit", "verify");
});

test("an unverified address opens nothing, passwords go off, and recovery still works", async ({
  page,
  server,
  rolebook,
  provider,
  visitor,
}) => {
  await setUp(page, server);
  await rolebook.load(POLICY);
  await connect(page, provider);
  const guest = await visitor();
  await signOn(guest, "00u-fake");
  await expect(guest.getByRole("main").getByRole("alert")).toContainText("no account for you");

  await field(await openDialog(page, "Link my account"), "Your Rolebook password").fill(PASSWORD);
  await signOn(page, "00u-root", null);
  await chooseRole(page, "Rolebook administrator");
  await page.goto("/settings");
  expect(await page.content()).not.toContain(CLIENT.clientSecret);
  await submit(await openDialog(page, "Turn password sign-in off"), "Turn off");
  await guest.goto("/sign-in");
  await expect(button(guest, "Continue with Acme ID")).toBeVisible();
  await expect(field(guest, "Password")).toBeHidden();

  provider.stop();
  await button(guest, "Continue with Acme ID").click();
  await expect(guest.getByRole("main").getByRole("alert")).toContainText("did not succeed");
  await guest.goto(new URL(await rolebook.must("recover", "sue")).pathname);
  await typeNewPassword(guest);
  await button(guest, "Set password and sign in").click();
  await chooseRole(guest, "Rolebook administrator");
});

test("an owner manages members, and four eyes hold what an administrator widens", async ({
  page,
  server,
  rolebook,
  visitor,
}) => {
  await setUp(page, server);
  await rolebook.load(POLICY);
  const olga = await visitor();
  const sue = await visitor();
  await open(page, "Users", "olga");
  await invite(page, olga);
  await olga.getByRole("link", { name: "Go on without one" }).click();
  await go(olga, "Roles I own");
  await complete(olga, "Add a member", { User: ["sue"] }, "Add");
  await expect(row(olga, "sue")).toBeVisible();
  await submit(await openDialog(olga, "Remove sue from Pharmacist"), "Remove");
  await expect(olga.getByText("Nobody holds this role")).toBeVisible();

  await open(page, "Users", "sue");
  await complete(page, "Assign a role", { Roles: ["Rolebook administrator"] }, "Assign");
  await invite(page, sue);
  await chooseRole(sue, "Rolebook administrator");
  await page.goto("/settings");
  await submit(await openDialog(page, "Turn four eyes on"), "Turn on");
  await open(page, "Users", "olga");
  await complete(page, "Assign a role", { Roles: ["Doctor"] }, "Send for approval");
  await expect(card(page, "Assignments")).toContainText("No role is assigned");
  await expect(page.getByRole("link", { name: "Assign olga to Doctor" })).toBeVisible();
  await page.goto("/proposals/1");
  await expect(page.getByText("You proposed this")).toBeVisible();
  await expect(button(page, "Approve")).toBeHidden();

  await sue.reload();
  await sue.getByRole("link", { name: "Inbox 1 waiting" }).click();
  await sue.getByRole("link", { name: "1. Assign olga to Doctor" }).click();
  await expect(row(card(sue, "Who gains and loses"), "olga")).toContainText("Prescribe");
  await submit(await openDialog(sue, "Approve"), "Approve and apply");
  await expect(heading(sue)).toHaveText("Proposal 1");
  await expect(sue.locator("main :focus")).toContainText("See what it changed");
  expect((await rolebook.stored()).users.find(({ name }) => name === "olga").roles).toEqual([
    "Doctor",
  ]);

  const imported = await rolebook.run(["import", rolebook.file("t.csv", "user,role\nsue,Nurse")]);
  expect(imported).toMatchObject({ status: 1, stderr: expect.stringContaining("proposal 2") });
});
