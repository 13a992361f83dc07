"use client";

import type { UseMutationResult } from "@tanstack/react-query";
import { useEffect, useRef } from "react";
import type { ReactNode } from "react";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { useIsHydrated } from "../ui/use-is-hydrated";

interface ActionFormProps {
  readonly action: UseMutationResult<unknown, Error, void>;
  readonly submit: string;
  /**
   * What to say on success, where the page stays. Without it, the button stays busy until the next
   * page shows.
   */
  readonly done?: string;
  /** True if this is not the page's main form. */
  readonly isSecond?: boolean;
  readonly children?: ReactNode;
}

export function ActionForm({
  action,
  submit,
  done,
  isSecond,
  children,
}: ActionFormProps): ReactNode {
  const isHydrated = useIsHydrated();
  const form = useRef<HTMLFormElement>(null);
  // `autoFocus` does nothing here, because the fields are disabled until the script has loaded.
  useEffect(() => {
    if (isHydrated && !isSecond && document.activeElement === document.body)
      form.current?.querySelector<HTMLElement>("input:not([readonly]), [type=submit]")?.focus();
  }, [isHydrated, isSecond]);
  return (
    <form
      ref={form}
      method="post"
      onSubmit={(event) => {
        event.preventDefault();
        action.mutate();
      }}
    >
      <fieldset disabled={!isHydrated} className="min-w-0 space-y-4">
        {children}
        <Button
          type="submit"
          look={isSecond ? "plain" : "primary"}
          className="w-full"
          busy={action.isPending || (action.isSuccess && !done)}
        >
          {submit}
        </Button>
        {/* Messages go after the button, so that it does not move when they appear. */}
        <Failure error={action.error} />
        {action.isSuccess && done && <Callout tone="good" role="status" title={done} />}
      </fieldset>
    </form>
  );
}
