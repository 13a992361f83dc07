import { isNull } from "drizzle-orm";
import type { Queries } from "../../db/connection";
import { apiKeys } from "../../db/schema/applications";
import { directoryUsers } from "../../db/schema/directory";
import { givenByGroups } from "../directory/given";
import type { Policy } from "../engine/policy";
import { Refusal } from "../engine/refusal";
import { checkSize, planImport } from "../formats/import-plan";
import type { ImportOptions } from "../formats/options";
import type { Standing } from "../formats/prune";
import type { SourceFile } from "../formats/source";
import { withSheets } from "../formats/tables/workbook";
import { summaryOf } from "../views/import";
import type { ImportSummary } from "../views/import";
import { authorize } from "./actor";
import type { Actor } from "./actor";
import { commitInTurn, previewChanges } from "./commit";
import type { Committed } from "./commit";
import { usersWithHistory } from "./guards";
import { leaveToGroups } from "./loose-ends";
import type { Store, Turn } from "./store";

export interface ImportRequest extends ImportOptions {
  readonly dryRun?: boolean;
  /** The revision that was previewed. */
  readonly baseRevision?: number;
  /** How many of its effects to put in words. */
  readonly mostSteps?: number;
}

async function standingOf(db: Queries, policy: Policy): Promise<Standing> {
  const keys = await db.select({ maker: apiKeys.maker }).from(apiKeys).where(isNull(apiKeys.revokedAt));
  const haveActed = await usersWithHistory(
    db,
    policy.users.all().map(({ id }) => id),
  );
  const listed = await db.select({ user: directoryUsers.user }).from(directoryUsers);
  return {
    listed: new Set(listed.map(({ user }) => user)),
    fromGroups: await givenByGroups(db),
    alsoOwn: await givenByGroups(db, { alsoOwn: true }),
    haveActed: new Set(haveActed),
    madeKeys: new Set(keys.flatMap(({ maker }) => maker ?? [])),
  };
}

/** All the files as one change. A dry run is refused exactly where the import would be. */
export async function importFiles(
  store: Store,
  actor: Actor,
  files: readonly SourceFile[],
  { dryRun, baseRevision, mostSteps = 0, ...options }: ImportRequest,
): Promise<ImportSummary> {
  const needs = "rolebook:import-policy";
  const { policy } = await store.current();
  // Before the files are read, too, so that only an importer can make the server parse them.
  authorize(policy, actor, needs, Date.now());
  checkSize(files);
  const plan = planImport(await withSheets(files), options);
  const standing = options.prune ? await standingOf(store.db, policy) : undefined;
  const reason = `${options.prune ? "Pruning import" : "Import"} of ${files.map(({ name }) => name).join(", ")}`
    .replace(/[\p{Cc}\p{Cs}]/gu, "?")
    .slice(0, 500)
    .toWellFormed();
  const proposal = {
    actor,
    needs,
    reason,
    baseRevision,
    mayWait: true,
    changes: (newest: Policy) => plan.changesFor(newest, standing),
  } as const;
  async function commit(turn: Turn): Promise<Committed> {
    const committed = await commitInTurn(turn, proposal);
    if (standing && !committed.waits)
      await leaveToGroups({ ...turn, policy: committed.after }, actor, plan.disowned(committed.after, standing));
    return committed;
  }
  const outcome = await (dryRun ? previewChanges(store, proposal) : store.write(commit)).catch((error: unknown) => {
    throw plan.located(error);
  });
  if (outcome.problems.length > 0) throw new Refusal(outcome.problems);
  return summaryOf(plan, outcome, mostSteps);
}
