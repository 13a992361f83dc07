import { button, card, expect, field, heading } from "./console";

export const SHOP = {
  transactions: [
    { name: "count", access: { Stock: ["read", "write"] } },
    "order",
    "pay",
    "sell",
    "sweep",
  ],
  roles: [
    { name: "Staff", transactions: ["sweep"] },
    { name: "Seller", inherits: ["Staff"], transactions: ["sell"] },
    { name: "Manager", inherits: ["Seller"], transactions: ["order"] },
    { name: "Keeper", transactions: ["count"] },
    { name: "Payer", transactions: ["pay"] },
  ],
  users: [
    { name: "ann", roles: ["Manager"] },
    { name: "bob", roles: ["Seller", "Payer"] },
  ],
  rules: [{ name: "Order or pay", kind: "static-transactions", members: ["order", "pay"] }],
};

export const node = (page, name) =>
  page.locator(".react-flow__node").filter({ has: page.getByText(name, { exact: true }) });

export async function centre(locator) {
  await expect(locator).toBeVisible();
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2];
}

/** A real drag, with a chance to look before letting go. */
export async function drag(page, from, to, whileHeld = async () => {}) {
  await page.mouse.move(...(await centre(from)));
  await page.mouse.down();
  await page.mouse.move(...(await centre(to)), { steps: 8 });
  await whileHeld();
  await page.mouse.up();
}

export const expectSteps = (page, count) =>
  expect(card(page, "Draft").getByRole("status")).toContainText(
    count === 0 ? "No draft" : `Draft: ${count} step`,
  );

export async function applyDraft(page) {
  if (!page.url().endsWith("/draft"))
    await page.getByRole("link", { name: "Review", exact: true }).click();
  await field(page, "Reason").fill("As agreed");
  await button(page, "Apply the draft").click();
  await expect(heading(page)).toHaveText("Home");
}

export const storedRoles = async (rolebook) =>
  Object.fromEntries((await rolebook.stored()).roles.map(({ name, ...role }) => [name, role]));

/** Presses Tab until the target has the focus, which fails if the keyboard can't reach it. */
export async function tabTo(page, target, key = "Tab") {
  await expect(target).toBeEnabled();
  for (let presses = 0; presses < 150; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) return;
    await page.keyboard.press(key);
  }
  throw new Error(`The keyboard does not reach ${target}.`);
}

export async function pressOn(page, target) {
  await tabTo(page, target);
  await page.keyboard.press("Enter");
}

export async function pickByKeys(page, label, name) {
  await pressOn(page, field(page, label));
  await expect(page.getByRole("combobox")).toBeFocused();
  await page.keyboard.type(name);
  await expect(page.getByRole("listbox")).toHaveAttribute("aria-busy", "false");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("combobox")).toBeHidden();
}

export async function applyByKeys(page) {
  await pressOn(page, page.getByRole("link", { name: "Review", exact: true }));
  await tabTo(page, field(page, "Reason"));
  await page.keyboard.type("By keyboard");
  await pressOn(page, button(page, "Apply the draft"));
  await expect(heading(page)).toHaveText("Home");
}
