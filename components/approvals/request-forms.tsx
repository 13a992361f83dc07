"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import { previewRoleRequest, requestRole, settleRequest } from "@/app/actions/requests";
import { startOfDay } from "@/lib/base/days";
import { clockOf } from "@/lib/engine/model/time-words";
import { useHasUnits } from "../context/viewer";
import { DialogForm } from "../forms/dialog-form";
import { useEdits } from "../forms/edits";
import { NoteForm } from "../forms/note-form";
import { WOULD_BE_REFUSED } from "../forms/obstacles";
import { useDialogAction } from "../forms/use-dialog-action";
import { usePreview } from "../forms/use-preview";
import { OnePicker } from "../policy/picker";
import { Failure } from "../policy/problems";
import { Checkbox, TextArea } from "../ui/field";
import { InstantField } from "../ui/instant-field";
import { useZone } from "../ui/time";
import { AssignmentPreviewView } from "./assignment-preview";

const DEFAULT_DAYS = 30;

/** Given a role, it asks for that one. */
export function RequestForm({ role = "" }: { role?: string }): ReactNode {
  const zone = useZone();
  const [usualEnd] = useState(() =>
    new Date(startOfDay(clockOf(Date.now(), zone).day, zone, DEFAULT_DAYS + 1)).toISOString(),
  );
  const { fields, bind } = useEdits({ role, unit: "", from: "", until: usualEnd, reason: "" });
  const hasUnits = useHasUnits();
  const [isOpenEnded, setOpenEnded] = useState(false);
  const { reason, ...terms } = fields;
  const roleRequest = isOpenEnded ? { ...terms, until: "" } : terms;
  const { data, error } = usePreview(previewRoleRequest, roleRequest.role ? roleRequest : null);
  const action = useDialogAction(() => requestRole(roleRequest, reason), "Your request is sent");
  return (
    <DialogForm
      action={action}
      submit="Send request"
      isReady={roleRequest.role !== ""}
      obstacle={data?.problems.total ? WOULD_BE_REFUSED : null}
    >
      {!role && <OnePicker label="Role" kind="role" toRequest {...bind("role")} />}
      <TextArea label="Reason" hint="Whoever decides reads this." {...bind("reason")} />
      {hasUnits && (
        <OnePicker
          label="Unit"
          kind="unit"
          toRequest
          optional
          none="Everywhere"
          hint="The role counts there, and below. If a unit is not listed, type its whole name."
          {...bind("unit")}
        />
      )}
      <Checkbox checked={isOpenEnded} onChange={setOpenEnded}>
        No end date
      </Checkbox>
      <div className="grid gap-4 sm:grid-cols-2">
        <InstantField
          label="From"
          optional
          edge="start"
          hint="Empty means on approval."
          {...bind("from")}
        />
        {!isOpenEnded && <InstantField label="Until" edge="end" {...bind("until")} />}
      </div>
      <Failure error={error} />
      {data && <AssignmentPreviewView preview={data} />}
    </DialogForm>
  );
}

export function DecisionForm({
  request,
  approves,
}: {
  request: number;
  approves: boolean;
}): ReactNode {
  return (
    <NoteForm
      send={(note) => settleRequest(request, approves, note)}
      submit={approves ? "Approve" : "Decline"}
      done={(state) =>
        state === "waiting"
          ? "Approved. Under four eyes, a second administrator must too"
          : approves
            ? "Approved"
            : "Declined"
      }
      hint="They see it, and it goes in the audit log."
    />
  );
}
