import type { Tally } from "../engine/tally";
import { plural } from "../plural";
import { importFiles } from "../store/import";
import { readSource } from "./read-source";
import { operator, withStore } from "./with-store";

function tallyLine({ kind, ...counts }: Tally): string {
  const parts = Object.entries(counts).flatMap(([what, count]) => (count > 0 ? `${plural(count, kind)} ${what}` : []));
  return `  ${parts.join(", ")}`;
}

export async function importCommand(paths: string[], { dryRun = false }: { dryRun?: boolean }): Promise<void> {
  const files = await Promise.all(paths.map(readSource));
  await withStore(async (store) => {
    const summary = await importFiles(store, operator(), files, { dryRun });
    for (const { name, format } of summary.files) console.log(`${name} is ${format}.`);
    if (summary.tally.length === 0) console.log("Nothing to change: the policy already says all of this.");
    else
      console.log(
        [dryRun ? "Dry run. The import would leave:" : "Imported:", ...summary.tally.map(tallyLine)].join("\n"),
      );
    if (summary.violationsMade > 0) {
      console.log(
        `  ${plural(summary.violationsMade, "violation")}, monitored or excepted: see "rolebook report violations"`,
      );
    }
    for (const notice of summary.notices) console.error(`Note: ${notice}`);
  });
}
