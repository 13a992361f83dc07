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
import { useCloseDialog, useDialogContents } from "../ui/dialog";
import { useDebounced } from "../ui/use-debounced";
import { useIsHydrated } from "../ui/use-is-hydrated";
import { ChangeSummary } from "./change-summary";
import { NOT_READY } from "./obstacles";
import { doneOrProposed } from "./proposal-messages";
import { ChosenRemedies, NO_REMEDIES, RemedyButtons, withRemedies } from "./remedies";
import { SubmitFooter } from "./submit-footer";
import { useShowFailure } from "./use-show-failure";

interface ChangeFormProps {
  /** Null while the form is incomplete. */
  readonly changes: readonly Change[] | null;
  readonly submit: string;
  readonly done: string;
  readonly isDestructive?: boolean;
  /** Also offers "Create and add another", which leaves the dialog open with an empty form. */
  readonly repeats?: boolean;
  /** Where to go afterwards. An address that ends in a slash gets the id of what was created. */
  readonly next?: string;
  /** A further button to offer when a rule is broken. */
  readonly extraRemedy?: ReactNode;
  readonly children?: ReactNode;
}

interface Submission {
  readonly json: string;
  readonly addsAnother: boolean;
}

const SAVED_BUT_ENDED = "Saved, but the end has already passed, so this gives no access";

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
  repeats,
  next,
  extraRemedy,
  children,
}: ChangeFormProps): ReactNode {
  const router = useRouter();
  const close = useCloseDialog();
  const dialog = useDialogContents();
  const isHydrated = useIsHydrated();
  const inDraft = useDraft() !== null;
  const showDraft = useShowDraft();
  const [reason, setReason] = useState("");
  const [remedies, setRemedies] = useState(NO_REMEDIES);
  const [isShowing, startShowing] = useTransition();
  const changes = asked && withRemedies(asked, remedies);
  const typed = JSON.stringify(changes);
  const settled = useDebounced(typed, 250);

  const apply = useMutation({
    async mutationFn({ json }: Submission) {
      const parsed = JSON.parse(json) as Change[];
      return inDraft ? unwrap(addToDraft(parsed)) : unwrap(applyChanges(parsed, reason));
    },
    onSuccess(applied, { addsAnother }) {
      if (addsAnother) dialog?.restart();
      if (typeof applied === "string") {
        if (addsAnother) toast.success("Added to your draft");
        else close?.();
        return showDraft(applied);
      }
      const { created, proposal, pastEnds } = applied;
      if (pastEnds > 0 && proposal === null) toast.warning(SAVED_BUT_ENDED);
      else toast.success(doneOrProposed(done, proposal));
      if (addsAnother) return router.refresh();
      // One transition, so that the dialog closes on a page that already shows the change.
      startShowing(() => {
        close?.();
        if (next && proposal === null)
          router.push(next.endsWith("/") ? `${next}${created ?? ""}` : next);
        else router.refresh();
      });
    },
  });
  const submitted = apply.variables?.json;
  const isBusy = apply.isPending || (apply.isSuccess && !inDraft) || isShowing;
  const previewQuery = useQuery({
    queryKey: ["change-preview", settled],
    queryFn: () => unwrap(previewEdit(JSON.parse(settled) as Change[], inDraft)),
    enabled: settled !== "null" && !isBusy && !(apply.isSuccess && submitted === settled),
    staleTime: Infinity,
    placeholderData: keepPreviousData,
  });

  const error = (submitted === typed && apply.error) || previewQuery.error;
  const problems = error ? problemsOf(error) : previewQuery.data?.problems;

  const isRefused = (problems?.total ?? 0) > 0;
  const waits = previewQuery.data?.waits === true && !isRefused;
  const obstacle = changes ? null : NOT_READY;
  const verdict = useShowFailure(apply.error);
  const preview = changes && problems && (
    <div
      ref={verdict}
      aria-busy={typed !== settled || previewQuery.isFetching}
      className="transition-opacity aria-busy:opacity-60"
    >
      {isRefused ? (
        <Problems problems={problems}>
          {problems.items.some(({ violation }) => violation) && (
            <RemedyButtons
              problems={problems}
              changes={changes}
              remedies={remedies}
              onChange={setRemedies}
            >
              {extraRemedy}
            </RemedyButtons>
          )}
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
        if (changes) apply.mutate({ json: typed, addsAnother: false });
      }}
    >
      <fieldset disabled={!isHydrated} className="min-w-0 space-y-4 p-5">
        {children}
        <ChosenRemedies asked={asked ?? []} remedies={remedies} onChange={setRemedies} />
        {close && preview}
      </fieldset>
      <SubmitFooter
        to={inDraft ? "draft" : waits ? "proposal" : "policy"}
        reason={reason}
        onReason={setReason}
        isCrowded={repeats}
      >
        {repeats && dialog && (
          <Button
            obstacle={obstacle}
            busy={isBusy}
            onClick={({ currentTarget }) => {
              if (currentTarget.form?.reportValidity())
                apply.mutate({ json: typed, addsAnother: true });
            }}
          >
            {inDraft ? "Draft and add another" : "Create and add another"}
          </Button>
        )}
        <Button
          type="submit"
          look={isDestructive ? "danger" : "primary"}
          obstacle={obstacle}
          busy={isBusy}
        >
          {inDraft ? "Add to draft" : waits ? "Send for approval" : submit}
        </Button>
      </SubmitFooter>
      {/* Outside a dialog the buttons are not pinned, so the preview goes below them. */}
      {!close && preview && <div className="px-5 pb-5">{preview}</div>}
    </form>
  );
}
