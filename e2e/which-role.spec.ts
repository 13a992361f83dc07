import { AUDITOR } from "@/lib/engine/model/built-ins";
import { axeViolations } from "./support/axe";
import { countClicks } from "./support/clicks";
import {
  button,
  card,
  complete,
  expect,
  field,
  go,
  heading,
  openDialog,
  PASSWORD,
  perform,
  setUp,
  submit,
  test,
} from "./support/console";

test.use({ sharesServer: true });

const POLICY = {
  transactions: ["Approve invoice", "Enter invoice", "Pay invoice", "Close books", "Read ledger"],
  roles: [
    { name: "Clerk", transactions: ["Enter invoice", "Read ledger"] },
    { name: "Payer", transactions: ["Pay invoice"] },
    { name: "Treasurer", transactions: ["Pay invoice", "Read ledger"] },
    { name: "Controller", inherits: ["Treasurer"], transactions: ["Close books"] },
    { name: "Approver", transactions: ["Approve invoice"] },
  ],
  users: [{ name: "e1002", displayName: "Ben Smith", email: "ben@example.com", roles: ["Clerk"] }],
  rules: [{ name: "Enter or pay", kind: "static-roles", members: ["Clerk", "Payer"] }],
};

test("someone names what they want to do, and asks for the smallest role that they may have", async ({
  page: ben,
  server,
  rolebook,
  visitor,
}) => {
  await rolebook.load(POLICY);
  const root = await visitor();
  await setUp(root, server);
  const token = (await rolebook.must("invite", "e1002")).trim().split("/").at(-1);
  await perform(ben, server, "setPassword", token, PASSWORD);
  await ben.goto("/sign-in");
  await expect(field(ben, "User name")).toBeFocused();
  await ben.keyboard.type("Ben@example.com");
  await field(ben, "Password").fill(PASSWORD);
  await ben.keyboard.press("Enter");
  await expect(button(ben, "Active role: Clerk")).toBeEnabled();
  await ben.waitForLoadState();

  const clicks = await countClicks(ben);
  await go(ben, "My access");
  const want = ben.getByRole("searchbox", { name: "What do you want to do?" });
  const offers = ben.getByRole("list", { name: "Roles that would allow it" }).getByRole("listitem");
  await want.fill("pay");
  await expect(offers).toHaveText([
    /^Payer 1 transactionThe rule "Enter or pay" would refuse it.*Payer\.$/,
    /^Treasurer 2 transactions.*Ask$/,
    /^Controller 3 transactions.*Ask$/,
  ]);
  await complete(ben, "Ask for Treasurer", { Reason: "Month end" }, "Send request");
  await expect(offers.nth(1)).toContainText("Requested");
  await expect(offers.nth(1)).toBeFocused();
  expect(await clicks()).toBe(3);

  await want.fill("invoice");
  await ben.getByRole("link", { name: "Enter invoice", exact: true }).click();
  await expect(ben.getByText("You are already allowed Enter invoice as Clerk.")).toBeVisible();
  await expect(offers).toHaveCount(0);
  await ben.getByRole("link", { name: "Approve invoice", exact: true }).click();
  const asking = await openDialog(ben, "Ask for Approver");
  await field(asking, "Reason").fill("My new job");
  await field(asking, "No end date").check();
  await submit(asking, "Send request");
  await expect(card(ben, "My requests")).toContainText("with no end date");
  expect(await axeViolations(ben)).toEqual([]);
  await go(ben, "Inbox");
  await expect(card(ben, "My requests that are waiting").getByRole("listitem")).toHaveCount(2);

  await root.goto("/inbox");
  await complete(root, "Decline Treasurer for Ben Smith (e1002)", {}, "Decline");
  await expect(root.getByRole("listitem", { name: /^Approver for/ })).toBeFocused();
  await complete(root, "Approve Approver for Ben Smith (e1002)", {}, "Approve");
  await expect(root.locator("main :focus")).toContainText("No request needs your approval");
  const { users } = await rolebook.stored();
  expect(users.find(({ name }) => name === "e1002").roles).toEqual(["Approver", "Clerk"]);

  await perform(
    root,
    server,
    "applyChanges",
    [{ op: "assignUser", user: "root", role: AUDITOR }],
    "",
  );
  await perform(root, server, "chooseRoles", [await roleId(root, server, AUDITOR)]);
  await perform(root, server, "beginReview", {
    name: "Quarterly",
    due: "2999-01-01",
    roles: ["Clerk"],
    users: [],
    route: "named",
    reviewers: ["root"],
  });
  await root.reload();
  await root.getByRole("link", { name: "1 item waits for your review in Quarterly" }).click();
  await expect(heading(root)).toHaveText("Quarterly");
});

async function roleId(page, server, name) {
  const { items } = await perform(page, server, "findOwnRoles", "");
  return items.find(({ role }) => role.name === name).role.id;
}
