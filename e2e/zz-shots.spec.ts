import AxeBuilder from "@axe-core/playwright";
import { startSmtp, refusal } from "@/lib/testing/smtp";
import { query } from "@/lib/testing/postgresql";
import {
  button,
  expect,
  field,
  openDialog,
  perform,
  setUp,
  startSession,
  test,
} from "./support/console";
test.use({
  server: async ({ rolebook }, use) =>
    use(await rolebook.serve({ ROLEBOOK_ALLOWED_ADDRESSES: "127.0.0.1,::1" })),
});
test("shots", async ({ page, server, rolebook, visitor }) => {
  const smtp = await startSmtp();
  const shot = async (name, p = page) => {
    for (const [colorScheme, width] of [
      ["light", 1360],
      ["dark", 390],
    ]) {
      await p.emulateMedia({ colorScheme });
      await p.setViewportSize({ width, height: 800 });
      await p.waitForTimeout(300);
      await p.screenshot({
        path: `/tmp/mail-shots/${name}-${width}.png`,
        fullPage: name.startsWith("msg"),
      });
      const { violations } = await new AxeBuilder({ page: p }).setLegacyMode().analyze();
      for (const v of violations.filter((v) => ["serious", "critical"].includes(v.impact)))
        console.log("AXE", name, v.id, v.nodes[0].html);
      if (await p.evaluate(() => document.documentElement.scrollWidth > innerWidth))
        console.log("SCROLLS", name);
    }
    await p.setViewportSize({ width: 1360, height: 800 });
  };
  const passwords = await setUp(page, server, "The sample organisation");
  const soon = new Date(Date.now() + 3 * 864e5).toISOString().slice(0, 10);
  await rolebook.load({
    users: [
      { name: "root", email: "root@example.com", roles: [{ role: "Receptionist", until: soon }] },
    ],
    roles: [{ name: "Night cover" }, { name: "Stock count" }],
  });
  await page.goto("/settings/mail");
  await shot("a-off");
  await openDialog(page, "Set up mail");
  await shot("b-form");
  smtp.onRecipient = (a) =>
    a.startsWith("root") || a.startsWith("rosa")
      ? undefined
      : refusal(
          a < "k" ? 451 : 550,
          "5.1.1 The email account that you tried to reach does not exist",
        );
  const doctor = await visitor();
  await startSession(doctor, server, "sample.doctor", passwords["sample.doctor"]);
  await perform(page, server, "saveMail", smtp.settings);
  for (const role of ["Night cover", "Stock count"])
    await perform(
      doctor,
      server,
      "requestRole",
      { role, from: "", until: "2027-02-01T10:00:00Z" },
      "Covering for Rosa while she is on leave <b>x</b>",
    );
  for (const u of await query(
    rolebook.settings.DATABASE_URL,
    "select id, email from users where email is not null and enabled and name ~ '^(amara|oskar)'",
  ))
    await perform(page, server, "mailSignInLink", u.id, u.email);
  await page.goto("/users?q=rosa");
  await page.getByRole("link", { name: "Rosa Almeida", exact: true }).click();
  let d = await openDialog(page, "Invite");
  await shot("c-invite");
  if (await field(d, "To mail it, type their address").count())
    await field(d, "To mail it, type their address").fill(
      (
        await query(
          rolebook.settings.DATABASE_URL,
          "select email from users where name like 'rosa%'",
        )
      )[0].email,
    );
  await button(d, "Send by mail").click();
  await expect(d).toContainText("On its way");
  await shot("d-invited");
  await page.goto("/users?q=grace");
  await page.getByRole("link", { name: "Grace Mwangi", exact: true }).click();
  await openDialog(page, "Invite");
  await shot("e-doubt");
  await page.goto("/users");
  await openDialog(page, "Invite an auditor");
  await shot("f-auditor");
  await page.goto("/settings/mail");
  await shot("g-on");
  await page.goto("/account");
  await shot("h-account");
  d = await openDialog(page, "Confirm your address");
  await field(d, "Your Rolebook password").fill("correct horse battery");
  await shot("j-confirm");
  await button(d, "This address is mine").click();
  await expect(page.getByText("a link can be mailed to root@example.com")).toBeVisible();
  const ctx = await visitor();
  await ctx.goto(server.url + "/open/inbox");
  await rolebook.load({ users: [{ name: "nora" }] });
  await ctx.goto(server.url + new URL(await rolebook.must("invite", "nora")).pathname);
  await field(ctx, "Password").fill("correct horse battery");
  await field(ctx, "Password again").fill("correct horse battery");
  await button(ctx, "Set password and sign in").click();
  await ctx.getByRole("link", { name: "Go on without one" }).click();
  await expect(ctx.getByRole("heading", { level: 1 })).toHaveText("Inbox");
  console.log(ctx.url());
  await ctx.goto(server.url + "/my-access");
  console.log(ctx.url());
  await ctx.goto(server.url + "/open/%2F%2Fx");
  console.log(ctx.url());
  const v = await visitor();
  await v.goto(server.url + "/forgot-password");
  await field(v, "User name or email").fill("x");
  await button(v, "Mail me a link").click();
  await expect(v.getByRole("status").first()).toBeVisible();
  await shot("i-forgot", v);
  const m = await visitor();
  let i = 0;
  for (const msg of smtp.messages) {
    console.log(msg.text);
    await m.setContent(msg.html);
    await shot("msg" + i++, m);
  }
  await smtp.stop();
});
