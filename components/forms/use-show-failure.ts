import { useEffect, useRef } from "react";
import type { RefObject } from "react";

/** Scrolls to why a submission failed. A preview never scrolls, because it comes while the fields are in use. */
export function useShowFailure(error: Error | null): RefObject<HTMLDivElement | null> {
  const place = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (error) place.current?.scrollIntoView({ block: "nearest" });
  }, [error]);
  return place;
}
