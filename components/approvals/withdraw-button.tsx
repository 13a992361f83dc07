"use client";

import type { ComponentProps, ReactNode } from "react";
import { withdrawChange } from "@/app/actions/proposals";
import { withdrawOwnRequest } from "@/app/actions/requests";
import type { ApprovalType } from "@/lib/features/approvals/approval";
import { Button } from "../ui/button";
import { useServerAction } from "../ui/use-server-action";

const WITHDRAWALS = {
  request: { action: withdrawOwnRequest, done: "Request withdrawn" },
  proposal: { action: withdrawChange, done: "Proposal withdrawn" },
};

type Props = Pick<ComponentProps<typeof Button>, "size" | "aria-label"> & {
  readonly type: ApprovalType;
  readonly id: number;
};

export function WithdrawButton({ type, id, ...button }: Props): ReactNode {
  const { action, done } = WITHDRAWALS[type];
  const { mutate, isPending } = useServerAction(action, done);
  return (
    <Button {...button} busy={isPending} onClick={() => mutate(id)}>
      Withdraw
    </Button>
  );
}
