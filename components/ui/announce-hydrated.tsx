"use client";

import { useEffect } from "react";
import { LIVE_EVENT } from "./early-press";
import { useIsLive } from "./use-is-hydrated";

/** Belongs in the page and not the layout, which React takes over sooner. */
export function AnnounceLive(): null {
  const isLive = useIsLive();
  useEffect(() => {
    if (!isLive) return;
    document.documentElement.dataset.live = "";
    // Outside React's own work, so that a replayed click is handled like any other.
    setTimeout(() => window.dispatchEvent(new Event(LIVE_EVENT)));
  }, [isLive]);
  return null;
}
