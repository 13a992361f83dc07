import { useMutation } from "@tanstack/react-query";
import type { UseMutationResult } from "@tanstack/react-query";
import { useState } from "react";
import { importUploads, previewUploads } from "@/app/actions/import";
import type { Preview } from "@/app/actions/import";
import { unwrap } from "@/lib/adapters/console/result";
import type { ImportSummary, TableView } from "@/lib/features/files/import-summary";
import type { ImportOptions } from "@/lib/features/files/source/options";

export interface Upload {
  readonly files: readonly File[];
  readonly options: ImportOptions;
}

export interface ImportState {
  readonly preview: UseMutationResult<Preview, Error, Upload>;
  readonly apply: UseMutationResult<ImportSummary, Error, Upload & { revision: number }>;
  /** The tables of the last preview, which stay on screen while the next one loads. */
  readonly tables: readonly TableView[];
  readonly isLegacy: boolean;
  readonly start: (upload: Upload) => void;
}

export function formOf(files: readonly File[]): FormData {
  const form = new FormData();
  for (const file of files) form.append("files", file);
  return form;
}

export function useImport(onApplied: () => void): ImportState {
  const [last, setLast] = useState<Preview>();
  const preview = useMutation({
    mutationFn: ({ files, options }: Upload) => unwrap(previewUploads(formOf(files), options)),
  });
  const apply: ImportState["apply"] = useMutation({
    mutationFn: ({ files, options, revision }) =>
      unwrap(importUploads(formOf(files), options, revision)),
    onSuccess() {
      onApplied();
      // The form collapses, which on a phone would leave the result above the visible area.
      window.scrollTo({ top: 0 });
    },
    // Most likely a colleague has changed the policy, so the preview is made again.
    onError: (_error, upload) => preview.mutate(upload),
  });
  function start(upload: Upload): void {
    apply.reset();
    if (upload.files.length > 0) preview.mutate(upload, { onSettled: (found) => setLast(found) });
    else preview.reset();
  }
  return { preview, apply, tables: last?.tables ?? [], isLegacy: last?.isLegacy ?? false, start };
}
