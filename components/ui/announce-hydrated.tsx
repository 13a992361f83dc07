"use client";

import { useEffect } from "react";
import { HYDRATED_EVENT } from "./early-press";
import { useIsHydrated } from "./use-is-hydrated";

/** Belongs in the page and not the layout, which React takes over sooner. */
export function AnnounceHydrated(): null {
  const isHydrated = useIsHydrated();
  useEffect(() => {
    if (!isHydrated) return;
    document.documentElement.dataset.live = "";
    // Outside React's own work, so that a replayed click is handled like any other.
    setTimeout(() => window.dispatchEvent(new Event(HYDRATED_EVENT)));
  }, [isHydrated]);
  return null;
}
