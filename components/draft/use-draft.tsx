"use client";

import { useMutation, useQueryClient } from "@tanstack/react-query";
import type { UseMutationResult } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { createContext, use } from "react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { problemsOf, unwrap } from "@/lib/console/result";
import type { Result } from "@/lib/console/result";
import type { DraftState } from "@/lib/views/draft";

/** Every query whose answer depends on the draft has a key that starts with this. */
export const DRAFT = "draft";

const DraftContext = createContext<DraftState | null>(null);

/** Inside this, unless `state` is null, pickers and previews see the draft, and forms add to it. */
export function InDraft({ state, children }: { state: DraftState | null; children: ReactNode }): ReactNode {
  return <DraftContext value={state}>{children}</DraftContext>;
}

/** Null where the live policy is being shown. */
export function useDraft(): DraftState | null {
  return use(DraftContext);
}

/** Shows the draft anew, wherever it is on screen. */
export function useShowDraft(): () => void {
  const client = useQueryClient();
  const router = useRouter();
  return () => {
    void client.invalidateQueries({ queryKey: [DRAFT] });
    router.refresh();
  };
}

/** For a gesture with no form of its own, where a refusal can only be a toast. */
export function useDraftEdit<Edit>(
  action: (edit: Edit) => Promise<Result<void>>,
): UseMutationResult<void, Error, Edit> {
  return useMutation({
    mutationFn: (edit) => unwrap(action(edit)),
    onError: (error) => void toast.error(problemsOf(error).items[0]?.message),
    onSettled: useShowDraft(),
  });
}
