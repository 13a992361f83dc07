"use client";

import { useRouter } from "next/navigation";
import { createContext, use, useEffect } from "react";
import type { ReactNode } from "react";
import type { Viewer } from "@/lib/adapters/console/viewer";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import { useDraft } from "./use-draft";

const ViewerContext = createContext<Viewer | null>(null);

export function ViewerProvider({
  viewer,
  children,
}: {
  viewer: Viewer;
  children: ReactNode;
}): ReactNode {
  return <ViewerContext value={viewer}>{children}</ViewerContext>;
}

export function useViewer(): Viewer | null {
  return use(ViewerContext);
}

/** Whether the policy on screen has units. That is the draft, inside an editor. */
export function useHasUnits(): boolean {
  const viewer = use(ViewerContext);
  return (useDraft() ?? viewer)?.hasUnits ?? false;
}

/** Only decides what to show. The server authorizes every request itself. */
export function useMay(): (transaction: BuiltInTransaction) => boolean {
  const viewer = use(ViewerContext);
  return (transaction) => viewer?.allowed.includes(transaction) ?? false;
}

/**
 * A layout is not rendered again on navigation. So each page passes its viewer here, and the layout
 * is refreshed if its own is stale.
 */
export function KeepViewerCurrent({ viewer }: { viewer: Viewer }): null {
  const router = useRouter();
  const isStale = JSON.stringify(use(ViewerContext)) !== JSON.stringify(viewer);
  useEffect(() => {
    if (isStale) router.refresh();
  }, [isStale, router]);
  return null;
}
