"use client";

import { useMutation } from "@tanstack/react-query";
import { Check, FilePen } from "lucide-react";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { problemsOf, unwrap } from "@/lib/console/result";
import type { Result } from "@/lib/console/result";
import { Button } from "../ui/button";
import type { ButtonStyle } from "../ui/button-class";

interface DraftButtonProps<Input> extends ButtonStyle {
  readonly label: string;
  /** A server action that adds a step, and what to give it. */
  readonly action: (input: Input) => Promise<Result<unknown>>;
  readonly input: Input;
  /** Whether to stay here, as in a list with more to add, or go to the review. */
  readonly stays?: boolean;
}

export function DraftButton<Input>({ label, action, input, stays, ...style }: DraftButtonProps<Input>): ReactNode {
  const router = useRouter();
  const review = (): void => router.push("/draft");
  const { mutate, isPending, isSuccess } = useMutation({
    mutationFn: () => unwrap(action(input)),
    onSuccess: () =>
      stays ? void toast.success("Added to your draft", { action: { label: "Review", onClick: review } }) : review(),
    onError: (error) => void toast.error(problemsOf(error).items[0]?.message),
  });
  return (
    <Button {...style} busy={isPending} disabled={isSuccess} onClick={() => mutate()}>
      {!isPending && (isSuccess ? <Check /> : <FilePen />)}
      {isSuccess && stays ? "In your draft" : label}
    </Button>
  );
}
