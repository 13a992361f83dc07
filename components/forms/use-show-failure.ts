import { useEffect, useRef } from "react";
import type { RefObject } from "react";

/**
 * Scrolls to the error of a failed submission. A preview's errors don't scroll, because they arrive
 * while the user is typing.
 */
export function useShowFailure(error: Error | null): RefObject<HTMLDivElement | null> {
  const place = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (error) place.current?.scrollIntoView({ block: "nearest" });
  }, [error]);
  return place;
}
