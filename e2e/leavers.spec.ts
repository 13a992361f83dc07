import { countClicks } from "./support/clicks";
import {
  button,
  card,
  expect,
  field,
  openDialog,
  perform,
  pick,
  row,
  setUp,
  startSession,
  submit,
  test,
} from "./support/console";

test.use({ sharesServer: true, timezoneId: "America/New_York" });

const POLICY = {
  transactions: ["buy", "pay"],
  roles: [
    { name: "Buyer", transactions: ["buy"] },
    { name: "Payer", transactions: ["pay"], owner: "e1" },
  ],
  users: [
    { name: "e1", displayName: "Olga Berg", manager: "e2", roles: ["Buyer"] },
    { name: "e2", displayName: "Ben Smith" },
    { name: "e3", displayName: "Cy Young", manager: "e1", roles: ["Payer"] },
  ],
  rules: [{ name: "Buy or pay", kind: "static-roles", members: ["Buyer", "Payer"] }],
};

/** Has an auditor start a review, in which Olga reviews Cy. */
async function startReview(page, server, theirs) {
  const changes = [
    { op: "addUser", user: "aud" },
    { op: "assignUser", user: "aud", role: "rolebook:auditor" },
  ];
  const { created } = await perform(page, server, "applyChanges", changes, "");
  const { path } = await perform(page, server, "issueSignInLink", created);
  await perform(theirs, server, "setPassword", path.split("/").at(-1), "another good password");
  await startSession(theirs, server, "aud", "another good password", "rolebook:auditor");
  const review = { name: "Q1", due: "2999-01-01", roles: ["Payer"], users: [], reviewers: [] };
  await perform(theirs, server, "beginReview", { ...review, route: "owners" });
}

test("she leaves on Friday, in one dialog, and a colleague changes job on the Monday", async ({
  page,
  server,
  rolebook,
  visitor,
}) => {
  await setUp(page, server);
  await rolebook.load(POLICY);
  await startReview(page, server, await visitor());
  const stored = async (name) => (await rolebook.stored()).users.find((user) => user.name === name);
  const accessAt = async (at) =>
    JSON.parse(await rolebook.must("report", "access", "--at", at, "--format", "json"))
      .filter(({ user }) => /^e\d/.test(user))
      .map(({ user, transaction }) => `${user} ${transaction}`);
  const [olga] = (
    await perform(page, server, "findChoices", { kind: "user", search: "Olga" }, false)
  ).items;
  await page.goto(`/users/${olga.id}`);

  const clicks = await countClicks(page);
  const dialog = await openDialog(page, "Offboard");
  await expect(dialog.getByRole("status")).toContainText(
    /1 role loses its owner, Olga Berg \(e1\): "Payer".*1 review item waits/,
  );
  await dialog.getByRole("radio", { name: "On a day" }).click();
  await field(dialog, "Last day").fill("2100-01-01");
  await button(dialog, "Choose their manager, Ben Smith (e2)").click();
  await expect(dialog.getByRole("status")).toContainText(
    "Ben Smith (e2) takes over 1 role, 1 review item and 1 direct report",
  );
  await submit(dialog, "Schedule leaving");
  expect(await clicks()).toBe(4);

  await expect(page.getByText("Leaves at the end of 1 Jan 2100 (America/New_York)")).toBeVisible();
  await expect(page.getByText("Nobody has taken these over")).toBeHidden();
  expect((await rolebook.stored()).roles.find(({ name }) => name === "Payer").owner).toBe("e2");
  expect(await accessAt("2100-01-02T04:59:59.999Z")).toEqual(["e1 buy", "e3 pay"]);
  expect(await accessAt("2100-01-02T05:00:00Z")).toEqual(["e3 pay"]);

  await submit(await openDialog(page, "Cancel leaving"), "Cancel leaving");
  expect(await stored("e1")).not.toHaveProperty("leavesAt");

  await card(page, "Job").getByRole("link", { name: "Ben Smith" }).click();
  await card(page, "Direct reports").getByRole("link", { name: "Cy Young" }).click();
  await expect(row(card(page, "Assignments"), "Payer")).toBeVisible();
  const moving = await openDialog(page, "Change job");
  await moving.getByRole("radio", { name: "On a day" }).click();
  await field(moving, "First day").fill("2100-01-04");
  await pick(moving, "New roles", "Buyer");
  await submit(moving, "Schedule change");
  await expect(row(card(page, "Assignments"), "Payer")).toContainText(/until 3 Jan 2100/i);
  expect((await stored("e3")).roles).toEqual([
    { role: "Buyer", from: "2100-01-04T05:00:00Z" },
    { role: "Payer", until: "2100-01-04T05:00:00Z" },
  ]);
});
