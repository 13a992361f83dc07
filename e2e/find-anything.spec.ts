import { seriousViolations } from "./support/axe";
import { countClicks } from "./support/clicks";
import { button, expect, field, heading, setUp, startSession, test } from "./support/console";

test.use({ sharesServer: true });

const box = (page) => page.getByRole("dialog", { name: "Search everything" });

async function type(page, words) {
  await expect(button(page, "Search everything")).toBeEnabled();
  await page.keyboard.press("Control+k");
  await expect(box(page).getByRole("combobox")).toBeFocused();
  await page.keyboard.type(words);
}

/** Presses Enter at once, without waiting for the results. */
async function find(page, words) {
  await type(page, words);
  await page.keyboard.press("Enter");
  await expect(box(page)).toBeHidden();
}

test("Ctrl+K and a name opens anything with no click, and each role finds only its own", async ({
  page,
  server,
}) => {
  const passwords = await setUp(page, server, "The sample organisation");
  const clicks = await countClicks(page);
  for (const [words, title] of [
    ["chloe march", "Chloé Marchand"],
    ["rosa.almeida@sample.example", "Rosa Almeida"],
    ["pharmacist", "Pharmacist"],
    ["take dep", "Take deposit"],
    ["cardiology", "Cardiology ward"],
    ["order or", "Order or receive"],
    ["matrix", "Matrix"],
  ]) {
    await find(page, words);
    await expect(heading(page)).toHaveText(title);
  }

  await find(page, "new role");
  await field(page.getByRole("dialog", { name: "New role" }), "Name").fill("Porter");
  // The search box would lead away from a filled form.
  await page.keyboard.press("Control+k");
  await expect(box(page)).toBeHidden();
  await page.keyboard.press("Enter");
  await expect(heading(page)).toHaveText("Porter");
  await find(page, "dark");
  await expect(page.locator("html")).toHaveAttribute("data-theme", "dark");
  await type(page, "porter");
  await expect(page.getByRole("option").first()).toHaveText("Porter Role");
  expect(await seriousViolations(page)).toEqual([]);
  expect(await clicks()).toBe(0);

  // On a phone, by the button.
  await startSession(page, server, "sample.doctor", passwords["sample.doctor"], "Doctor");
  await page.setViewportSize({ width: 390, height: 800 });
  await page.goto("/");
  await button(page, "Search everything").click();
  for (const [words, found] of [
    ["noah", ["Noah Feldman noah.feldman User", /^Which role/]],
    ["rosa", [/^Which role/]],
    ["new rule", [/^Which role/]],
  ]) {
    await box(page).getByRole("combobox").fill(words);
    await expect(page.getByRole("listbox")).toHaveAttribute("aria-busy", "false");
    await expect(page.getByRole("option")).toHaveText(found);
  }
  await page.keyboard.press("Escape");
  await expect(button(page, "Search everything")).toBeFocused();
  await find(page, "switch to intern");
  await expect(button(page, "Active role: Intern")).toBeVisible();
});
