"use server";

import { z } from "zod";
import { answer, uploadedFiles } from "@/lib/console/action";
import { requireCaller } from "@/lib/console/caller";
import type { Result } from "@/lib/console/result";
import { refuse } from "@/lib/engine/refusal";
import { checkSize } from "@/lib/formats/import-plan";
import { importOptionsSchema } from "@/lib/formats/options";
import type { ImportOptions } from "@/lib/formats/options";
import { withSheets } from "@/lib/formats/tables/workbook";
import { readHoldings } from "@/lib/mining/pairs";
import type { Holdings } from "@/lib/mining/proposal";
import { importFiles } from "@/lib/store/import";
import { viewTables } from "@/lib/views/import";
import type { ImportSummary, TableView } from "@/lib/views/import";

const MOST_STEPS = 200;

export interface Preview {
  readonly tables: readonly TableView[];
  /** The tables are there even when this is a refusal, since their columns may be its cause. */
  readonly summary: Result<ImportSummary>;
}

export async function previewUploads(form: FormData, chosen: ImportOptions): Promise<Result<Preview>> {
  return answer(async () => {
    const { store, actor } = await requireCaller("rolebook:import-policy");
    const [files, options] = [await uploadedFiles(form), importOptionsSchema.parse(chosen)];
    checkSize(files);
    const summary = await answer(() =>
      importFiles(store, actor, files, { ...options, dryRun: true, mostSteps: MOST_STEPS }),
    );
    return { tables: viewTables(await withSheets(files), options), summary };
  });
}

/** Refused if the policy has moved on from the revision that was previewed. */
export async function importUploads(
  form: FormData,
  chosen: ImportOptions,
  revision?: number,
): Promise<Result<ImportSummary>> {
  return answer(async () => {
    const { store, actor } = await requireCaller("rolebook:import-policy");
    const request = { ...importOptionsSchema.parse(chosen), baseRevision: z.int().optional().parse(revision) };
    return importFiles(store, actor, await uploadedFiles(form), request);
  });
}

export async function readUploadedHoldings(form: FormData): Promise<Result<Holdings>> {
  return answer(async () => {
    await requireCaller("rolebook:import-policy");
    const [file] = await uploadedFiles(form);
    return readHoldings(file ?? refuse("invalid", "Choose a file."));
  });
}
