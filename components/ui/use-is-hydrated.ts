import { useSyncExternalStore } from "react";

const never = (): (() => void) => () => undefined;

/** False until the page's script has taken over. Before then a click would do nothing, and typing would be lost. */
export function useIsHydrated(): boolean {
  return useSyncExternalStore(
    never,
    () => true,
    () => false,
  );
}
