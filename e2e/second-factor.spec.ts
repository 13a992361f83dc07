import { freePort } from "@/db/embedded/cluster";
import { actionResult, callAction } from "@/lib/testing/actions";
import { codeOf } from "@/lib/testing/second-factor";
import {
  button,
  card,
  complete,
  cookieOf,
  expect,
  field,
  heading,
  openDialog,
  PASSWORD,
  perform,
  setUp,
  signIn,
  submit,
  test as base,
} from "./support/console";

/** Passkeys need a host name. */
const test = base.extend({
  server: async ({ rolebook }, use) => {
    const PORT = await freePort();
    const url = `http://localhost:${PORT}`;
    const server = await rolebook.serve({ PORT, ROLEBOOK_URL: url });
    await use({ ...server, url });
    expect(server.output()).not.toMatch(/"(An action|A page) failed"/);
  },
});

async function plugInAuthenticator(page) {
  const devTools = await page.context().newCDPSession(page);
  await devTools.send("WebAuthn.enable");
  await devTools.send("WebAuthn.addVirtualAuthenticator", {
    options: {
      protocol: "ctap2",
      transport: "internal",
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
}

async function saveRecoveryCodes(page) {
  const codes = page.getByRole("list", { name: "Recovery codes" }).getByRole("listitem");
  await expect(codes).toHaveCount(10);
  const texts = await codes.allTextContents();
  await button(page, "I have saved them").click();
  return texts;
}

async function expectNoCaller(page, server, step) {
  await expect(heading(page)).toHaveText(step);
  const cookie = await cookieOf(page);
  for (const [action, ...args] of [
    ["findOwnRoles", ""],
    ["chooseRoles", []],
    ["endOwnSessions", null],
  ]) {
    const { problems } = await actionResult(await callAction(server.url, action, args, { cookie }));
    expect(problems.items[0].message, action).toMatch(/^Finish signing in/);
  }
  for (const path of ["/downloads/policy.yaml", "/import/progress"])
    expect((await page.request.get(server.url + path)).status(), path).toBe(401);
  await page.goto(`${server.url}/account`);
  await expect(heading(page)).toHaveText(step);
}

test("a passkey guards the sign-in and a marked role, and an app and a recovery code do too", async ({
  page,
  server,
  visitor,
}) => {
  await plugInAuthenticator(page);
  await setUp(page, server);
  const changes = [
    { op: "addUser", user: "ann" },
    { op: "assignUser", user: "ann", role: "rolebook:auditor" },
    { op: "addRole", role: "Payer" },
    { op: "assignUser", user: "root", role: "Payer" },
  ];
  await perform(page, server, "applyChanges", changes, "");

  await page.goto("/account");
  const dialog = await openDialog(page, "Add a second factor");
  await field(dialog, "Your password").fill(PASSWORD);
  await button(dialog, "Continue").click();
  await field(dialog, "Name").fill("Laptop");
  await button(dialog, "Create passkey").click();
  const [recoveryCode] = await saveRecoveryCodes(page);
  await expect(card(page, "Second factor")).toContainText("Laptop");

  await page.goto("/settings");
  const requirement = await openDialog(page, "Change who needs a second factor");
  await requirement.getByText("People with a built-in role").click();
  await submit(requirement, "Save");
  await complete(page, "Mark a role", { Role: ["Payer"] }, "Mark role");

  // Ann must add a factor before anything else.
  const { items } = await perform(page, server, "findChoices", { kind: "user", search: "ann" });
  const ann = await visitor();
  const { path } = await perform(page, server, "issueSignInLink", items[0].id);
  await perform(ann, server, "setPassword", path.split("/").at(-1), PASSWORD);
  await signIn(ann, "ann");
  await expectNoCaller(ann, server, "Add a second factor");
  await ann.getByText("Authenticator app", { exact: true }).click();
  await button(ann, "Continue").click();
  await field(ann, "Code").fill(codeOf(await field(ann, "Setup key").inputValue()));
  await button(ann, "Add authenticator app").click();
  await saveRecoveryCodes(ann);
  await expect(button(ann, "Active role: Rolebook auditor")).toBeVisible();

  await page.goto(`/users/${items[0].id}`);
  await complete(page, "Reset second factor", { Reason: "Lost her phone" }, "Reset");
  await signIn(ann, "root");
  await button(ann, "Use a recovery code").click();
  await field(ann, "Recovery code").fill(recoveryCode);
  await button(ann, "Sign in").click();
  await expect(heading(ann)).toHaveText("Choose your role");

  await page.context().clearCookies();
  await signIn(page, "root");
  await expectNoCaller(page, server, "Confirm it is you");
  await button(page, "Use a passkey").click();
  await page.getByRole("button", { name: /^Payer/ }).click();
  await expect(page.getByText('Activating "Payer" needs your second factor.')).toBeVisible();
  await button(page, "Use a passkey").click();
  await expect(button(page, "Active role: Payer")).toBeEnabled();
  await page.waitForLoadState();

  await page.goto("/account");
  await expect(card(page, "Second factor")).toContainText("9 of 10 left");
  const sessions = card(page, "Sessions").getByRole("listitem");
  await expect(sessions).toHaveCount(3);
  await expect(sessions.first()).toContainText(/Chrome.* on .*This session/);
  await button(page, "End all others").click();
  await expect(sessions).toHaveCount(1);
  await ann.reload();
  await expect(heading(ann)).toHaveText("Sign in");
});
