"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import { inSlices } from "@/lib/base/event-loop";
import type { Id } from "@/lib/engine/model/types";
import { applyBulkChange, previewBulkChange } from "@/lib/features/bulk/bulk-change";
import type { AppliedBulk, BulkPreview } from "@/lib/features/bulk/bulk-change";
import { findMatching, listFilterSchema } from "@/lib/features/bulk/matching";
import type { ListFilter } from "@/lib/features/bulk/matching";
import { findPasted } from "@/lib/features/bulk/pasted-people";
import type { PastedPeople } from "@/lib/features/bulk/pasted-people";
import { bulkRequestSchema } from "@/lib/features/bulk/request";
import type { BulkRequest, Selected } from "@/lib/features/bulk/request";
import { copiesOf } from "@/lib/features/bulk/same-access";
import type { AssignmentCopy } from "@/lib/features/bulk/same-access";
import { invitationSchema, inviteAuditor } from "@/lib/features/identity/invite-auditor";
import type { Invitation, Invited } from "@/lib/features/identity/invite-auditor";

export async function selectMatching(filter: ListFilter): Promise<Result<Selected[]>> {
  return runAction(async () =>
    findMatching(await requireCaller("rolebook:read-policy"), listFilterSchema.parse(filter)),
  );
}

export async function matchPastedPeople(text: string): Promise<Result<PastedPeople>> {
  return runAction(async () => {
    const { policy } = await requireCaller("rolebook:read-policy");
    return inSlices(findPasted(policy, z.string().parse(text)));
  });
}

export async function previewBulk(request: BulkRequest): Promise<Result<BulkPreview>> {
  return runAction(async () =>
    previewBulkChange(
      await requireCaller("rolebook:edit-policy"),
      bulkRequestSchema.parse(request),
    ),
  );
}

export async function applyBulk(
  request: BulkRequest,
  seal: string,
  reason: string,
): Promise<Result<AppliedBulk>> {
  return runAction(async () =>
    applyBulkChange(
      await requireCaller("rolebook:edit-policy"),
      bulkRequestSchema.parse(request),
      z.string().parse(seal),
      z.string().parse(reason),
    ),
  );
}

export async function findAccessToCopy(
  colleague: string,
  recipient: Id | null,
): Promise<Result<AssignmentCopy[]>> {
  return runAction(async () =>
    copiesOf(
      await requireCaller("rolebook:read-policy"),
      z.string().parse(colleague),
      z.int().nullable().parse(recipient),
    ),
  );
}

export async function addAuditor(invitation: Invitation): Promise<Result<Invited>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-sign-in");
    return inviteAuditor(store, actor, invitationSchema.parse(invitation));
  });
}
