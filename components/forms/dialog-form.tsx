"use client";

import type { UseMutationResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { DialogFooter, useCloseDialog } from "../ui/dialog";

interface DialogFormProps {
  readonly action: UseMutationResult<unknown, Error, void>;
  readonly submit: string;
  readonly cancel?: string;
  readonly isReady?: boolean;
  readonly children?: ReactNode;
}

/** A dialog's form for something other than a change to the policy. */
export function DialogForm({
  action,
  submit,
  cancel = "Cancel",
  isReady = true,
  children,
}: DialogFormProps): ReactNode {
  const close = useCloseDialog();
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        action.mutate();
      }}
    >
      <div className="space-y-4 p-5 empty:p-2">
        {children}
        <Failure error={action.error} />
      </div>
      <DialogFooter>
        <Button onClick={close}>{cancel}</Button>
        <Button type="submit" look="primary" disabled={!isReady} busy={action.isPending}>
          {submit}
        </Button>
      </DialogFooter>
    </form>
  );
}
