"use client";

import type { ReactNode } from "react";
import { ChangeForm } from "../forms/change-form";
import { useEdits } from "../forms/edits";
import { OnePicker } from "../policy/picker";
import { TextField } from "../ui/field";

/** `value` is a name, or empty for the top of the tree. */
function ParentField(control: { value: string; onChange: (name: string) => void }): ReactNode {
  return (
    <OnePicker
      label="Under"
      kind="unit"
      optional
      none="Top level"
      hint="A role held at that unit, or above it, counts at this one too."
      {...control}
    />
  );
}

export function NewUnitForm({ parent, isFirst }: { parent: string; isFirst?: boolean }): ReactNode {
  const { fields, bind } = useEdits({ name: "", parent });
  const unit = { unit: fields.name, parent: fields.parent || null };
  return (
    <ChangeForm
      changes={fields.name.trim() ? [{ op: "addUnit", ...unit, expect: "new" }] : null}
      submit="Add unit"
      done="Unit added"
      repeats={!isFirst}
    >
      <TextField
        label="Name"
        hint="What applications call it in their requests."
        {...bind("name")}
      />
      {!isFirst && <ParentField {...bind("parent")} />}
    </ChangeForm>
  );
}

export function RenameUnitForm({ unit }: { unit: string }): ReactNode {
  const { fields, start, changed, bind } = useEdits({ name: unit });
  const isReady = changed.name?.trim();
  return (
    <ChangeForm
      changes={isReady ? [{ op: "updateUnit", unit: start.name, name: fields.name }] : null}
      submit="Rename"
      done="Unit renamed"
    >
      <TextField
        label="Name"
        hint="Applications must use the new name. A request with the old one counts only roles that are held everywhere."
        {...bind("name")}
      />
    </ChangeForm>
  );
}

interface MoveUnitProps {
  readonly unit: string;
  /** The name of its parent, or empty at the top. */
  readonly from: string;
  /** Where it was dropped. */
  readonly to?: string;
}

export function MoveUnitForm({ unit, from, to = from }: MoveUnitProps): ReactNode {
  const { fields, bind } = useEdits({ parent: to });
  const { parent } = fields;
  return (
    <ChangeForm
      changes={parent === from ? null : [{ op: "updateUnit", unit, parent: parent || null }]}
      submit="Move"
      done={`${unit} moved`}
    >
      <p className="text-soft">
        It would leave {from || "the top level"}, and take its assignments and the units below it
        along.
      </p>
      <ParentField {...bind("parent")} />
    </ChangeForm>
  );
}
