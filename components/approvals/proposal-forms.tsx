"use client";

import type { ReactNode } from "react";
import { approveChange, declineChange } from "@/app/actions/proposals";
import { NoteForm } from "../forms/note-form";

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
