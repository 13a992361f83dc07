// Work that takes seconds without a pause, and would hold up every decision if the server did it itself.
import { revertChange } from "../drafts/reverting";
import type { Instant } from "../engine/model";
import { isRefusal } from "../engine/refusal";
import type { Problem } from "../engine/refusal";
import { checkSize } from "../formats/import-plan";
import type { ImportOptions } from "../formats/options";
import { writePolicyFile } from "../formats/policy-file/write";
import type { SourceFile } from "../formats/source";
import { withSheets } from "../formats/tables/workbook";
import { readHoldings } from "../mining/pairs";
import { linesOfFindings, pageOfFindings } from "../privilege/findings";
import type { Actor } from "../store/actor";
import { policyToExport } from "../store/export";
import { importFiles } from "../store/import";
import type { Store } from "../store/store";
import { verifyTrail } from "../trail/verify";
import { viewTables } from "../views/import";
import type { ImportSummary, TableView } from "../views/import";

const MOST_STEPS = 200;

/** The tables are there even beside a refusal, since their columns may be its cause. */
async function previewImport(
  store: Store,
  actor: Actor,
  files: readonly SourceFile[],
  options: ImportOptions,
): Promise<{ tables: TableView[]; summary: ImportSummary | readonly Problem[] }> {
  checkSize(files);
  const sheets = await withSheets(files);
  const summary = await importFiles(store, actor, sheets, { ...options, dryRun: true, mostSteps: MOST_STEPS }).catch(
    (error: unknown) => {
      if (isRefusal(error)) return error.problems;
      throw error;
    },
  );
  return { tables: viewTables(sheets, options), summary };
}

async function exportPolicy(store: Store, time?: Instant): Promise<{ text: string; revision: number; at: number }> {
  const { policy, revision, at, fromGroups } = await policyToExport(store, time);
  return { text: writePolicyFile(policy, "yaml", at, fromGroups), revision, at };
}

/** What goes in and comes out is copied between processes, so it is plain data. */
export const JOBS = {
  importFiles,
  previewImport,
  exportPolicy,
  revertChange,
  pageOfFindings,
  linesOfFindings,
  readHoldings: (_store: Store, file: SourceFile, options?: ImportOptions) => readHoldings(file, options),
  verifyTrail: (store: Store, checkpoint: string | undefined) => verifyTrail(store.db, checkpoint),
};

export type JobName = keyof typeof JOBS;

export interface Order {
  readonly url: string;
  readonly job: JobName;
  readonly input: readonly unknown[];
}

export type Report =
  { readonly output: unknown } | { readonly problems: readonly Problem[] } | { readonly failure: string };

export function doJob(store: Store, { job, input }: Omit<Order, "url">): Promise<unknown> {
  return (JOBS[job] as (store: Store, ...input: unknown[]) => Promise<unknown>)(store, ...input);
}
