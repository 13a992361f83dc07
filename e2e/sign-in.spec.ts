import {
  button,
  chooseRole,
  complete,
  expect,
  field,
  go,
  heading,
  invite,
  open,
  PASSWORD,
  row,
  setUp,
  setUpInBrowser,
  signIn,
  test,
  typeNewPassword,
} from "./support/console";

const alert = (page) => page.getByRole("main").getByRole("alert");

test.use({ sharesServer: true });

test("the sample doctor chooses among juniors, and the sample clerk can't wear two hats", async ({
  page,
  server,
  visitor,
}) => {
  const passwords = await setUpInBrowser(page, server, "The sample organisation");
  await expect(page.getByText("Sample data")).toBeVisible();

  const doctor = await visitor();
  await signIn(doctor, "Sample.Doctor", passwords["sample.doctor"]);
  await expect(doctor.getByRole("listitem")).toHaveText([
    /^Doctor.*Prescribe medication/,
    /^Intern Through Doctor/,
    /^Healer/,
    /^Staff/,
  ]);
  await chooseRole(doctor, "Intern");
  await expect(doctor.getByRole("navigation", { name: "Main" }).getByRole("link")).toHaveText([
    "Home",
    /^Inbox\d+ waiting$/,
    "My access",
    "Reviews",
  ]);
  await go(doctor, "My access");
  await expect(row(doctor, "Record treatment")).toContainText("DoctorInternHealer");
  await expect(row(doctor, "Prescribe medication")).toHaveCount(0);
  await doctor.getByRole("link", { name: "Not allowed" }).click();
  await expect(row(doctor, "Prescribe medication")).toContainText(
    "Allowed if you switch to Doctor",
  );
  await button(doctor, "Active role: Intern").click();
  await button(doctor, "Switch to Doctor").click();
  await expect(row(doctor, "Prescribe medication")).toContainText(/Doctor$/);

  const clerk = await visitor();
  await signIn(clerk, "sample.clerk", passwords["sample.clerk"]);
  await chooseRole(clerk, "Teller");
  await button(clerk, "Active role: Teller").click();
  await expect(button(clerk, "Add Accounting supervisor")).toBeDisabled();
  await expect(clerk.getByRole("dialog")).toContainText(
    'The rule "One hat at the cash desk" allows at most 1',
  );
  await button(clerk, "Add Accounts clerk").click();
  await expect(button(clerk, "Active role: Teller + Accounts clerk")).toBeVisible();

  await page.goto(server.setUpLink);
  await expect(heading(page)).toHaveText("This link no longer works");
});

test("revoking a role and disabling a user take effect on their next request", async ({
  page,
  server,
  rolebook,
  visitor,
}) => {
  await rolebook.load({ roles: ["Clerk"] });
  await setUp(page, server);
  await complete(
    page,
    "Add user",
    { "User name": "eve", Roles: ["Rolebook auditor", "Clerk"] },
    "Add user",
  );
  const eve = await visitor();
  await invite(page, eve);
  await chooseRole(eve, "Clerk");
  await button(eve, "Active role: Clerk").click();
  await button(eve, "Add Rolebook auditor").click();
  await go(eve, "Users");

  await complete(page, "Remove eve from Rolebook auditor", {}, "Remove");
  await eve.getByRole("link", { name: "Roles", exact: true }).click();
  await expect(heading(eve)).toHaveText("Not allowed");
  await expect(button(eve, "Active role: Clerk")).toBeVisible();

  await complete(page, "Offboard", {}, "Offboard now");
  await eve.getByRole("link", { name: "My access" }).click();
  await expect(heading(eve)).toHaveText("Sign in");
  await signIn(eve, "eve");
  await expect(alert(eve)).toContainText("do not match an enabled account");
});

test("a password is changed, reset by link, and recovered by command", async ({
  page,
  server,
  rolebook,
  visitor,
}) => {
  await setUp(page, server);
  await button(page, "Account: root").click();
  await page.getByRole("menuitem", { name: "Your account" }).click();
  await field(page, "Current password").fill(PASSWORD);
  await typeNewPassword(page, "a second long password", "New password");
  await button(page, "Change password").click();
  await expect(page.getByRole("main").getByRole("status")).toContainText(
    "Your password is changed",
  );

  const elsewhere = await visitor();
  await open(page, "Users", "root");
  const link = await invite(page, elsewhere, "Reset password", "a third long password");
  await page.reload();
  await expect(heading(page)).toHaveText("Sign in");
  await page.goto(link);
  await expect(heading(page)).toHaveText("This link no longer works");

  const { stdout } = await rolebook.run(["recover", "root"], { ROLEBOOK_URL: server.url });
  await page.goto(stdout.trim());
  await typeNewPassword(page);
  await button(page, "Set password and sign in").click();
  await expect(button(page, "Active role: Rolebook administrator")).toBeEnabled();

  const cookies = await page.context().cookies();
  expect(cookies.find(({ name }) => name.includes("session-token"))).toMatchObject({
    httpOnly: true,
    sameSite: "Lax",
  });
  await button(page, "Account: root").click();
  await page.getByRole("menuitem", { name: "Sign out" }).click();
  await expect(heading(page)).toHaveText("Sign in");
  await page.context().addCookies(cookies);
  await page.goto("/users");
  await expect(heading(page)).toHaveText("Sign in");
});

test("set-up starts from a file, and keeps what was typed when the file is refused", async ({
  page,
  server,
  rolebook,
}) => {
  await page.goto("/");
  await expect(heading(page)).toHaveText("Rolebook is not set up yet");
  await page.goto(server.setUpLink);
  await field(page, "Your user name").fill("ann");
  await typeNewPassword(page);
  await page.getByText("My own files").click();
  await page
    .locator("input[type=file]")
    .setInputFiles(
      rolebook.file("policy.yaml", "roles: [Nurse]\nusers: [{ name: ann, roles: [Nurze] }]"),
    );
  await button(page, "Set up").click();
  await expect(alert(page)).toHaveText(
    'policy.yaml, line 2: There is no role "Nurze". Did you mean "Nurse"?',
  );
  await page
    .locator("input[type=file]")
    .setInputFiles(
      rolebook.file("policy.yaml", "roles: [Nurse]\nusers: [{ name: ann, roles: [Nurse] }]"),
    );
  await button(page, "Set up").click();
  await expect(page.getByRole("listitem")).toHaveText([/^Nurse/, /^Rolebook administrator/]);
});
