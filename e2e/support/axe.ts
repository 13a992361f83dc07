import axe from "axe-core";

/** What axe finds on the page, as "impact rule: element". It is loaded once for each document. */
export async function axeViolations(page) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  return page.evaluate(async () => {
    const { violations } = await window.axe.run({ resultTypes: ["violations"] });
    return violations.map(({ impact, id, nodes }) => `${impact} ${id}: ${nodes[0].html}`);
  });
}

export async function seriousViolations(page) {
  return (await axeViolations(page)).filter((line) => /^(serious|critical) /.test(line));
}
