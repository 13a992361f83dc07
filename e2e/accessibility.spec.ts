import { operator } from "@/lib/adapters/cli/with-store";
import { addWebhook } from "@/lib/features/webhooks/manage";
import { testWebhook } from "@/lib/features/webhooks/resend";
import { query } from "@/lib/testing/postgresql";
import { startReceiver } from "@/lib/testing/receiver";
import { seriousViolations } from "./support/axe";
import {
  button,
  expect,
  field,
  heading,
  openDialog,
  pick,
  setUp,
  startSession,
  test,
} from "./support/console";
import { expectSteps } from "./support/editors";
import { routesOf } from "./support/routes";

const LISTS = [
  "/",
  "/users",
  "/roles",
  "/transactions",
  "/rules",
  "/units",
  "/units?q=no+such+unit&on=draft",
  "/import",
  "/import?tab=mine",
  "/systems",
  "/systems/1",
  "/systems/1?tab=groups",
  "/systems/1?tab=accounts",
  "/systems/runs/1",
  "/applications",
  "/webhooks",
  "/webhooks/1",
  "/sessions",
  "/directory",
  "/directory/deactivations",
  "/inbox",
  "/settings",
  "/settings/mail",
  "/settings/test-sign-in",
  "/rule-editor",
  "/rule-editor?tab=pairs",
  "/rule-editor?tab=violations",
  "/simulator?tab=stories&story=1",
  "/reports/access",
  "/reports/violations",
  "/reports/changes",
  "/reports/least-privilege",
  "/expiring",
  "/my-access?want=prescri",
  "/inbox?tab=settled",
  "/inbox?tab=proposals",
  "/matrix?group=object&objects=closed",
  "/reviews",
  "/reviews/1",
  "/reviews/1?tab=items",
  "/reviews/1?tab=revocations",
  "/reviews/2",
  "/trail",
  "/trail/3",
  "/decisions",
  "/my-access",
  "/my-roles",
  "/proposals/1",
  "/not-allowed",
  "/account",
  "/password",
  "/choose-role",
];
const DETAILS = {
  "/users?q=rosa": "Rosa Almeida",
  "/roles?q=pharmacist": "Pharmacist",
  "/transactions?q=open": "Open prescription",
  "/units?q=cardiology": "Cardiology ward",
  "/rules": "Order or receive",
};

const WIDE = { colorScheme: "light", width: 1360 };
const NARROW = { colorScheme: "dark", width: 375 };

async function show(page, { colorScheme, width }) {
  await page.emulateMedia({ colorScheme });
  await page.setViewportSize({ width, height: 800 });
  // Whatever measures itself after a resize has then done so.
  await page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
  );
  await expect(page.locator("[aria-busy=true]")).toHaveCount(0);
}

/** Checks what is on screen in both looks, and leaves it narrow. Returns its path. */
async function check(page) {
  await expect(page.locator("html[data-live] h1")).toBeAttached();
  for (const look of [WIDE, NARROW]) {
    await show(page, look);
    const where = `${page.url()}, ${look.colorScheme} at ${look.width} pixels`;
    expect.soft(await seriousViolations(page), where).toEqual([]);
    const fits = await page.evaluate(
      () => document.documentElement.scrollWidth <= window.innerWidth,
    );
    expect.soft(fits, `${where} scrolls sideways`).toBe(true);
  }
  return new URL(page.url()).pathname;
}

/** A page of one's own roles needs an owner, and a proposal's page needs a proposal. */
async function seed(rolebook) {
  await rolebook.key("payments", "application");
  await rolebook.load({ roles: [{ name: "Intern", owner: "root" }] });
  await query(
    rolebook.settings.DATABASE_URL,
    `insert into proposals (proposed, summary, proposer_ids, proposer_name, made_at, state)
     values ('{"kind": "four-eyes-off"}', 'Turn four eyes off', '{}', 'Someone', now(), 'waiting')`,
  );
}

test("every screen is accessible and fits, light and wide as well as dark and narrow", async ({
  page,
  server,
  rolebook,
}) => {
  test.slow();
  const checked = [];
  const expectUsable = async () => checked.push(await check(page));
  await page.goto(server.setUpLink);
  await expectUsable();
  const passwords = await setUp(page, server, "The sample organisation");
  await seed(rolebook);
  const receiver = await startReceiver(500);
  page.once("close", receiver.close);
  await rolebook.withStore(async (store) => {
    await addWebhook(store, operator(), { url: receiver.url, events: ["installation.*"] });
    await testWebhook(store, operator(), 1);
  });
  for (const path of LISTS) {
    await page.goto(path);
    await expectUsable();
  }
  for (const [list, name] of Object.entries(DETAILS)) {
    await page.goto(list);
    await page.getByRole("link", { name, exact: true }).first().click();
    await expect(heading(page)).toHaveText(name);
    await expectUsable();
  }
  const dialog = await openDialog(page, "Edit");
  await pick(dialog, "Conflicting roles", "Staff");
  await expect(dialog.getByRole("alert")).toBeVisible();
  await expectUsable();

  await page.goto("/hierarchy");
  await pick(page, "Find a role", "Doctor");
  await button(page, "Take Prescribe medication from Doctor").click();
  await expectSteps(page, 1);
  await expectUsable();
  await page.goto("/matrix");
  await expect(page.getByRole("grid")).toBeVisible();
  await expectUsable();
  await page.goto("/draft");
  await expectUsable();
  await page.goto("/simulator");
  await pick(page, "User", "amara.okafor");
  for (const [transaction, verdict] of [
    ["Record treatment", "Allowed"],
    ["Count drug stock", "Denied"],
  ]) {
    await pick(page, "Transaction", transaction);
    await expect(page.getByRole("main").getByRole("status")).toHaveText(verdict);
    await expectUsable();
  }

  await page.goto("/users?q=rosa");
  await page.getByRole("link", { name: "Rosa Almeida", exact: true }).click();
  const invitation = await openDialog(page, "Invite");
  await button(invitation, "Create link").click();
  const link = await field(invitation, "One-time link").inputValue();
  await expectUsable();
  await page.context().clearCookies();
  for (const address of [link, "/sign-in", "/forgot-password", "/no-such-page"]) {
    await page.goto(address);
    await expectUsable();
  }

  const manager = "sample.manager";
  await startSession(page, server, manager, passwords[manager], "rolebook:unit-administrator");
  for (const path of ["/access", "/violations", "/history", ""]) {
    await page.goto(`/my-units${path}`);
    await expectUsable();
  }

  const isChecked = (route) =>
    checked.some((path) => new RegExp(`^${route.replace(/\[\w+]/g, "[^/]+")}$`).test(path));
  expect(
    routesOf("app", "page.tsx").filter((route) => !isChecked(route)),
    "pages to add to this test",
  ).toEqual([]);
});
