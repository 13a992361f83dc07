import type { Outcome } from "../engine/apply";
import { inWords, plainly } from "../engine/effect-words";
import { loosens } from "../engine/loosening";
import { tally } from "../engine/tally";
import type { Tally } from "../engine/tally";
import { Refusal } from "../engine/refusal";
import { planImport } from "../formats/import-plan";
import type { ImportPlan } from "../formats/import-plan";
import type { SourceFile } from "../formats/source";
import { authorize } from "./actor";
import type { Actor } from "./actor";
import { commitChanges, previewChanges } from "./commit";
import type { Store } from "./store";

export interface ImportSummary {
  readonly files: ImportPlan["files"];
  readonly tally: readonly Tally[];
  readonly violationsMade: number;
  readonly notices: readonly string[];
}

const MOST_LOOSENINGS = 10;

/** A count of things "changed" would hide a restriction that was lifted, or a rule that lost a member. */
function loosenings(outcome: Outcome): string[] {
  const loosened = outcome.effects.filter((effect) => loosens(effect, outcome.after));
  const notices = loosened
    .slice(0, MOST_LOOSENINGS)
    .map((effect) => `This loosens a limit: ${plainly(inWords(effect, outcome))}.`);
  return loosened.length > MOST_LOOSENINGS
    ? [...notices, `It loosens ${loosened.length - MOST_LOOSENINGS} more.`]
    : notices;
}

/** All the files as one change. A dry run is refused exactly where the import would be. */
export async function importFiles(
  store: Store,
  actor: Actor,
  files: readonly SourceFile[],
  { dryRun }: { dryRun: boolean },
): Promise<ImportSummary> {
  const needs = "rolebook:import-policy";
  // Before the files are read, too, so that only an importer can make the server parse them.
  authorize((await store.current()).policy, actor, needs, Date.now());
  const plan = planImport(files);
  const reason = `Import of ${files.map(({ name }) => name).join(", ")}`
    .replace(/[\p{Cc}\p{Cs}]/gu, "?")
    .slice(0, 500)
    .toWellFormed();
  const outcome: Outcome = await (dryRun ? previewChanges : commitChanges)(store, {
    actor,
    needs,
    reason,
    changes: plan.changesFor,
  }).catch((error: unknown) => {
    throw plan.located(error);
  });
  if (outcome.problems.length > 0) throw new Refusal(outcome.problems);
  return {
    files: plan.files,
    tally: tally(outcome.effects),
    violationsMade: outcome.made.length,
    notices: [...plan.notices, ...outcome.notices, ...loosenings(outcome)],
  };
}
