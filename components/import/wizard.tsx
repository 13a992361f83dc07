"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import type { ImportOptions } from "@/lib/formats/options";
import type { Meaning } from "@/lib/formats/tables/headers";
import { Card } from "../ui/card";
import { Checkbox, SelectField } from "../ui/field";
import { FileDrop } from "../ui/file-drop";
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
  const mayLeaveOut =
    options.leaveOut !== undefined ||
    (!summary?.ok && summary?.problems.items.some(({ option }) => option === "leaveOut"));
  const hasDates = tables.some(({ columns }) =>
    columns.some(({ meaning }) => meaning === "from" || meaning === "until"),
  );

  function change(upload: Upload): void {
    setUpload(upload);
    importing.start(upload);
  }
  const choose = (chosen: ImportOptions): void => change({ files, options: { ...options, ...chosen } });
  const map = (file: string, header: string, meaning: Meaning): void =>
    choose({ columns: [...(options.columns ?? []), { file, header, meaning }] });

  return (
    <>
      <Card>
        <fieldset disabled={apply.isPending} className="min-w-0 space-y-4 p-4">
          <FileDrop
            files={files}
            onChange={(chosen) => change(chosen.length > 0 ? { files: chosen, options } : NOTHING)}
          />
          {files.length > 0 && (
            <Checkbox checked={options.prune ?? false} onChange={(prune) => choose({ prune })}>
              <span className="font-medium">Also remove what these files lack</span>
              <span className="block text-xs text-soft">
                For files that hold the whole policy. Rolebook&apos;s own roles, their members and keys stay.
              </span>
            </Checkbox>
          )}
          {files.length > 0 && mayLeaveOut && (
            <Checkbox checked={options.leaveOut ?? false} onChange={(leaveOut) => choose({ leaveOut })}>
              <span className="font-medium">Leave out what Rolebook can&apos;t express</span>
              <span className="block text-xs text-soft">Only where that narrows access. The lines are listed.</span>
            </Checkbox>
          )}
          {hasDates && (
            <div className="max-w-72">
              <SelectField
                label="Dates such as 03/04/2027"
                none="As the table's other dates show"
                options={["day-first", "month-first"]}
                value={options.dates ?? ""}
                onChange={(dates) => choose({ dates: (dates || undefined) as ImportOptions["dates"] })}
              />
            </div>
          )}
        </fieldset>
      </Card>
      {tables.map((table) => (
        <TableColumns
          key={table.file}
          table={table}
          isBusy={preview.isPending || apply.isPending}
          onChoose={(header, meaning) => map(table.file, header, meaning)}
        />
      ))}
      <ImportOutcome importing={importing} />
    </>
  );
}
