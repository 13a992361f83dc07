"use client";

import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { useState, useTransition } from "react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { addToDraft } from "@/app/actions/draft";
import { applyChanges, previewEdit } from "@/app/actions/policy";
import { problemsOf, unwrap } from "@/lib/adapters/console/result";
import type { Change } from "@/lib/engine/model/changes";
import { useDraft, useShowDraft } from "../context/use-draft";
import { Problems } from "../policy/problems";
import { Button } from "../ui/button";
import { DialogFooter, useCloseDialog } from "../ui/dialog";
import { useDebounced } from "../ui/use-debounced";
import { useIsHydrated } from "../ui/use-is-hydrated";
import { ChangeSummary } from "./change-summary";
import { NOT_READY } from "./obstacles";
import { doneOrProposed } from "./proposal-messages";
import { changesOf, ChosenRemedies, NO_REMEDIES, RemedyButtons } from "./remedies";
import { useShowFailure } from "./use-show-failure";

interface ChangeFormProps {
  /** Null while the form is incomplete. */
  readonly changes: readonly Change[] | null;
  readonly submit: string;
  readonly done: string;
  readonly isDestructive?: boolean;
  /** Where to go afterwards. An address that ends in a slash gets the id of what was created. */
  readonly next?: string;
  /** A further button to offer when a rule is broken. */
  readonly extraRemedy?: ReactNode;
  readonly children?: ReactNode;
}

/**
 * The form behind every policy edit in the console. It shows the fields, a preview of the effect,
 * any refusal with its remedies, and a button to apply. Inside an editor, the change is added to
 * the draft instead.
 */
export function ChangeForm({
  changes: asked,
  submit,
  done,
  isDestructive,
  next,
  extraRemedy,
  children,
}: ChangeFormProps): ReactNode {
  const router = useRouter();
  const close = useCloseDialog();
  const isHydrated = useIsHydrated();
  const inDraft = useDraft() !== null;
  const showDraft = useShowDraft();
  const [reason, setReason] = useState("");
  const [remedies, setRemedies] = useState(NO_REMEDIES);
  const [isShowing, startShowing] = useTransition();
  const changes = asked && [...asked, ...changesOf(remedies)];
  const typed = JSON.stringify(changes);
  const settled = useDebounced(typed, 250);

  const apply = useMutation({
    async mutationFn(json: string) {
      const parsed = JSON.parse(json) as Change[];
      return inDraft ? unwrap(addToDraft(parsed)) : unwrap(applyChanges(parsed, reason));
    },
    onSuccess(applied) {
      if (typeof applied === "string") {
        close?.();
        return showDraft();
      }
      const { created, proposal } = applied;
      toast.success(doneOrProposed(done, proposal));
      // One transition, so that the dialog closes on a page that already shows the change.
      startShowing(() => {
        close?.();
        if (next && proposal === null)
          router.push(next.endsWith("/") ? `${next}${created ?? ""}` : next);
        else router.refresh();
      });
    },
  });
  const isBusy = apply.isPending || (apply.isSuccess && !inDraft) || isShowing;
  const previewQuery = useQuery({
    queryKey: ["change-preview", settled],
    queryFn: () => unwrap(previewEdit(JSON.parse(settled) as Change[], inDraft)),
    enabled: settled !== "null" && !isBusy && !(apply.isSuccess && apply.variables === settled),
    staleTime: Infinity,
    placeholderData: keepPreviousData,
  });

  const error = (apply.variables === typed && apply.error) || previewQuery.error;
  const problems = error ? problemsOf(error) : previewQuery.data?.problems;

  const isRefused = (problems?.total ?? 0) > 0;
  const verdict = useShowFailure(apply.error);
  const preview = changes && problems && (
    <div
      ref={verdict}
      aria-busy={typed !== settled || previewQuery.isFetching}
      className="transition-opacity aria-busy:opacity-60"
    >
      {isRefused ? (
        <Problems problems={problems}>
          <RemedyButtons
            problems={problems}
            changes={changes}
            remedies={remedies}
            onChange={setRemedies}
          >
            {extraRemedy}
          </RemedyButtons>
        </Problems>
      ) : (
        previewQuery.data && <ChangeSummary preview={previewQuery.data} />
      )}
    </div>
  );

  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        if (changes) apply.mutate(typed);
      }}
    >
      <fieldset disabled={!isHydrated} className="min-w-0 space-y-4 p-5">
        {children}
        <ChosenRemedies remedies={remedies} onChange={setRemedies} />
        {close && preview}
      </fieldset>
      <DialogFooter>
        {!inDraft && (
          <input
            aria-label="Reason, for the trail"
            placeholder="Reason, for the trail (optional)"
            className="control basis-full sm:flex-1"
            value={reason}
            onChange={(event) => setReason(event.target.value)}
          />
        )}
        {close && <Button onClick={close}>Cancel</Button>}
        <Button
          type="submit"
          look={isDestructive ? "danger" : "primary"}
          obstacle={changes ? null : NOT_READY}
          busy={isBusy}
        >
          {inDraft
            ? "Add to draft"
            : previewQuery.data?.waits && !isRefused
              ? "Send for approval"
              : submit}
        </Button>
      </DialogFooter>
      {/* Outside a dialog the buttons are not pinned, so the preview goes below them. */}
      {!close && preview && <div className="px-5 pb-5">{preview}</div>}
    </form>
  );
}
