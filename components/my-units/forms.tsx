"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import { applyUnitChanges, previewUnitChanges } from "@/app/actions/my-units";
import type { Change } from "@/lib/engine/model/changes";
import { isoOf } from "@/lib/engine/model/instants";
import type { AssignmentView } from "@/lib/features/policy/users";
import { PeriodFields } from "../forms/assignment-forms";
import { namesOf } from "../forms/assignment-names";
import { ChangeSummary } from "../forms/change-summary";
import { DialogForm } from "../forms/dialog-form";
import { NO_REFS, useEdits } from "../forms/edits";
import { WOULD_BE_REFUSED } from "../forms/obstacles";
import { doneOrProposed } from "../forms/proposal-messages";
import { useDialogAction } from "../forms/use-dialog-action";
import { usePreview } from "../forms/use-preview";
import { OnePicker, Picker } from "../policy/picker";
import { Failure, Problems } from "../policy/problems";
import { TextField } from "../ui/field";

interface UnitChangeFormProps {
  /** Null while the form is incomplete. */
  readonly changes: readonly Change[] | null;
  readonly submit: string;
  readonly done: string;
  readonly children?: ReactNode;
}

function UnitChangeForm({ changes, submit, done, children }: UnitChangeFormProps): ReactNode {
  const [reason, setReason] = useState("");
  const action = useDialogAction(
    () => applyUnitChanges(changes ?? [], reason),
    (proposal) => doneOrProposed(done, proposal),
  );
  const { data, error } = usePreview(previewUnitChanges, changes);
  const isRefused = error !== null || (data?.problems.total ?? 0) > 0;
  return (
    <DialogForm
      action={action}
      submit={data?.waits && !isRefused ? "Send for approval" : submit}
      isReady={changes !== null}
      obstacle={isRefused ? WOULD_BE_REFUSED : null}
    >
      {children}
      <TextField
        label="Reason"
        optional
        hint="It goes in the history."
        value={reason}
        onChange={setReason}
      />
      <Failure error={action.error ? null : error} />
      {data && !action.error && <Problems problems={data.problems} />}
      {data && !isRefused && (
        <div className="space-y-1.5">
          <ChangeSummary preview={data} />
          <p className="text-xs text-soft">This counts only the roles held within your units.</p>
        </div>
      )}
    </DialogForm>
  );
}

/** `unit` is the name of the unit to start with, or empty. */
export function AssignInUnitForm({ unit: usual }: { unit: string }): ReactNode {
  const { fields, bind } = useEdits({ users: NO_REFS, role: "", unit: usual, from: "", until: "" });
  const { users, role, unit, from, until } = fields;
  const terms = { role, unit, from: from || null, until: until || null };
  const changes = users.map(({ name }): Change => ({
    op: "assignUser",
    user: name,
    ...terms,
    expect: "new",
  }));
  return (
    <UnitChangeForm
      changes={users.length > 0 && role && unit ? changes : null}
      submit="Assign"
      done="Assigned"
    >
      <Picker label="Users" kind="user" inMyUnits="assign" {...bind("users")} />
      <div className="grid gap-4 sm:grid-cols-2">
        <OnePicker
          label="Role"
          kind="role"
          inMyUnits="assign"
          hint="Those that are delegable."
          {...bind("role")}
        />
        <OnePicker
          label="Unit"
          kind="unit"
          inMyUnits="assign"
          hint="It counts there, and below."
          {...bind("unit")}
        />
      </div>
      <PeriodFields bind={bind} />
    </UnitChangeForm>
  );
}

export function PeriodInUnitForm({ assignment }: { assignment: AssignmentView }): ReactNode {
  const { changed, bind } = useEdits({
    from: isoOf(assignment.from) ?? "",
    until: isoOf(assignment.until) ?? "",
  });
  const change: Change = {
    op: "assignUser",
    ...namesOf(assignment),
    from: changed.from === "" ? null : changed.from,
    until: changed.until === "" ? null : changed.until,
    expect: "existing",
  };
  return (
    <UnitChangeForm
      changes={Object.keys(changed).length > 0 ? [change] : null}
      submit="Save"
      done="Period saved"
    >
      <PeriodFields bind={bind} />
    </UnitChangeForm>
  );
}

export function RemoveInUnitForm({ assignment }: { assignment: AssignmentView }): ReactNode {
  return (
    <UnitChangeForm
      changes={[{ op: "deassignUser", ...namesOf(assignment) }]}
      submit="Remove"
      done={assignment.except.length > 0 ? "Assignment ended" : "Assignment removed"}
    />
  );
}
