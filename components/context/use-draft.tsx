"use client";

import { useMutation, useQueryClient } from "@tanstack/react-query";
import type { UseMutationResult } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { createContext, use, useEffect, useRef } from "react";
import type { ReactNode, RefObject } from "react";
import { toast } from "sonner";
import { problemsOf, unwrap } from "@/lib/adapters/console/result";
import type { Result } from "@/lib/adapters/console/result";
import type { DraftState } from "@/lib/features/authoring/drafts/review-view";

/** Every query whose answer depends on the draft has a key that starts with this. */
export const DRAFT = "draft";

const DraftContext = createContext<DraftState | null>(null);
/**
 * The draft version that this window last showed or made. It is a ref because a second undo can
 * come before the first is rendered.
 */
const VersionContext = createContext<RefObject<string>>({ current: "" });

/** Inside this, unless `state` is null, pickers and previews see the draft, and forms add to it. */
export function InDraft({
  state,
  children,
}: {
  state: DraftState | null;
  children: ReactNode;
}): ReactNode {
  const versionRef = useRef(state?.version ?? "");
  useEffect(() => {
    versionRef.current = state?.version ?? "";
  }, [state]);
  return (
    <DraftContext value={state}>
      <VersionContext value={versionRef}>{children}</VersionContext>
    </DraftContext>
  );
}

/** Null where the live policy is being shown. */
export function useDraft(): DraftState | null {
  return use(DraftContext);
}

/**
 * Returns a function that refreshes the draft wherever it is on screen. Give it the version that this
 * window has just made, so that an undo need not wait for the refresh.
 */
export function useShowDraft(): (version?: string) => void {
  const versionRef = use(VersionContext);
  const client = useQueryClient();
  const router = useRouter();
  return (version) => {
    if (version !== undefined) versionRef.current = version;
    void client.invalidateQueries({ queryKey: [DRAFT] });
    router.refresh();
  };
}

/** For a draft edit without a form, such as a drag. A refusal is shown as a toast. */
export function useDraftEdit<Edit>(
  action: (edit: Edit, version: string) => Promise<Result<string>>,
): UseMutationResult<void, Error, Edit> {
  const versionRef = use(VersionContext);
  const showDraft = useShowDraft();
  return useMutation({
    scope: { id: DRAFT },
    async mutationFn(edit) {
      versionRef.current = await unwrap(action(edit, versionRef.current));
    },
    onError: (error) => void toast.error(problemsOf(error).items[0]?.message),
    onSettled: () => showDraft(),
  });
}
