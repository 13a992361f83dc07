"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import { confirmLeavers, previewRestoring, restorePeople } from "@/app/actions/directory";
import { DialogForm } from "../forms/dialog-form";
import { NOT_PREVIEWED, NOTHING_TO_DO, WOULD_BE_REFUSED } from "../forms/obstacles";
import { doneOrProposed } from "../forms/proposal-messages";
import { useDialogAction } from "../forms/use-dialog-action";
import { usePreview } from "../forms/use-preview";
import { Failure } from "../policy/problems";
import { TextArea } from "../ui/field";
import { RestoreSummary } from "./restore-summary";

export function RestoreForm({ revisions }: { revisions: readonly number[] }): ReactNode {
  const [reason, setReason] = useState("");
  const { data, error, refetch } = usePreview(previewRestoring, revisions);
  const action = useDialogAction(
    async () => {
      const result = await restorePeople(revisions, data?.seal ?? "", reason);
      // Refresh the preview, which may be out of date.
      if (!result.ok) void refetch();
      return result;
    },
    (proposal) => doneOrProposed("Restored", proposal),
  );
  const obstacle = data?.problems.total
    ? WOULD_BE_REFUSED
    : data?.people === 0
      ? NOTHING_TO_DO
      : null;
  return (
    <DialogForm
      action={action}
      submit={data?.waits ? "Send for approval" : "Restore"}
      obstacle={data ? obstacle : NOT_PREVIEWED}
    >
      <TextArea
        label="Reason"
        hint="It goes in the audit log."
        value={reason}
        onChange={setReason}
      />
      <Failure error={error} />
      {data && <RestoreSummary preview={data} />}
    </DialogForm>
  );
}

export function ConfirmLeaversForm({ revisions }: { revisions: readonly number[] }): ReactNode {
  return (
    <DialogForm
      action={useDialogAction(() => confirmLeavers(revisions), "Confirmed")}
      submit="Confirm"
    />
  );
}
