import clsx from "clsx";
import { useState } from "react";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { Remedy } from "@/lib/engine/model/refusal";
import type { ColumnView, TableView } from "@/lib/features/files/import-summary";
import type { ImportOptions } from "@/lib/features/files/source/options";
import { Badge } from "../ui/badge";
import { Button } from "../ui/button";
import { Card } from "../ui/card";
import { Checkbox, Field } from "../ui/field";
import { controlName, MEANINGS, withOnly, withRemedy } from "./choices";

/** The most tick columns to list. A matrix may have thousands, and they need no checking. */
const MAX_TICKED = 12;

interface ChoiceProps {
  readonly options: ImportOptions;
  readonly onChange: (options: ImportOptions) => void;
}

interface ColumnProps extends ChoiceProps {
  readonly file: string;
  readonly column: ColumnView;
  /** True if a problem names this column. */
  readonly isAsked: boolean;
}

function ValuesToKeep({
  file,
  column: { header, values, hasMoreValues },
  isAsked,
  options,
  onChange,
}: ColumnProps): ReactNode {
  const kept = (options.only ?? [])
    .filter((each) => each.file === file && each.header === header)
    .map(({ value }) => value);
  const isSame = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
  // Once open it stays open, or it would collapse under the pointer.
  const [isOpen, setOpen] = useState(isAsked);
  if (isAsked && !isOpen) setOpen(true);
  if (!isOpen && (values.length < 2 || hasMoreValues)) return null;
  return (
    <details name={controlName({ option: "only", file, header })} open={isOpen}>
      <summary className="text-xs text-soft">Keep only some rows</summary>
      <div
        role="group"
        aria-label={`Values to keep under ${header}`}
        className="mt-1.5 max-h-40 space-y-1 overflow-y-auto p-0.5"
      >
        {values.map(({ value, rows }) => (
          <Checkbox
            key={value}
            checked={kept.some((each) => isSame(each, value))}
            onChange={(isKept) =>
              onChange(
                withOnly(
                  options,
                  file,
                  header,
                  isKept ? [...kept, value] : kept.filter((each) => !isSame(each, value)),
                ),
              )
            }
          >
            {value || <i>Empty</i>}{" "}
            <span className="ml-1 text-xs text-soft">{plural(rows, "row")}</span>
          </Checkbox>
        ))}
        {hasMoreValues && <p className="text-xs text-soft">These are the commonest values.</p>}
      </div>
    </details>
  );
}

function ColumnChoice(props: ColumnProps): ReactNode {
  const { file, column, isAsked, options, onChange } = props;
  const { header, meaning, samples, isRead, isChosen, only } = column;
  // Shown at once, because the next choice need not wait for this one's preview.
  const chosen = options.columns?.find(
    (each) => each.file === file && each.header === header,
  )?.meaning;
  return (
    <div className="min-w-0 space-y-1">
      <p className="truncate font-medium">{header}</p>
      <select
        aria-label={`Meaning of ${header}`}
        className={clsx("control px-2", isAsked ? "border-warn text-warn" : !isRead && "text-soft")}
        value={chosen ?? (isRead || isChosen ? meaning : "")}
        onChange={({ target }) =>
          onChange(
            withRemedy(options, {
              option: "column",
              file,
              header,
              value: target.value || undefined,
            }),
          )
        }
      >
        <option value="" disabled={isRead && !isChosen}>
          {isChosen
            ? "As Rolebook finds it"
            : only
              ? "Says which rows count"
              : isAsked
                ? "Needs an answer"
                : "Not read"}
        </option>
        {Object.entries(MEANINGS).map(([value, label]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </select>
      <p className="truncate text-xs text-soft">{samples.join(", ") || "Empty"}</p>
      {(meaning !== "ticks" || isAsked) && <ValuesToKeep {...props} />}
    </div>
  );
}

function RoleChoice({ file, options, onChange }: ChoiceProps & { file: string }): ReactNode {
  const chosen = options.roles?.find((each) => each.file === file)?.value ?? "";
  const [typed, setTyped] = useState(chosen);
  return (
    <form
      className="max-w-md px-4 pt-4"
      onSubmit={(event) => {
        event.preventDefault();
        onChange(withRemedy(options, { option: "role", file, value: typed.trim() || undefined }));
      }}
    >
      <Field
        label="Role for everyone in this file"
        hint="For a list of one group's members."
        optional
      >
        {(ids) => (
          <div className="flex gap-2">
            <input
              name={controlName({ option: "role", file })}
              className="control"
              autoComplete="off"
              value={typed}
              onChange={({ target }) => setTyped(target.value)}
              {...ids}
            />
            <Button type="submit" disabled={typed.trim() === chosen}>
              Set role
            </Button>
          </div>
        )}
      </Field>
    </form>
  );
}

interface ColumnsProps extends ChoiceProps {
  readonly table: TableView;
  readonly remedies: readonly Remedy[];
  readonly isBusy: boolean;
}

export function TableColumns({ table, remedies, isBusy, ...choosing }: ColumnsProps): ReactNode {
  const { file, holds, takesRole, columns } = table;
  const asked = new Set(
    remedies.flatMap((remedy) =>
      remedy.file === file && remedy.option !== "split" ? (remedy.header ?? []) : [],
    ),
  );
  const folded = new Set(
    columns
      .filter(({ meaning, header }) => meaning === "ticks" && !asked.has(header))
      .slice(MAX_TICKED),
  );
  const shown = columns.filter(
    (column) => !folded.has(column) && (column.isNamed || column.samples.length > 0),
  );
  const unread = shown.filter(({ isRead, only }) => !isRead && !only).length;
  return (
    <Card
      title={file}
      actions={
        holds ? (
          <Badge tone={remedies.some((remedy) => remedy.file === file) ? "warn" : "good"}>
            Holds {holds}
            {unread > 0 && `; ${plural(unread, "column")} not read`}
          </Badge>
        ) : (
          <Badge tone="warn">Say what its columns mean</Badge>
        )
      }
    >
      <fieldset disabled={isBusy} className="min-w-0">
        {takesRole && <RoleChoice file={file} {...choosing} />}
        <div className="grid gap-4 p-4 sm:grid-cols-2 xl:grid-cols-3">
          {shown.map((column) => (
            <ColumnChoice
              key={column.index}
              file={file}
              column={column}
              isAsked={asked.has(column.header)}
              {...choosing}
            />
          ))}
          {folded.size > 0 && (
            <p className="self-center text-soft">
              … and {folded.size.toLocaleString("en")} more with ticks
            </p>
          )}
        </div>
      </fieldset>
    </Card>
  );
}
