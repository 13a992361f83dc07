"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import { applyRevert, previewRevert } from "@/app/actions/audit";
import { plural } from "@/lib/base/plural";
import { tallyInWords } from "@/lib/engine/changes/tally";
import type { RevertSummary } from "@/lib/features/authoring/drafts/reverting";
import { DialogForm } from "../forms/dialog-form";
import { NOT_PREVIEWED, NOTHING_TO_DO } from "../forms/obstacles";
import { doneOrProposed, NEEDS_SECOND } from "../forms/proposal-messages";
import { useDialogAction } from "../forms/use-dialog-action";
import { usePreview } from "../forms/use-preview";
import { Failure } from "../policy/problems";
import { Callout } from "../ui/callout";
import { TextArea } from "../ui/field";

function Summary({ tally, affected, clashes, notices, waits }: RevertSummary): ReactNode {
  return (
    <div role="status" className="space-y-2">
      <div className="space-y-1 rounded-lg bg-wash px-3.5 py-3">
        <p className="font-medium">
          {tally.length > 0
            ? `This touches the roles of ${plural(affected, "person", "people")}.`
            : "All of it has already been undone."}
        </p>
        {tally.map((each) => (
          <p key={each.kind}>{tallyInWords(each)}</p>
        ))}
      </div>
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
      {notices.map((notice) => (
        <Callout key={notice} tone="warn" title={notice} />
      ))}
      {waits && <Callout tone="accent" title={NEEDS_SECOND} />}
    </div>
  );
}

/** Reverts an entry that is too large for a draft. */
export function RevertForm({ sequence }: { sequence: number }): ReactNode {
  const [reason, setReason] = useState("");
  const { data, error, refetch } = usePreview(previewRevert, sequence);
  const action = useDialogAction(
    async () => {
      const result = await applyRevert(sequence, data?.revision ?? 0, reason);
      if (!result.ok) void refetch();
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
      <TextArea label="Reason" hint="It goes in the trail." value={reason} onChange={setReason} />
      <Failure error={error} />
      {data ? (
        <Summary {...data} />
      ) : (
        !error && <p className="text-soft">Working out what this would change…</p>
      )}
    </DialogForm>
  );
}
