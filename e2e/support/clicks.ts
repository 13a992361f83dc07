/**
 * Counts the clicks on a page from now on, across navigations. Putting the cursor in a field does
 * not count. Returns a function that gives the count.
 */
export async function countClicks(page) {
  let clicks = 0;
  await page.exposeFunction("noteClick", () => void clicks++);
  const listen = () =>
    addEventListener(
      "pointerdown",
      ({ target }) => {
        const isField = target.matches("textarea, input:not([type=checkbox], [type=radio])");
        if (!isField) window.lastClick = window.noteClick();
      },
      { capture: true },
    );
  await page.addInitScript(listen);
  await page.evaluate(listen);
  return async () => {
    await page.evaluate(() => window.lastClick);
    return clicks;
  };
}
