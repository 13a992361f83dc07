import { Webhook } from "standardwebhooks";
import { startReceiver } from "@/lib/testing/receiver";
import {
  button,
  expect,
  field,
  go,
  heading,
  openDialog,
  row,
  setUp,
  submit,
  test,
} from "./support/console";

test.use({
  rolebook: ({ rolebook }, use) => {
    rolebook.settings.ROLEBOOK_ALLOWED_ADDRESSES = "127.0.0.1";
    return use(rolebook);
  },
});

test("a webhook is added, fails, is retried, gets a new secret and is deleted", async ({
  page,
  server,
  rolebook,
}) => {
  const receiver = await startReceiver((response) => response.writeHead(503).end("<b>Busy</b>"));
  page.once("close", receiver.close);
  await setUp(page, server);
  await go(page, "Webhooks");
  const dialog = await openDialog(page, "New webhook");
  await field(dialog, "Address").fill(receiver.url.replace("127.0.0.1", "[::1]"));
  await dialog.getByText("Chosen events").click();
  await field(dialog, "user.*").check();
  await button(dialog, "Add webhook").click();
  await expect(dialog.getByRole("alert")).toContainText("a loopback address");
  await field(dialog, "Address").fill(`${receiver.url}/path-token`);
  await button(dialog, "Add webhook").click();
  const secrets = [await field(dialog, "Secret").inputValue()];
  await submit(dialog, "Done");

  await rolebook.load({ users: [{ name: "ann" }], roles: [{ name: "Not sent" }] });
  await page.getByRole("link", { name: receiver.url }).click();
  const expectRow = (text) =>
    expect(async () => {
      await button(page, "Refresh").click();
      await expect(row(page, "user.added")).toContainText(text, { timeout: 500 });
    }).toPass({ intervals: [100] });
  await expectRow("Answered 503.");
  await expect(await openDialog(page, "Details of this user.added")).toContainText("<b>Busy</b>");
  await submit(dialog, "Close");
  receiver.answer = 204;
  await button(page, "Retry all now").click();
  await expectRow("Delivered");

  await button(await openDialog(page, "Rotate secret"), "Rotate").click();
  secrets.push(await field(dialog, "Secret").inputValue());
  await submit(dialog, "Done");
  await button(page, "Send a test").click();
  await expect(row(page, "webhook.test")).toContainText("Delivered");
  const { body, headers } = receiver.requests.at(-1);
  for (const secret of secrets)
    expect(new Webhook(secret).verify(body, headers).type).toBe("webhook.test");
  expect(new Set(receiver.events().map(({ type }) => type))).toEqual(
    new Set(["user.added", "webhook.test"]),
  );
  expect((await page.content()) + server.output()).not.toContain("path-token");

  await button(await openDialog(page, "Delete this webhook"), "Delete the webhook").click();
  await expect(heading(page)).toHaveText("Webhooks");
  await expect(page.getByText("No webhook yet")).toBeVisible();
});
