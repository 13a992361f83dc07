// Nothing moves under the pointer, and no click is lost. Each test holds a reply back, so that none
// depends on timing.
import {
  button,
  card,
  expect,
  field,
  go,
  heading,
  open,
  openDialog,
  PASSWORD,
  pick,
  row,
  setUp,
  submit,
  test,
} from "./support/console";
import { centre, expectSteps, SHOP } from "./support/editors";
import { hold, holdAction, press, watchControls } from "./support/pointer";

test.use({ sharesServer: true });

test.beforeEach(async ({ page, server, rolebook }) => {
  await rolebook.load(SHOP);
  await setUp(page, server);
});

/**
 * Presses the button, lets the preview through, sees that nothing in `scope` has moved, and lets
 * go.
 */
async function pressDuring(preview, scope, name, shown) {
  await preview.asked;
  await button(scope, name).scrollIntoViewIfNeeded();
  const expectStill = await watchControls(scope);
  await press(button(scope, name), async () => {
    preview.release();
    await expect(scope).toContainText(shown);
    await expectStill();
  });
}

for (const viewport of [
  { width: 1360, height: 860 },
  { width: 375, height: 560 },
]) {
  test(`a preview that arrives during a press moves nothing in a dialog, at ${viewport.width} pixels`, async ({
    page,
  }) => {
    await open(page, "Users", "bob");
    await page.setViewportSize(viewport);
    let preview = await holdAction(page, "previewEdit");
    let dialog = await openDialog(page, "Assign a role");
    await pick(dialog, "Roles", "Manager");
    await pressDuring(preview, dialog, "Cancel", "Separation of duty forbids this");
    await expect(dialog).toBeHidden();

    preview = await holdAction(page, "previewEdit");
    dialog = await openDialog(page, "Remove bob from Payer");
    await pressDuring(preview, dialog, "Remove", "1 person loses 1 transaction");
    await expect(dialog).toBeHidden();
    await expect(row(card(page, "Assignments"), "Payer")).toBeHidden();

    await page.goto("/my-access");
    preview = await holdAction(page, "previewRoleRequest");
    dialog = await openDialog(page, "Ask for a role");
    await pick(dialog, "Role", "Keeper");
    await field(dialog, "Reason").fill("Stocktaking");
    await pressDuring(preview, dialog, "Send request", "It would add 1 transaction");
    await expect(card(page, "My requests")).toContainText("Waiting");
  });
}

test("a click before the preview counts, and one on an incomplete form says so", async ({
  page,
}) => {
  await go(page, "My access");
  const preview = await holdAction(page, "previewRoleRequest");
  const dialog = await openDialog(page, "Ask for a role");
  await field(dialog, "Reason").fill("Stocktaking");
  await press(button(dialog, "Send request"));
  await expect(page.getByText("There is nothing to submit yet")).toBeVisible();

  await pick(dialog, "Role", "Keeper");
  await preview.asked;
  const expectStill = await watchControls(dialog);
  await press(button(dialog, "Send request"));
  await expect(button(dialog, "Send request")).toBeDisabled();
  await expectStill();
  preview.release();
  await expect(card(page, "My requests")).toContainText("Waiting");
});

test("the second half of a double click does not submit the dialog that the first half opened", async ({
  page,
}) => {
  await open(page, "Users", "bob");
  const dialog = await openDialog(page, "Remove bob from Payer");
  await page.mouse.move(...(await centre(button(dialog, "Remove"))));
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  await expect(dialog).toContainText("1 person loses 1 transaction");
  await submit(dialog, "Cancel");
  await expect(row(card(page, "Assignments"), "Payer")).toBeVisible();
});

test("an editor's form, its draft bar and a picker stay still", async ({ page }) => {
  await go(page, "Rule editor");
  const preview = await holdAction(page, "previewEdit");
  await page.getByText("Roles kept apart").click();
  await pick(page, "Conflicting roles", "Staff");

  const choices = await holdAction(page, "findChoices");
  await field(page, "Conflicting roles").click();
  await page.getByRole("combobox").fill("Payer");
  await page.keyboard.press("Enter");
  choices.release();
  await expect(button(page, "Remove Payer")).toBeVisible();

  const undo = await centre(button(page, "Undo"));
  await pressDuring(preview, page.getByRole("main"), "Add to draft", "bob would break");
  await expectSteps(page, 1);
  expect(await centre(button(page, "Undo"))).toEqual(undo);
});

test("a failure moves no button, and a toast takes no click", async ({ page }) => {
  await page.setViewportSize({ width: 375, height: 700 });
  await page.goto("/password");
  for (const label of ["Current password", "New password", "New password again"])
    await field(page, label).fill(`not ${PASSWORD}`);
  await button(page, "Change password").scrollIntoViewIfNeeded();
  const expectStill = await watchControls(page.getByRole("main"));
  await button(page, "Change password").click();
  await expect(page.getByRole("main").getByRole("alert")).toBeVisible();
  await expectStill();

  await page.goto("/simulator?tab=stories");
  await expect(button(page, "Add a step")).toBeEnabled();
  await button(page, "Save story").scrollIntoViewIfNeeded();
  await press(button(page, "Save story"));
  await expect(page.getByText("A story needs a name and a step")).toBeInViewport({ ratio: 1 });
  await press(button(page, "Active role: Rolebook administrator"));
  await expect(page.getByRole("dialog", { name: "Your roles" })).toBeVisible();
});

test("a link that moves between press and release gets the click, unless the pointer has left it", async ({
  page,
}) => {
  await go(page, "Roles");
  const link = page.locator("td:first-child").getByRole("link", { name: "Seller", exact: true });
  const search = await hold(page, (request) => request.url().includes("q=sell"));
  await press(link, () => page.mouse.move(0, 0));
  await page.getByRole("searchbox").fill("sell");
  await search.asked;
  await press(link, async () => {
    search.release();
    await expect(page.getByRole("row")).toHaveCount(2);
  });
  await expect(heading(page)).toHaveText("Seller");
});

test("a press before the page's script has arrived takes effect once it has", async ({ page }) => {
  for (const [control, expectEffect] of [
    [button(page, "Add user"), () => expect(page.getByRole("dialog")).toBeVisible()],
    [button(page, "Account: root"), () => expect(page.getByRole("menu")).toBeVisible()],
    [page.getByRole("searchbox"), () => expect(page.getByRole("searchbox")).toBeFocused()],
  ]) {
    const scripts = await hold(page, (request) => request.resourceType() === "script");
    await page.goto("/users", { waitUntil: "commit" });
    await expect(heading(page)).toHaveText(/^Users/);
    await expect(control).toBeDisabled();
    await press(control);
    scripts.release();
    await expectEffect();
    await page.waitForLoadState();
  }
});
