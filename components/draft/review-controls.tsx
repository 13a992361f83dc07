"use client";

import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { useState } from "react";
import type { ComponentProps, ReactNode } from "react";
import { toast } from "sonner";
import { applyOwnDraft, runDraftCommand } from "@/app/actions/draft";
import { unwrap } from "@/lib/adapters/console/result";
import type { DraftCommand } from "@/lib/features/authoring/drafts/draft";
import { useDraft, useDraftEdit } from "../context/use-draft";
import { doneOrProposed, NEEDS_SECOND } from "../forms/proposal-messages";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { TextArea } from "../ui/field";
import { useIsHydrated } from "../ui/use-is-hydrated";

export function CommandButton({
  command,
  ...button
}: { command: DraftCommand } & ComponentProps<typeof Button>): ReactNode {
  const { mutate, isPending } = useDraftEdit(runDraftCommand);
  return <Button {...button} disabled={isPending} onClick={() => mutate(command)} />;
}

/**
 * `obstacle` says why the draft can't be applied yet. `waits` is true if it needs a second
 * administrator's approval.
 */
export function ApplyForm({
  seal,
  obstacle,
  waits,
}: {
  seal: string;
  obstacle: string | null;
  waits: boolean;
}): ReactNode {
  const router = useRouter();
  const isHydrated = useIsHydrated();
  const steps = useDraft()?.steps ?? 0;
  const [reason, setReason] = useState("");
  const apply = useMutation({
    mutationFn: () => unwrap(applyOwnDraft(seal, reason)),
    onSuccess(proposal) {
      toast.success(doneOrProposed("The draft is applied", proposal));
      router.push(proposal === null ? "/" : `/proposals/${proposal}`);
    },
    // Refresh the review, which may be out of date.
    onError: () => router.refresh(),
  });
  return (
    <form
      className="p-4"
      onSubmit={(event) => {
        event.preventDefault();
        apply.mutate();
      }}
    >
      <fieldset disabled={!isHydrated} className="min-w-0 space-y-3">
        <TextArea
          label="Reason"
          hint="It goes in the audit log."
          value={reason}
          onChange={setReason}
        />
        <Button
          type="submit"
          look="primary"
          className="w-full"
          obstacle={obstacle}
          busy={apply.isPending || apply.isSuccess}
        >
          {waits ? "Send for approval" : "Apply the draft"}
        </Button>
        <p className="text-xs text-soft">
          {obstacle ??
            (waits
              ? NEEDS_SECOND
              : steps > 1
                ? `All ${steps} steps are applied together, under this reason.`
                : "All of it is applied at once, or none of it.")}
        </p>
        <Failure error={apply.error} />
      </fieldset>
    </form>
  );
}
