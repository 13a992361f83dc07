"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import { describeStaffChange } from "@/lib/features/leavers/preview";
import type { StaffChangePreview } from "@/lib/features/leavers/preview";
import { commitStaffChange, staffChangeSchema } from "@/lib/features/leavers/staff-change";
import type { AppliedStaffChange, StaffChange } from "@/lib/features/leavers/staff-change";

export async function previewStaffChange(asked: StaffChange): Promise<Result<StaffChangePreview>> {
  return runAction(async () =>
    describeStaffChange(
      await requireCaller("rolebook:edit-policy"),
      staffChangeSchema.parse(asked),
    ),
  );
}

export async function applyStaffChange(
  asked: StaffChange,
  reason: string,
): Promise<Result<AppliedStaffChange>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:edit-policy");
    return commitStaffChange(
      store,
      actor,
      staffChangeSchema.parse(asked),
      z.string().parse(reason),
    );
  });
}
