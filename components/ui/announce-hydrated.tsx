"use client";

import { useEffect } from "react";
import { HYDRATED_EVENT } from "./early-press";
import { useIsHydrated } from "./use-is-hydrated";

/**
 * Fires `HYDRATED_EVENT`. Render this in the page, not in the layout, which React hydrates sooner.
 */
export function AnnounceHydrated(): null {
  const isHydrated = useIsHydrated();
  useEffect(() => {
    if (!isHydrated) return;
    document.documentElement.dataset.live = "";
    // Dispatched outside React's render, so that a replayed click is handled like any other.
    setTimeout(() => window.dispatchEvent(new Event(HYDRATED_EVENT)));
  }, [isHydrated]);
  return null;
}
