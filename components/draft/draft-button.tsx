"use client";

import { useMutation, useMutationState } from "@tanstack/react-query";
import clsx from "clsx";
import { Check, FilePen } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState } from "react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { problemsOf, unwrap } from "@/lib/adapters/console/result";
import type { Result } from "@/lib/adapters/console/result";
import { plural } from "@/lib/base/plural";
import type { Change } from "@/lib/engine/model/changes";
import { useViewer } from "../context/viewer";
import { ChangeForm } from "../forms/change-form";
import { Button } from "../ui/button";
import type { ButtonStyle } from "../ui/button-class";
import { Callout } from "../ui/callout";
import { Modal } from "../ui/dialog";

interface DraftButtonProps<Input> extends ButtonStyle {
  readonly label: string;
  /** A server action that adds a step to the draft. It is called with `input`. */
  readonly action: (input: Input) => Promise<Result<unknown>>;
  readonly input: Input;
  /** Stay on this page, as in a list with more to add, instead of going to the draft's review. */
  readonly stays?: boolean;
  /** The step's changes. If the draft holds other work, the button offers to save these alone. */
  readonly alone?: readonly Change[];
}

const ADDED_HERE = ["added to the draft"];

/** How many steps of the draft were not added by the buttons that are on screen. */
function useOtherSteps(): number {
  const added = useMutationState({ filters: { mutationKey: ADDED_HERE, status: "success" } });
  return (useViewer()?.draftSteps ?? 0) - added.length;
}

export function DraftButton<Input>({
  label,
  action,
  input,
  stays,
  alone,
  ...style
}: DraftButtonProps<Input>): ReactNode {
  const router = useRouter();
  const otherSteps = useOtherSteps();
  const [isAsking, setAsking] = useState(false);
  const { mutate, isPending, isSuccess } = useMutation({
    mutationKey: ADDED_HERE,
    gcTime: 0,
    mutationFn: () => unwrap(action(input)),
    onSuccess() {
      setAsking(false);
      if (!stays) return router.push("/draft");
      toast.success("Added to your draft. Nothing changes until you apply it.");
      router.refresh();
    },
    onError: (error) => void toast.error(problemsOf(error).items[0]?.message),
  });
  const isAdded = isSuccess && stays;

  function press(): void {
    if (isAdded) router.push("/draft");
    else if (alone && otherSteps > 0) setAsking(true);
    else mutate();
  }

  return (
    <>
      <Button {...style} busy={isPending || (isSuccess && !stays)} onClick={press}>
        {isAdded ? <Check /> : <FilePen />}
        {/* Both labels lie in one cell, so that the button keeps its size. */}
        <span className="grid *:col-start-1 *:row-start-1">
          <span className={clsx(isAdded && "invisible")}>{label}</span>
          {stays && <span className={clsx(!isAdded && "invisible")}>In your draft</span>}
        </span>
      </Button>
      {isAsking && alone && (
        <Modal title="Save this by itself?" onClose={() => setAsking(false)}>
          <ChangeForm
            changes={alone}
            submit="Save this alone"
            done="Saved. Your draft is as it was"
          >
            <Callout tone="warn" title={`Your draft has ${plural(otherSteps, "other step")}`}>
              <p>All the steps of a draft are applied together, under one reason.</p>
              <Button size="small" busy={isPending} onClick={() => mutate()}>
                Add this to the draft anyway
              </Button>
            </Callout>
          </ChangeForm>
        </Modal>
      )}
    </>
  );
}
