import { execSync } from "node:child_process";
import { clientOf } from "@/lib/testing/api";
import {
  button,
  card,
  complete,
  expect,
  field,
  go,
  openDialog,
  row,
  setUp,
  submit,
  test,
} from "./support/console";
import { expectSteps, node, SHOP } from "./support/editors";

test("a key is made, tried with its curl line, rotated and revoked, and its requests are replayed on a draft", async ({
  page,
  server,
  rolebook,
}) => {
  await rolebook.load({ ...SHOP, users: [{ name: "a'$(b)", roles: ["Manager"] }, ...SHOP.users] });
  await setUp(page, server);
  await go(page, "Applications");
  const dialog = await openDialog(page, "New key");
  await field(dialog, "Name").fill("shop");
  await button(dialog, "Create key").click();
  const key = await field(dialog, "Key").inputValue();
  const answer = execSync(
    `${await field(dialog, "A curl line").inputValue()} --silent --noproxy '*'`,
    {
      encoding: "utf8",
    },
  );
  expect(JSON.parse(answer)).toMatchObject({ decision: true, context: { path: ["Manager"] } });
  await submit(dialog, "Done");
  await expect(card(page, "shop")).toContainText(`rbk_…${key.slice(-4)}`);
  expect(await page.content()).not.toContain(key);

  const shop = clientOf(server.url, key);
  const session = (await shop.open("bob", "Seller")).body.id;
  for (const user of ["ann", "ann", "bob"]) expect(await shop.may(user, "sweep")).toBe(true);
  await card(page, "shop").getByText("Require sessions").click();
  await expect.poll(() => shop.may("bob", "sell")).toBe(false);
  await go(page, "Sessions");
  await expect(row(page, "bob")).toContainText("Sellershop");
  await complete(page, "End this session of bob", {}, "End the session");
  await expect(row(page, "bob")).toHaveCount(0);
  expect(await shop.may("bob", "sell", { session })).toBe(false);

  await go(page, "Hierarchy");
  await node(page, "Seller").click();
  await button(page, "Stop Seller inheriting Staff").click();
  await expectSteps(page, 1);
  await expect(async () => {
    await page.goto("/draft");
    await expect(card(page, "Real requests")).toContainText(
      "This would have denied 3 requests by 2 people",
      {
        timeout: 1000,
      },
    );
  }).toPass();

  await go(page, "Applications");
  await expect(card(page, "shop")).not.toContainText("Never used");
  const rotation = await openDialog(page, `Rotate the key ending in ${key.slice(-4)}`);
  await button(rotation, "Rotate").click();
  const next = clientOf(server.url, await field(rotation, "Key").inputValue());
  await submit(rotation, "Done");
  await expect(card(page, "shop")).toContainText("Rotated; stops");
  await complete(page, `Revoke the key ending in ${key.slice(-4)}`, {}, "Revoke the key");
  await expect(card(page, "shop")).toContainText("Revoked");
  expect([(await shop.open("bob")).status, (await next.open("bob")).status]).toEqual([401, 201]);
});
