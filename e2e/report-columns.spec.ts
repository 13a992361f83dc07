import { expect, setUp, test } from "./support/console";

test.use({ sharesServer: true });

const REPORTS = [
  "/reports/access",
  "/reports/access?tab=holders",
  "/reports/violations",
  "/reports/violations?tab=exceptions",
  "/decisions",
];

/** Runs in the browser, and returns the words that are split over two lines. */
function brokenWords(table) {
  const broken = new Set();
  const texts = document.createTreeWalker(table, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    for (const { 0: word, index } of texts.currentNode.data.matchAll(/[\w.]+/g)) {
      const range = new Range();
      range.setStart(texts.currentNode, index);
      range.setEnd(texts.currentNode, index + word.length);
      if (range.getClientRects().length > 1) broken.add(word);
    }
  }
  return [...broken];
}

test("no column of the sample's reports is so narrow that it breaks a word", async ({
  page,
  server,
}) => {
  await setUp(page, server, "The sample organisation");
  for (const path of REPORTS) {
    await page.goto(path);
    const table = page.getByRole("table").last();
    await expect(table).toBeVisible();
    await page.evaluate(() => document.fonts.ready);
    expect.soft(await table.evaluate(brokenWords), path).toEqual([]);
  }
});
