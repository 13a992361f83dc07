import { startSmtp } from "@/lib/testing/smtp";
import {
  button,
  card,
  chooseRole,
  complete,
  expect,
  field,
  go,
  heading,
  openDialog,
  PASSWORD,
  setUp,
  submit,
  test,
  typeNewPassword,
} from "./support/console";

test.use({
  server: async ({ rolebook }, use) =>
    use(await rolebook.serve({ ROLEBOOK_ALLOWED_ADDRESSES: "127.0.0.1,::1" })),
  smtp: async ({}, use) => {
    const smtp = await startSmtp();
    await use(smtp);
    await smtp.stop();
  },
});

test("mail takes a request from an invited person to its approval, and resets a password", async ({
  page,
  server,
  rolebook,
  visitor,
  smtp,
}) => {
  /** Waits for the message, follows its link as a mail scanner would, and returns the link. */
  async function linkTo(name, subject) {
    const find = () =>
      smtp.messages.find(
        (message) => message.recipients[0] === `${name}@example.com` && message.subject === subject,
      );
    await expect.poll(find, { timeout: 60_000, message: subject }).toBeDefined();
    const [link] = find().links;
    expect(link.startsWith(`${server.url}/`)).toBe(true);
    expect((await fetch(link)).status).toBe(200);
    return link;
  }
  async function choosePassword(guest, link, password) {
    await guest.goto(link);
    await typeNewPassword(guest, password);
    await button(guest, "Set password and sign in").click();
    await expect(heading(guest)).not.toHaveText(/^Welcome/);
    expect(server.output()).not.toContain(link.split("/").at(-1));
  }

  await setUp(page, server);
  await rolebook.load({
    roles: [{ name: "Clerk" }, { name: "Buyer", owner: "olga" }],
    users: [
      { name: "ann", email: "ann@example.com", roles: ["Clerk"] },
      { name: "olga", email: "olga@example.com" },
    ],
  });
  await page.goto("/settings/mail");
  const { host, port, userName, password, sender, certificates } = smtp.settings;
  const fields = { "SMTP server": host, Port: port, "User name": userName, Password: password };
  await complete(page, "Set up mail", { ...fields, "Send from": sender }, "Save");
  const testing = await openDialog(page, "Send a test message");
  await field(testing, "To").fill("root@example.com");
  await button(testing, "Send").click();
  await expect(testing.getByRole("alert")).toContainText("not signed by a trusted authority");
  await page.reload();
  const trusting = { "Private certificate authority": certificates, Password: password };
  await complete(page, "Edit", trusting, "Save");
  await complete(page, "Send a test message", { To: "root@example.com" }, "Send");
  await linkTo("root", "A test message from Rolebook");

  for (const name of ["ann", "olga"]) {
    await page.goto(`/users?q=${name}`);
    await page.getByRole("link", { name, exact: true }).click();
    const inviting = await openDialog(page, "Invite");
    // She owns a role.
    if (name === "olga")
      await field(inviting, "To mail it, type their address").fill("olga@example.com");
    await button(inviting, "Send by mail").click();
    await expect(inviting).toContainText(`On its way to ${name}@example.com`);
  }
  const [ann, olga] = [await visitor(), await visitor()];
  await choosePassword(olga, await linkTo("olga", "You are invited to Rolebook"), PASSWORD);
  await choosePassword(ann, await linkTo("ann", "You are invited to Rolebook"), PASSWORD);
  await linkTo("olga", "Your password was set");
  await linkTo("ann", "Your password was set");
  await chooseRole(ann, "Clerk");
  await go(ann, "My access");
  await complete(ann, "Ask for a role", { Role: ["Buyer"], Reason: "Orders" }, "Send request");

  const toInbox = await linkTo("olga", "A request waits for your approval");
  await olga.context().clearCookies();
  await olga.goto(toInbox);
  await field(olga, "User name").fill("olga");
  await field(olga, "Password").fill(PASSWORD);
  await button(olga, "Sign in").click();
  await olga.getByRole("link", { name: "Go on without one" }).click();
  await expect(heading(olga)).toHaveText("Inbox");
  await submit(await openDialog(olga, "Approve Buyer for ann"), "Approve");
  await ann.goto(await linkTo("ann", "Your request was approved"));
  await expect(card(ann, "My requests")).toContainText("Approved");

  await olga.context().clearCookies();
  await olga.goto(`${server.url}/sign-in`);
  await olga.getByRole("link", { name: "Forgot your password?" }).click();
  await field(olga, "User name or email").fill("olga@example.com");
  await button(olga, "Mail me a link").click();
  await choosePassword(
    olga,
    await linkTo("olga", "Reset your Rolebook password"),
    `new ${PASSWORD}`,
  );
  expect(server.output()).not.toMatch(/(An action|A page) failed|could not be worked/);
  expect(server.output()).not.toContain(password);
});
