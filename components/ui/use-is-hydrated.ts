import { useSyncExternalStore } from "react";

const never = (): (() => void) => () => undefined;

/**
 * False until React has hydrated the page. Before then a click would do nothing, and typing would
 * be lost.
 */
export function useIsHydrated(): boolean {
  return useSyncExternalStore(
    never,
    () => true,
    () => false,
  );
}
