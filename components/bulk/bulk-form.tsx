"use client";

import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { startTransition, useState } from "react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { applyBulk, previewBulk } from "@/app/actions/bulk";
import { unwrap } from "@/lib/adapters/console/result";
import { plural } from "@/lib/base/plural";
import type { Id } from "@/lib/engine/model/types";
import type { BulkPreview } from "@/lib/features/bulk/bulk-change";
import type { BulkRequest, Selected } from "@/lib/features/bulk/request";
import { NOT_PREVIEWED, NOT_READY, NOTHING_TO_DO, WOULD_BE_REFUSED } from "../forms/obstacles";
import { doneOrProposed } from "../forms/proposal-messages";
import { SubmitFooter } from "../forms/submit-footer";
import { usePreview } from "../forms/use-preview";
import { useShowFailure } from "../forms/use-show-failure";
import { Failure, Problems } from "../policy/problems";
import { Button } from "../ui/button";
import { useCloseDialog } from "../ui/dialog";
import { ACTION_WORDS } from "./action-words";
import { BulkSummary } from "./bulk-summary";
import { useBulkAction } from "./use-bulk-action";
import type { ActionStart } from "./use-bulk-action";

interface BulkFormProps extends ActionStart {
  /** Null while it is not yet known who is meant. */
  readonly people: readonly Selected[] | null;
  /** Shown after the fields, and before the preview. */
  readonly findings?: ReactNode;
  readonly onDone?: () => void;
  /** Shown before the fields. */
  readonly children?: ReactNode;
}

function obstacleOf(preview: BulkPreview | undefined): string | null {
  if (!preview) return NOT_PREVIEWED;
  if ("problems" in preview) return WOULD_BE_REFUSED;
  return preview.summary.changesNothing ? NOTHING_TO_DO : null;
}

/** Does one thing to many people. It applies only what its preview shows. */
export function BulkForm({
  people,
  findings,
  onDone,
  children,
  ...start
}: BulkFormProps): ReactNode {
  const router = useRouter();
  const close = useCloseDialog();
  const words = ACTION_WORDS[start.kind];
  const { action, inputs } = useBulkAction(start);
  const [reason, setReason] = useState("");
  const [leftOut, setLeftOut] = useState<ReadonlySet<Id>>(new Set());
  const request = people &&
    action && { people: people.filter(({ user }) => !leftOut.has(user)), action };
  const previewQuery = usePreview(previewBulk, request);
  const preview = previewQuery.isFetching || previewQuery.error ? undefined : previewQuery.data;
  const accepted = preview && "seal" in preview ? preview : undefined;

  const apply = useMutation({
    mutationFn: (seen: { request: BulkRequest; seal: string }) =>
      unwrap(applyBulk(seen.request, seen.seal, reason)),
    onSuccess({ people: count, proposal }) {
      toast.success(doneOrProposed(`${words.done} ${plural(count, "person", "people")}`, proposal));
      startTransition(() => {
        close?.();
        onDone?.();
        router.refresh();
      });
    },
    onError: () => void previewQuery.refetch(),
  });
  const isSameRequest = JSON.stringify(apply.variables?.request) === JSON.stringify(request);
  const failure = isSameRequest && !(preview && "problems" in preview) ? apply.error : null;
  const verdict = useShowFailure(apply.error);
  const waits = accepted?.summary.waits;

  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        if (request && accepted) apply.mutate({ request, seal: accepted.seal });
      }}
    >
      <div className="space-y-4 p-5">
        {children}
        {inputs}
        {findings}
        {leftOut.size > 0 && (
          <div className="flex items-center gap-2 rounded-lg border border-edge px-3.5 py-2">
            <p className="flex-1 font-medium">
              {plural(leftOut.size, "person is", "people are")} left out.
            </p>
            <Button size="small" onClick={() => setLeftOut(new Set())}>
              Undo
            </Button>
          </div>
        )}
        <div ref={verdict} className="space-y-2">
          <Failure error={previewQuery.error ?? failure} />
          {request && !preview && !previewQuery.error && (
            <div className="h-20 animate-pulse rounded-lg bg-wash" />
          )}
          {accepted && <BulkSummary kind={start.kind} preview={accepted} />}
          {preview && "problems" in preview && (
            <Problems problems={preview.problems}>
              {preview.blocked.length > 0 && (
                <Button
                  size="small"
                  onClick={() => setLeftOut(new Set([...leftOut, ...preview.blocked]))}
                >
                  Go on without{" "}
                  {preview.blocked.length === 1
                    ? "this person"
                    : `these ${plural(preview.blocked.length, "person", "people")}`}
                </Button>
              )}
            </Problems>
          )}
        </div>
      </div>
      <SubmitFooter to={waits ? "proposal" : "policy"} reason={reason} onReason={setReason}>
        <Button
          type="submit"
          look={start.kind === "remove" || start.kind === "offboard" ? "danger" : "primary"}
          obstacle={
            !request ? NOT_READY : previewQuery.error ? WOULD_BE_REFUSED : obstacleOf(preview)
          }
          busy={apply.isPending || apply.isSuccess}
        >
          {waits ? "Send for approval" : words.submit}
        </Button>
      </SubmitFooter>
    </form>
  );
}
