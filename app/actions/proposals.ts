"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { may, requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import { decideApproval, withdrawApproval } from "@/lib/features/approvals/decide";

const id = z.int32();
const text = z.string();

export async function approveChange(
  proposal: number,
  seal: string,
  note: string,
): Promise<Result<void>> {
  return runAction(async () => {
    await decideApproval(
      await requireCaller("rolebook:edit-policy"),
      "proposal",
      id.parse(proposal),
      {
        isApproved: true,
        note: text.parse(note),
        seal: text.parse(seal),
      },
    );
  });
}

export async function declineChange(proposal: number, note: string): Promise<Result<void>> {
  return runAction(async () => {
    await decideApproval(
      await requireCaller("rolebook:edit-policy"),
      "proposal",
      id.parse(proposal),
      {
        isApproved: false,
        note: text.parse(note),
      },
    );
  });
}

export async function withdrawChange(proposal: number): Promise<Result<void>> {
  return runAction(async () => {
    const caller = await requireCaller();
    if (!may(caller, "rolebook:manage-unit")) await requireCaller("rolebook:edit-policy");
    await withdrawApproval(caller, "proposal", id.parse(proposal));
  });
}
