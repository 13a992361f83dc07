"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import { applyRevert, previewRevert } from "@/app/actions/audit";
import { plural } from "@/lib/base/plural";
import { tallyInWords } from "@/lib/engine/changes/tally";
import type { RevertSummary } from "@/lib/features/authoring/drafts/reverting";
import { ChangeList } from "../draft/change-list";
import { ChangeSummary } from "../forms/change-summary";
import { DialogForm } from "../forms/dialog-form";
import { NOT_PREVIEWED, NOTHING_TO_DO } from "../forms/obstacles";
import { doneOrProposed } from "../forms/proposal-messages";
import { useDialogAction } from "../forms/use-dialog-action";
import { usePreview } from "../forms/use-preview";
import { Failure } from "../policy/problems";
import { Callout } from "../ui/callout";
import { TextField } from "../ui/field";

function Summary({ tally, shown, clashes, notices }: RevertSummary): ReactNode {
  if (!shown || tally.length === 0) return <Callout title="All of it has already been undone." />;
  const { changes, impact } = shown;
  return (
    <div className="space-y-3">
      {clashes.total > 0 && (
        <Callout tone="warn" title={`It also undoes ${plural(clashes.total, "later change")}`}>
          <ul>
            {clashes.items.map((clash, i) => (
              <li key={i}>{clash}</li>
            ))}
            {clashes.total > clashes.items.length && (
              <li>… and {clashes.total - clashes.items.length} more.</li>
            )}
          </ul>
        </Callout>
      )}
      <ChangeSummary preview={{ ...impact, notices }} />
      {changes.total > changes.items.length &&
        tally.map((each) => <p key={each.kind}>{tallyInWords(each)}</p>)}
      <ChangeList changes={changes} waits={impact.waits} />
    </div>
  );
}

/** Reverts an entry by itself, whatever is in the caller's draft. */
export function RevertForm({ sequence }: { sequence: number }): ReactNode {
  const [reason, setReason] = useState("");
  const { data, error, refetch } = usePreview(previewRevert, sequence);
  const action = useDialogAction(
    async () => {
      const result = await applyRevert(sequence, data?.revision ?? 0, reason);
      if (!result.ok) await refetch();
      return result;
    },
    (proposal) => doneOrProposed("Reverted", proposal),
  );
  return (
    <DialogForm
      action={action}
      submit={data?.waits ? "Send for approval" : "Revert"}
      obstacle={!data ? NOT_PREVIEWED : data.tally.length === 0 ? NOTHING_TO_DO : null}
    >
      <TextField
        label="Reason"
        optional
        hint="It goes in the audit log."
        value={reason}
        onChange={setReason}
      />
      <Failure error={error} />
      {data ? (
        <Summary {...data} />
      ) : (
        !error && <p className="text-soft">Working out what this would change…</p>
      )}
    </DialogForm>
  );
}
