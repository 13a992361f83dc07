"use client";

import type { ReactNode } from "react";
import { approveChange, declineChange, withdrawChange } from "@/app/actions/proposals";
import { NoteForm } from "../forms/note-form";
import { Button } from "../ui/button";
import { useServerAction } from "../ui/use-server-action";

export function ApproveForm({ proposal, seal }: { proposal: number; seal: string }): ReactNode {
  return (
    <NoteForm
      send={(note) => approveChange(proposal, seal, note)}
      submit="Approve and apply"
      done="Approved and applied"
    />
  );
}

export function DeclineForm({ proposal }: { proposal: number }): ReactNode {
  return (
    <NoteForm send={(note) => declineChange(proposal, note)} submit="Decline" done="Declined" />
  );
}

export function WithdrawProposal({ proposal }: { proposal: number }): ReactNode {
  const { mutate, isPending } = useServerAction(withdrawChange, "Proposal withdrawn");
  return (
    <Button busy={isPending} onClick={() => mutate(proposal)}>
      Withdraw
    </Button>
  );
}
