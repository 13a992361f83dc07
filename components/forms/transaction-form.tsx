"use client";

import { Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import type { Change } from "@/lib/engine/model/changes";
import type { Access, Transaction } from "@/lib/engine/model/types";
import { Button } from "../ui/button";
import { TextArea, TextField } from "../ui/field";
import { ChangeForm } from "./change-form";
import { useEdits } from "./edits";

interface BindingRow {
  readonly object: string;
  readonly typed: string;
  /**
   * The stored modes, kept until the row is edited, because a stored mode may itself contain a
   * comma.
   */
  readonly modes: readonly string[];
}

function BindingRows({
  value,
  onChange,
}: {
  value: readonly BindingRow[];
  onChange: (rows: BindingRow[]) => void;
}): ReactNode {
  const edit = (row: BindingRow, edits: Partial<BindingRow>): void =>
    onChange(value.map((each) => (each === row ? { ...row, ...edits } : each)));
  return (
    <fieldset className="space-y-2">
      <legend className="font-medium">Objects and modes</legend>
      <p className="text-xs text-soft">
        The data that it touches, and how. Without any, only the transaction itself is checked.
      </p>
      {value.map((row, i) => (
        <div key={i} className="flex items-center gap-1.5">
          <input
            required
            aria-label={`Object ${i + 1}`}
            placeholder="Prescription file"
            className="control"
            value={row.object}
            onChange={(event) => edit(row, { object: event.target.value })}
          />
          <input
            required
            aria-label={`Modes of object ${i + 1}`}
            placeholder="read, write"
            className="control"
            value={row.typed}
            onChange={({ target }) =>
              edit(row, {
                typed: target.value,
                modes: target.value.split(",").filter((mode) => mode.trim()),
              })
            }
          />
          <Button
            look="quiet"
            size="icon"
            aria-label={`Remove object ${i + 1}`}
            onClick={() => onChange(value.filter((each) => each !== row))}
          >
            <X />
          </Button>
        </div>
      ))}
      <Button
        size="small"
        onClick={() => onChange([...value, { object: "", typed: "", modes: [] }])}
      >
        <Plus /> Add an object
      </Button>
    </fieldset>
  );
}

const toAccess = (rows: readonly BindingRow[]): Access =>
  rows.map(({ object, modes }) => ({ object, modes }));

export function TransactionForm({ transaction }: { transaction?: Transaction }): ReactNode {
  const { fields, changed, bind } = useEdits({
    name: transaction?.name ?? "",
    action: transaction?.action ?? "",
    description: transaction?.description ?? "",
    rows: (transaction?.access ?? []).map((binding): BindingRow => ({
      ...binding,
      typed: binding.modes.join(", "),
    })),
  });
  const { name, description, rows } = fields;
  const action = fields.action.trim() || name;
  const { rows: changedRows, ...edits } = changed;
  const change: Change = transaction
    ? {
        op: "updateTransaction",
        transaction: transaction.name,
        ...edits,
        action: "action" in edits ? action : undefined,
        access: changedRows && toAccess(changedRows),
      }
    : {
        op: "addTransaction",
        transaction: name,
        action,
        description,
        access: toAccess(rows),
        expect: "new",
      };
  const isReady =
    name.trim() &&
    Object.keys(changed).length > 0 &&
    rows.every(({ object, modes }) => object.trim() && modes.length > 0);
  const words = transaction
    ? { submit: "Save", done: "Transaction saved" }
    : {
        submit: "Create transaction",
        done: "Transaction created",
        next: "/transactions/",
        repeats: true,
      };
  return (
    <ChangeForm changes={isReady ? [change] : null} {...words}>
      <div className="grid gap-4 sm:grid-cols-2">
        <TextField label="Name" {...bind("name")} />
        <TextField
          label="Action"
          optional
          placeholder={name}
          hint="What applications ask for."
          {...bind("action")}
        />
      </div>
      <TextArea label="Description" optional {...bind("description")} />
      <BindingRows {...bind("rows")} />
    </ChangeForm>
  );
}
