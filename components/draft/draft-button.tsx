"use client";

import { useMutation } from "@tanstack/react-query";
import clsx from "clsx";
import { Check, FilePen } from "lucide-react";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { problemsOf, unwrap } from "@/lib/adapters/console/result";
import type { Result } from "@/lib/adapters/console/result";
import { Button } from "../ui/button";
import type { ButtonStyle } from "../ui/button-class";

interface DraftButtonProps<Input> extends ButtonStyle {
  readonly label: string;
  /** A server action that adds a step to the draft. It is called with `input`. */
  readonly action: (input: Input) => Promise<Result<unknown>>;
  readonly input: Input;
  /** Stay on this page, as in a list with more to add, instead of going to the draft's review. */
  readonly stays?: boolean;
}

export function DraftButton<Input>({
  label,
  action,
  input,
  stays,
  ...style
}: DraftButtonProps<Input>): ReactNode {
  const router = useRouter();
  const { mutate, isPending, isSuccess } = useMutation({
    mutationFn: () => unwrap(action(input)),
    onSuccess: () => (stays ? void toast.success("Added to your draft") : router.push("/draft")),
    onError: (error) => void toast.error(problemsOf(error).items[0]?.message),
  });
  const isAdded = isSuccess && stays;
  // Both labels lie in one cell, so that the button keeps its size.
  return (
    <Button
      {...style}
      busy={isPending || (isSuccess && !stays)}
      onClick={() => (isAdded ? router.push("/draft") : mutate())}
    >
      {isAdded ? <Check /> : <FilePen />}
      <span className="grid *:col-start-1 *:row-start-1">
        <span className={clsx(isAdded && "invisible")}>{label}</span>
        {stays && <span className={clsx(!isAdded && "invisible")}>In your draft</span>}
      </span>
    </Button>
  );
}
