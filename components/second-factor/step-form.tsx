"use client";

import type { ReactNode } from "react";
import { Button } from "../ui/button";
import { useIsHydrated } from "../ui/use-is-hydrated";

interface StepFormProps {
  readonly submit: string;
  readonly onSubmit: () => void;
  readonly busy: boolean;
  readonly isSecond?: boolean;
  readonly children?: ReactNode;
}

/** Fields above one wide button. It fits a page, a dialog and a popover alike. */
export function StepForm({ submit, onSubmit, busy, isSecond, children }: StepFormProps): ReactNode {
  const isHydrated = useIsHydrated();
  return (
    <form
      method="post"
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    >
      {/* Mounted again once the script has loaded, as a disabled field ignores `autoFocus`. */}
      <fieldset key={String(isHydrated)} disabled={!isHydrated} className="min-w-0 space-y-4">
        {children}
        <Button type="submit" look={isSecond ? "plain" : "primary"} className="w-full" busy={busy}>
          {submit}
        </Button>
      </fieldset>
    </form>
  );
}
