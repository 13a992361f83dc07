"use server";

import { z } from "zod";
import { refusedFor, runAction, uploadedFiles } from "@/lib/adapters/console/action";
import { requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import { shared } from "@/lib/adapters/console/shared";
import { refuse } from "@/lib/engine/model/refusal";
import type { ImportSummary, TableView } from "@/lib/features/files/import-summary";
import { importOptionsSchema } from "@/lib/features/files/source/options";
import type { ImportOptions } from "@/lib/features/files/source/options";
import { isLegacyText } from "@/lib/features/files/source/source-file";
import type { AccessPairs } from "@/lib/features/mining/proposal";

export interface Preview {
  readonly tables: readonly TableView[];
  /** True if a file is not in Unicode, so that its encoding can be chosen. */
  readonly isLegacy: boolean;
  /** May be a refusal. `tables` is filled in even then, since their columns may be the cause. */
  readonly summary: Result<ImportSummary>;
}

export async function previewUploads(
  form: FormData,
  chosen: ImportOptions,
): Promise<Result<Preview>> {
  return runAction(async () => {
    const { actor } = await requireCaller("rolebook:import-policy");
    const files = await uploadedFiles(form);
    const options = importOptionsSchema.parse(chosen);
    const { tables, summary } = await shared().runJob("previewImport", actor, files, options);
    return {
      tables,
      isLegacy: files.some(isLegacyText),
      summary: "revision" in summary ? { ok: true, value: summary } : refusedFor(summary),
    };
  });
}

/** Refused if the policy has changed since the revision that was previewed. */
export async function importUploads(
  form: FormData,
  chosen: ImportOptions,
  revision?: number,
): Promise<Result<ImportSummary>> {
  return runAction(async () => {
    const { actor } = await requireCaller("rolebook:import-policy");
    const request = {
      ...importOptionsSchema.parse(chosen),
      baseRevision: z.int().optional().parse(revision),
    };
    return shared().runJob("importFiles", actor, await uploadedFiles(form), request);
  });
}

export async function readUploadedHoldings(
  form: FormData,
  chosen: ImportOptions = {},
): Promise<Result<AccessPairs>> {
  return runAction(async () => {
    await requireCaller("rolebook:import-policy");
    const [file] = await uploadedFiles(form);
    return shared().runJob(
      "readAccessPairs",
      file ?? refuse("invalid", "Choose a file."),
      importOptionsSchema.parse(chosen),
    );
  });
}
