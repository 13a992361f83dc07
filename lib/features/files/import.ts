import { reportProgress } from "@/lib/base/progress";
import type { Change } from "@/lib/engine/model/changes";
import { Refusal } from "@/lib/engine/model/refusal";
import type { Policy } from "@/lib/engine/state/policy";
import { leaveToGroups } from "@/lib/features/directory/write-hooks";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import { commitInWrite, previewChanges } from "@/lib/store/commit";
import type { Committed } from "@/lib/store/commit";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { checkSize, planImport } from "./import-plan";
import { summaryOf } from "./import-summary";
import type { ImportSummary } from "./import-summary";
import { readProtectedUsers } from "./protected-users";
import type { ImportOptions } from "./source/options";
import type { SourceFile } from "./source/source-file";
import { withSheets } from "./tables/workbook";

export interface ImportRequest extends ImportOptions {
  readonly dryRun?: boolean;
  /** The revision that was previewed. */
  readonly baseRevision?: number;
  /** How many of its effects to put in words. */
  readonly maxSteps?: number;
}

/** All the files as one change. A dry run is refused exactly where the import would be. */
export async function importFiles(
  store: Store,
  actor: Actor,
  files: readonly SourceFile[],
  { dryRun, baseRevision, maxSteps = 0, ...options }: ImportRequest,
): Promise<ImportSummary> {
  const needs = "rolebook:import-policy";
  const { policy } = await store.current();
  // Authorize before reading the files too, so that only an importer can make the server parse
  // them.
  authorize(policy, actor, needs, Date.now());
  checkSize(files);
  reportProgress({ step: "reading" });
  const plan = planImport(await withSheets(files), options);
  reportProgress({ step: "checking" });
  const reason =
    `${options.prune ? "Pruning import" : "Import"} of ${files.map(({ name }) => name).join(", ")}`
      .replace(/[\p{Cc}\p{Cs}]/gu, "?")
      .slice(0, 500)
      .toWellFormed();
  const proposal = { actor, needs, reason, baseRevision, source: "import", mayWait: true } as const;
  async function preview(): Promise<Committed> {
    const protectedUsers = options.prune ? await readProtectedUsers(store.db, policy) : undefined;
    return previewChanges(store, {
      ...proposal,
      changes: (newest: Policy) => plan.changesFor(newest, protectedUsers),
    });
  }
  async function commit(write: WriteTransaction): Promise<Committed> {
    const protectedUsers = options.prune
      ? await readProtectedUsers(write.tx, write.policy)
      : undefined;
    const prune = protectedUsers && { disowned: plan.disowned(write.policy, protectedUsers) };
    const changes = (newest: Policy): Change[] => plan.changesFor(newest, protectedUsers);
    const committed = await commitInWrite(write, { ...proposal, proposedWith: { prune }, changes });
    if (prune && !committed.waits)
      await leaveToGroups({ ...write, policy: committed.after }, actor, prune.disowned);
    return committed;
  }
  const outcome = await (dryRun ? preview() : store.write(actor, commit)).catch(
    (error: unknown) => {
      throw plan.located(error);
    },
  );
  if (outcome.problems.length > 0) throw new Refusal(outcome.problems);
  return summaryOf(plan, outcome, maxSteps);
}
