"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import type { Id } from "@/lib/engine/model/types";
import type { AccessRequest } from "@/lib/features/approvals/approval";
import { askForRole, previewRequest, roleRequestSchema } from "@/lib/features/approvals/ask";
import type { RoleRequest } from "@/lib/features/approvals/ask";
import type { AssignmentPreview } from "@/lib/features/approvals/assignment-preview";
import { decideApproval, withdrawApproval } from "@/lib/features/approvals/decide";
import {
  endMembership,
  grantMembership,
  membershipSchema,
  previewMembership,
} from "@/lib/features/approvals/delegation";
import type { Membership } from "@/lib/features/approvals/delegation";
import { lookUpToRequest } from "@/lib/features/approvals/requestable";
import { lookUpCandidates } from "@/lib/features/policy/lookup";
import type { Choice } from "@/lib/features/policy/lookup";
import type { Truncated } from "@/lib/features/views/refs";

// Who may do these depends on the role or the request, so each is authorized where that is known.

const id = z.int32();
const text = z.string();
const keySchema = z.strictObject({ user: id, role: id, unit: id.nullable() });

export async function findRequestable(
  search: string,
  kind: "role" | "unit" = "role",
): Promise<Result<Truncated<Choice>>> {
  return runAction(async () =>
    lookUpToRequest(
      await requireCaller(),
      text.parse(search),
      z.enum(["role", "unit"]).parse(kind),
    ),
  );
}

export async function previewRoleRequest(
  roleRequest: RoleRequest,
): Promise<Result<AssignmentPreview>> {
  return runAction(async () =>
    previewRequest(await requireCaller(), roleRequestSchema.parse(roleRequest)),
  );
}

export async function requestRole(
  roleRequest: RoleRequest,
  reason: string,
): Promise<Result<number>> {
  return runAction(async () =>
    askForRole(await requireCaller(), roleRequestSchema.parse(roleRequest), text.parse(reason)),
  );
}

export async function withdrawOwnRequest(request: number): Promise<Result<void>> {
  return runAction(async () =>
    withdrawApproval(await requireCaller(), "request", id.parse(request)),
  );
}

export async function settleRequest(
  request: number,
  isApproved: boolean,
  note: string,
): Promise<Result<AccessRequest["state"]>> {
  return runAction(async () =>
    decideApproval(await requireCaller(), "request", id.parse(request), {
      isApproved: z.boolean().parse(isApproved),
      note: text.parse(note),
    }),
  );
}

export async function findCandidates(role: Id, search: string): Promise<Result<Truncated<Choice>>> {
  return runAction(async () =>
    lookUpCandidates(await requireCaller(), id.parse(role), text.parse(search)),
  );
}

export async function previewMember(membership: Membership): Promise<Result<AssignmentPreview>> {
  return runAction(async () =>
    previewMembership(await requireCaller(), membershipSchema.parse(membership)),
  );
}

export async function saveMember(membership: Membership, reason: string): Promise<Result<void>> {
  return runAction(async () =>
    grantMembership(await requireCaller(), membershipSchema.parse(membership), text.parse(reason)),
  );
}

export async function removeMember(key: AssignmentKey, reason: string): Promise<Result<void>> {
  return runAction(async () =>
    endMembership(await requireCaller(), keySchema.parse(key), text.parse(reason)),
  );
}
