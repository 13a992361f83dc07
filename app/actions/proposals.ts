"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import {
  approveProposal,
  declineProposal,
  withdrawProposal,
} from "@/lib/features/approvals/proposals";

const id = z.int32();
const text = z.string();

export async function approveChange(
  proposal: number,
  seal: string,
  note: string,
): Promise<Result<void>> {
  return runAction(async () =>
    approveProposal(
      await requireCaller("rolebook:edit-policy"),
      id.parse(proposal),
      text.parse(seal),
      text.parse(note),
    ),
  );
}

export async function declineChange(proposal: number, note: string): Promise<Result<void>> {
  return runAction(async () =>
    declineProposal(
      await requireCaller("rolebook:edit-policy"),
      id.parse(proposal),
      text.parse(note),
    ),
  );
}

export async function withdrawChange(proposal: number): Promise<Result<void>> {
  return runAction(async () =>
    withdrawProposal(await requireCaller("rolebook:edit-policy"), id.parse(proposal)),
  );
}
