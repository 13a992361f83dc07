// The fixtures and the steps that the journeys share.
import { expect, test as base } from "@playwright/test";
import { SECTIONS } from "@/components/shell/sections";
import { actionResult, callAction } from "@/lib/testing/actions";
import { migratedDatabase } from "@/lib/testing/postgresql";
import { JourneyInstallation } from "./installation";
import { startSharedServer } from "./shared-server";

export { expect };
export const PASSWORD = "correct horse battery";

function watch(page, errors) {
  page.on("pageerror", (error) => errors.push(error.message));
  page.on(
    "console",
    (message) => /Content Security Policy/.test(message.text()) && errors.push(message.text()),
  );
  return page;
}

export const test = base.extend({
  /**
   * For journeys that leave nothing in the server's memory, such as decisions that are still to be
   * logged.
   */
  sharesServer: [false, { option: true }],
  sharedServer: [
    async ({}, use) => {
      let shared;
      await use(async () => (shared ??= await startSharedServer()));
      await shared?.rolebook.remove();
    },
    { scope: "worker" },
  ],
  rolebook: async ({ sharesServer, sharedServer }, use) => {
    if (sharesServer) {
      const { rolebook, reset } = await sharedServer();
      await reset();
      return use(rolebook);
    }
    const rolebook = new JourneyInstallation({ DATABASE_URL: await migratedDatabase() });
    await use(rolebook);
    await rolebook.remove();
  },
  server: async ({ rolebook, sharesServer, sharedServer }, use) => {
    const server = sharesServer ? (await sharedServer()).server : await rolebook.serve();
    // What an earlier journey left running on a shared server may have failed during the reset.
    if (sharesServer)
      await expect.poll(async () => (await fetch(`${server.url}/health`)).ok).toBe(true);
    const start = server.output().length;
    await use(server);
    expect(server.output()).not.toContain(PASSWORD);
    // A page or an action that crashes can look like one that refuses.
    const crashes = server
      .output()
      .slice(start)
      .match(/^.*"(An action|A page) failed".*$/gm);
    expect(crashes, "crashes in the server's log").toBeNull();
  },
  baseURL: ({ server }, use) => use(server.url),
  browserErrors: async ({}, use) => {
    const errors = [];
    await use(errors);
    expect(errors).toEqual([]);
  },
  page: ({ page, browserErrors }, use) => use(watch(page, browserErrors)),
  /** Opens another person's browser. */
  visitor: async ({ browser, browserErrors }, use) => {
    const pages = [];
    await use(async () => pages[pages.push(watch(await browser.newPage(), browserErrors)) - 1]);
    for (const page of pages) await page.close();
  },
});

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const field = (scope, name) => scope.getByLabel(name, { exact: true });
export const heading = (page) => page.getByRole("heading", { level: 1 });
export const row = (scope, text) => scope.getByRole("row").filter({ hasText: text });
export const card = (page, name) => page.getByRole("region", { name, exact: true });

export async function typeNewPassword(page, password = PASSWORD, label = "Password") {
  await field(page, label).fill(password);
  await field(page, `${label} again`).fill(password);
}

export async function chooseRole(page, role) {
  const active = button(page, `Active role: ${role}`);
  const choice = page
    .getByRole("main")
    .getByRole("button")
    .filter({ has: page.getByText(role, { exact: true }) });
  // Someone with one role is not asked.
  await expect(active.or(page.getByRole("heading", { name: "Choose your role" }))).toBeVisible();
  if (!(await active.isVisible())) await choice.click();
  await expect(active).toBeVisible();
  // React reports an error on a page that is left while it still streams in.
  await page.waitForLoadState();
}

export async function cookieOf(page) {
  return (await page.context().cookies()).map(({ name, value }) => `${name}=${value}`).join("; ");
}

export function formOf(fields) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.append(name, value);
  return form;
}

export async function perform(page, server, action, ...args) {
  const result = await actionResult(
    await callAction(server.url, action, args, { cookie: await cookieOf(page) }),
  );
  expect(result, action).toMatchObject({ ok: true });
  return result.value;
}

/**
 * Sends the requests that the sign-in screens would, and loads no page. Without `role`, none is
 * active.
 */
export async function startSession(page, server, name, password, role = undefined) {
  const { csrfToken } = await (await page.request.get(`${server.url}/api/auth/csrf`)).json();
  await page.request.post(`${server.url}/api/auth/callback/credentials`, {
    form: { csrfToken, name, password, json: "true" },
    failOnStatusCode: true,
  });
  if (!role) return perform(page, server, "chooseRoles", []);
  const { items } = await perform(page, server, "findOwnRoles", "");
  await perform(page, server, "chooseRoles", [
    items.find((choice) => choice.role.name === role).role.id,
  ]);
}

