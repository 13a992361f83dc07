"use client";

import type { UseMutationResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { useIsLive } from "../ui/use-is-live";

interface ActionFormProps {
  readonly action: UseMutationResult<unknown, Error, void>;
  readonly submit: string;
  /** Whether the page stays after success. If not, the button stays busy until the next one shows. */
  readonly stays?: boolean;
  /** Where another way in is the main one. */
  readonly isSecond?: boolean;
  readonly children?: ReactNode;
}

export function ActionForm({ action, submit, stays, isSecond, children }: ActionFormProps): ReactNode {
  const isLive = useIsLive();
  return (
    <form
      method="post"
      onSubmit={(event) => {
        event.preventDefault();
        action.mutate();
      }}
    >
      <fieldset disabled={!isLive} className="min-w-0 space-y-4">
        {children}
        <Failure error={action.error} />
        <Button
          type="submit"
          look={isSecond ? "plain" : "primary"}
          className="w-full"
          busy={action.isPending || (action.isSuccess && !stays)}
        >
          {submit}
        </Button>
      </fieldset>
    </form>
  );
}
