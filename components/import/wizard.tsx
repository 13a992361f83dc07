"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import type { ImportOptions } from "@/lib/features/files/source/options";
import { Card } from "../ui/card";
import { Checkbox } from "../ui/field";
import { FileDrop } from "../ui/file-drop";
import { Answers } from "./answers";
import { forFiles, withRemedy } from "./choices";
import { TableColumns } from "./columns";
import { ImportOutcome } from "./outcome";
import { useImport } from "./use-import";
import type { Upload } from "./use-import";

const NOTHING: Upload = { files: [], options: {} };

export function ImportWizard(): ReactNode {
  const [{ files, options }, setUpload] = useState(NOTHING);
  const importing = useImport(() => setUpload(NOTHING));
  const { preview, apply } = importing;
  const tables = files.length > 0 ? importing.tables : [];
  const summary = preview.data?.summary;
  // The safest remedy of each problem says which column it is about.
  const remedies =
    summary?.ok === false
      ? summary.problems.items.flatMap(({ advice }) => advice?.remedies[0] ?? [])
      : [];

  function change(upload: Upload): void {
    setUpload(upload);
    importing.start(upload);
  }
  const choose = (chosen: ImportOptions): void => change({ files, options: chosen });

  return (
    <>
      <Card>
        <fieldset disabled={apply.isPending} className="min-w-0 space-y-4 p-4">
          <FileDrop
            files={files}
            onChange={(chosen) =>
              change(
                chosen.length > 0 ? { files: chosen, options: forFiles(options, chosen) } : NOTHING,
              )
            }
          />
          {files.length > 0 && (
            <Checkbox
              checked={options.prune ?? false}
              onChange={(prune) => choose({ ...options, prune })}
            >
              <span className="font-medium">Delete anything that is not in these files</span>
              <span className="block text-xs text-soft">
                For files that hold the whole policy. Rolebook&apos;s own roles, their members and
                keys stay.
              </span>
            </Checkbox>
          )}
          {files.length > 0 && (
            <Answers options={options} asksEncoding={importing.isLegacy} onChange={choose} />
          )}
        </fieldset>
      </Card>
      {tables.map((table) => (
        <TableColumns
          key={table.file}
          table={table}
          isBusy={apply.isPending}
          remedies={remedies}
          options={options}
          onChange={choose}
        />
      ))}
      <ImportOutcome
        importing={importing}
        onChoose={(remedy) => choose(withRemedy(options, remedy))}
      />
    </>
  );
}