/**
 * Leaves "root" on the start page as the administrator, and returns the sample passwords by name.
 */
export async function setUp(page, server, start = "An empty policy") {
  const form = formOf({
    token: server.setUpLink.split("/").at(-1),
    name: "root",
    password: PASSWORD,
    start: { "An empty policy": "empty", "The sample organisation": "sample" }[start],
  });
  const samples = await perform(page, server, "setUpRolebook", form);
  await startSession(page, server, "root", PASSWORD, "rolebook:administrator");
  await page.goto("/");
  await expect(button(page, "Active role: Rolebook administrator")).toBeEnabled();
  return Object.fromEntries(samples.map(({ name, password }) => [name, password]));
}

/** The same through the screens, which takes a few seconds longer. */
export async function setUpInBrowser(page, server, start = "An empty policy") {
  await page.goto(server.setUpLink);
  await field(page, "Your user name").fill("root");
  await typeNewPassword(page);
  await page.getByText(start).click();
  await button(page, "Set up").click();
  const passwords = {};
  if (start === "The sample organisation") {
    for (const name of ["sample.auditor", "sample.doctor", "sample.clerk", "sample.manager"])
      passwords[name] = await field(page, `Password of ${name}`).inputValue();
    await button(page, "Continue as administrator").click();
  }
  await chooseRole(page, "Rolebook administrator");
  return passwords;
}

export async function signIn(page, name, password = PASSWORD) {
  await page.goto("/sign-in");
  await field(page, "User name").fill(name);
  await field(page, "Password").fill(password);
  await button(page, "Sign in").click();
}

/** Opens a page by its entry in the menu, and then by its tab unless that is the first. */
export async function go(page, label) {
  const section = SECTIONS.find(({ pages }) => pages.some((each) => each.label === label));
  const position = section.pages.findIndex((each) => each.label === label);
  const link = (navigation, name) =>
    page.getByRole("navigation", { name: navigation, exact: true }).getByRole("link", { name });
  await link("Main", section.label).click();
  if (position > 0) {
    await page.waitForURL(({ pathname }) => pathname === section.pages[0].href);
    await link("Section", new RegExp(`^${label}$`)).click();
  }
  await page.waitForURL(({ pathname }) => pathname === section.pages[position].href);
  await expect(heading(page)).toHaveText(new RegExp(label, "i"));
}

/** Finds a user, role, transaction or rule in its list, and opens it. */
export async function open(page, section, name) {
  await go(page, section);
  await page.getByRole("searchbox").fill(name);
  await page.waitForURL(/q=/);
  await page.locator("td:first-child").getByRole("link", { name, exact: true }).click();
  await expect(heading(page)).toHaveText(name);
}

export async function openDialog(page, name) {
  await button(page, name).click();
  return page.getByRole("dialog").filter({ has: page.getByRole("heading") });
}

export async function pick(scope, label, ...names) {
  const page = scope.page?.() ?? scope;
  for (const name of names) {
    await field(scope, label).click();
    await page.locator("[cmdk-input]").fill(name);
    // Until the answer is in, the options still move.
    await expect(page.locator("[cmdk-list]")).toHaveAttribute("aria-busy", "false");
    await page
      .getByRole("option")
      .filter({ has: page.getByText(name, { exact: true }) })
      .click();
    await expect(page.locator("[cmdk-input]")).toBeHidden();
  }
}

export async function submit(dialog, name) {
  await button(dialog, name).click();
  await expect(dialog).toBeHidden();
}

/** Opens a dialog, fills it (a list is picked, and text is typed), and submits it. */
export async function complete(page, opener, fields, submitter) {
  const dialog = await openDialog(page, opener);
  for (const [label, value] of Object.entries(fields)) {
    if (Array.isArray(value)) await pick(dialog, label, ...value);
    else await field(dialog, label).fill(value);
  }
  await submit(dialog, submitter);
}

/**
 * From a user's page, invites them, and follows the link in their browser until they are
 * signed in.
 */
export async function invite(page, guest, opener = "Invite", password = PASSWORD) {
  const dialog = await openDialog(page, opener);
  await button(dialog, "Create link").click();
  const link = await field(dialog, "One-time link").inputValue();
  await submit(dialog, "Done");
  await guest.goto(link);
  await typeNewPassword(guest, password);
  await button(guest, "Set password and sign in").click();
  await expect(heading(guest)).not.toHaveText(/^Welcome/);
  return link;
}

export async function downloaded(page, name, role = "link") {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole(role, { name }).click(),
  ]);
  return Buffer.concat(await (await download.createReadStream()).toArray()).toString();
}

/** A report's rows as CSV, from its menu of formats. */
export async function downloadedReport(page, menu = "Download") {
  await button(page, menu).click();
  return downloaded(page, "CSV", "menuitem");
}
