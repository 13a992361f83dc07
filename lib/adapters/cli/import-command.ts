import { plural } from "@/lib/base/plural";
import { tallyInWords } from "@/lib/engine/changes/tally";
import { refuse } from "@/lib/engine/model/refusal";
import { importFiles } from "@/lib/features/files/import";
import type { ImportSummary } from "@/lib/features/files/import-summary";
import { waitsInWords } from "@/lib/store/hooks";
import { optionsOf } from "./import-flags";
import type { ImportFlags } from "./import-flags";
import { readSource } from "./read-source";
import { showingProgress } from "./show-progress";
import { operator, print, withStore } from "./with-store";

/** A smaller import is over before its progress could be read. */
const QUICK_BYTES = 256 * 2 ** 10;

const SIGNS = { added: "+", changed: "~", removed: "-" };

export async function importCommand(
  paths: string[],
  options: ImportFlags & { dryRun?: boolean },
): Promise<void> {
  const files = await Promise.all(paths.map(readSource));
  await withStore(async (store) => {
    const maxSteps = !options.dryRun ? 0 : options.prune ? Infinity : 50;
    const run = (): Promise<ImportSummary> =>
      importFiles(store, operator(), files, { ...optionsOf(options), maxSteps });
    const isLarge = files.reduce((sum, { bytes }) => sum + bytes.length, 0) > QUICK_BYTES;
    const { steps, effects, tally, violations, ...summary } = await (isLarge
      ? showingProgress(run)
      : run());
    const lines = [
      ...summary.files.map(({ name, format }) => `${name} is ${format}.`),
      ...steps.map(({ way, words }) => `${SIGNS[way]} ${words}`),
      ...(steps.length > 0 && effects > steps.length
        ? [`  … and ${(effects - steps.length).toLocaleString("en")} more`]
        : []),
      effects === 0
        ? "Nothing to change: the policy already says all of this."
        : options.dryRun
          ? `Dry run. ${summary.waits ? "With a second administrator's approval, the" : "The"} import would leave:`
          : summary.waits
            ? "Proposed:"
            : "Imported:",
      ...tally.map((each) => `  ${tallyInWords(each)}`),
      ...(violations.total > 0
        ? [`  ${plural(violations.total, "violation")}, monitored or excepted:`]
        : []),
      ...violations.items.map((violation) => `    ${violation}`),
    ];
    await print([`${lines.join("\n")}\n`]);
    for (const notice of summary.notices) console.error(`Note: ${notice}`);
    // Exit 1, so that a script does not mistake a proposal for a finished import.
    if (summary.proposal !== null) refuse("forbidden", waitsInWords(summary.proposal));
  });
}
