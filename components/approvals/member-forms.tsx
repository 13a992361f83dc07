"use client";

import type { ReactNode } from "react";
import { previewMember, removeMember, saveMember } from "@/app/actions/requests";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import { isoOf } from "@/lib/engine/model/instants";
import type { Id } from "@/lib/engine/model/types";
import type { AssignmentView } from "@/lib/features/policy/users";
import { useHasUnits } from "../context/viewer";
import { PeriodFields } from "../forms/assignment-forms";
import { DialogForm } from "../forms/dialog-form";
import { useEdits } from "../forms/edits";
import { NoteForm } from "../forms/note-form";
import { WOULD_BE_REFUSED } from "../forms/obstacles";
import { useDialogAction } from "../forms/use-dialog-action";
import { usePreview } from "../forms/use-preview";
import { OnePicker } from "../policy/picker";
import { Failure } from "../policy/problems";
import { TextField } from "../ui/field";
import { AssignmentPreviewView } from "./assignment-preview";

/** An owner adds a member or, given their assignment, changes its period. */
export function MemberForm({
  role,
  assignment,
}: {
  role: Id;
  assignment?: AssignmentView;
}): ReactNode {
  const { fields, bind } = useEdits({
    user: assignment?.user.name ?? "",
    unit: assignment?.unit?.name ?? "",
    from: isoOf(assignment?.from ?? null) ?? "",
    until: isoOf(assignment?.until ?? null) ?? "",
    reason: "",
  });
  const hasUnits = useHasUnits();
  const { reason, ...terms } = fields;
  const membership = { role, ...terms };
  const { data, error } = usePreview(previewMember, terms.user ? membership : null);
  const action = useDialogAction(
    () => saveMember(membership, reason),
    assignment ? "Period saved" : "Member added",
  );
  return (
    <DialogForm
      action={action}
      submit={assignment ? "Save" : "Add"}
      isReady={terms.user !== ""}
      obstacle={data?.problems.total ? WOULD_BE_REFUSED : null}
    >
      {!assignment && <OnePicker label="User" kind="user" toJoin={role} {...bind("user")} />}
      {!assignment && hasUnits && (
        <OnePicker
          label="Unit"
          kind="unit"
          toRequest
          optional
          none="Everywhere"
          hint="The role counts there, and at the units below it."
          {...bind("unit")}
        />
      )}
      <PeriodFields bind={bind} />
      <TextField label="Reason" optional hint="It goes in the audit log." {...bind("reason")} />
      <Failure error={error} />
      {data && (!assignment || data.problems.total > 0) && <AssignmentPreviewView preview={data} />}
    </DialogForm>
  );
}

export function RemoveMemberForm({ member }: { member: AssignmentKey }): ReactNode {
  return (
    <NoteForm
      send={(reason) => removeMember(member, reason)}
      label="Reason"
      submit="Remove"
      done="Member removed"
    />
  );
}
