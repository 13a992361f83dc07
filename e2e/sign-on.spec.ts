import { query } from "@/lib/testing/postgresql";
import { CLIENT, startProvider } from "@/lib/testing/provider";
import { ACCESS_TOKEN, CODE, startScriptedProvider } from "@/lib/testing/scripted-provider";
import { axeViolations } from "./support/axe";
import {
  button,
  card,
  expect,
  field,
  heading,
  openDialog,
  setUp,
  submit,
  test as base,
} from "./support/console";

const KIM = "kim@example.com";

const test = base.extend({
  real: async ({ server }, use) => {
    const provider = await startProvider(server.url, {
      "00u-kim": { email: KIM, email_verified: true },
    });
    await use(provider);
    provider.stop();
  },
  scripted: async ({ server }, use) => {
    const provider = await startScriptedProvider({
      alg: "ES256",
      authMethod: "client_secret_post",
    });
    await use(provider);
    provider.stop();
    for (const secret of [CLIENT.clientSecret, ACCESS_TOKEN, CODE, "eyJ"])
      expect(server.output()).not.toContain(secret);
  },
});

test("an administrator is told of a wrong secret, and then tests a sign-in", async ({
  page,
  server,
  rolebook,
  real,
}) => {
  await setUp(page, server);
  await rolebook.load({ users: [{ name: "kim", email: KIM }] });
  await page.goto("/settings");
  const dialog = await openDialog(page, "Connect a provider");
  const typed = {
    Issuer: real.issuer,
    "Client id": CLIENT.clientId,
    "Client secret": "mistyped",
    Name: "Acme ID",
  };
  for (const [label, value] of Object.entries(typed)) await field(dialog, label).fill(value);
  await button(dialog, "Check and save").click();
  await expect(dialog).toContainText("The provider refuses this client id and secret");
  await field(dialog, "Client secret").fill(CLIENT.clientSecret);
  await submit(dialog, "Check and save");

  await button(page, "Test sign-in").click();
  await field(page, "Subject").fill("00u-kim");
  await button(page, "Go").click();
  await expect(page.getByRole("main")).toContainText(
    "Their first sign-in would link the identity to kim",
  );
  await expect(card(page, "Claims in the ID token")).toContainText("00u-kim");
  await expect(card(page, "Claims from UserInfo")).toContainText(KIM);
  expect(await axeViolations(page)).toEqual([]);
  const sql = (text) => query(rolebook.settings.DATABASE_URL, text);
  expect([await sql("table identities"), (await sql("table console_sessions")).length]).toEqual([
    [],
    1,
  ]);
});

test("a provider as release 0.1.0 stored it signs people in, and each refusal is logged", async ({
  page,
  server,
  rolebook,
  scripted: { provider, script },
  visitor,
}) => {
  await setUp(page, server);
  await rolebook.load({ users: [{ name: "kim", email: KIM }] });
  await query(rolebook.settings.DATABASE_URL, "update installation set provider = $1", [provider]);
  async function signOn(changes) {
    Object.assign(script, changes);
    const guest = await visitor();
    await guest.goto("/sign-in");
    await button(guest, "Continue with Scripted").click();
    await guest.waitForURL((url) => url.pathname !== "/sign-in" || url.searchParams.has("error"));
    return guest;
  }
  const refused = await signOn({ claims: { sub: "k", email: KIM } });
  await expect(refused.getByRole("main")).toContainText("Rolebook has no account for you");
  await expect.poll(server.output).toMatch(/is not verified.*"userInfo":"invalid_token/);

  for (const userInfo of [{ email: KIM, email_verified: true }, undefined])
    await expect(heading(await signOn({ userInfo }))).toHaveText(/Choose your role|My access/);

  await expect((await signOn({ alg: "none" })).getByRole("main")).toContainText(
    "Single sign-on did not succeed",
  );
  await expect.poll(server.output).toContain("The ID token was refused: its algorithm is");
});
