// A role's owner manages its members. The changes are built here, so an owner can make no others.
import { z } from "zod";
import { removalKeepingRestriction } from "@/lib/engine/changes/removal";
import { includedRoles } from "@/lib/engine/decisions/hierarchy";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import type { FieldFor, KeyField } from "@/lib/engine/facts/kinds";
import type { ChangeOf } from "@/lib/engine/model/changes";
import { accountFor } from "@/lib/engine/model/exhaustive";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { hasEnded, isActive } from "@/lib/engine/model/types";
import type { Id, Role } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { reaches } from "@/lib/engine/state/unit-tree";
import type { PolicyAt } from "@/lib/features/views/paging";
import { authorize, responsibleUsers } from "@/lib/store/actor";
import type { SignedIn } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { commitChanges } from "@/lib/store/commit";
import type { ChangeRequest } from "@/lib/store/commit";
import { previewAssignment } from "./assignment-preview";
import type { AssignmentPreview } from "./assignment-preview";

const needs = "rolebook:manage-members";

/** An empty `from` or `until` is no limit. Without a unit, the role is held everywhere. */
export const membershipSchema = z.object({
  role: z.int32(),
  user: z.string(),
  unit: z.string().optional(),
  from: z.string(),
  until: z.string(),
});
export type Membership = z.infer<typeof membershipSchema>;

export function rolesOwnedBy(policy: Policy, user: Id): Role[] {
  return policy.roles.sortedAmong(new Set(policy.rolesByOwner.of(user).keys()));
}

/** The user's other assigned roles, current or future, that inherit this one and reach its unit. */
export function seniorsHeldBy(
  { policy, at }: PolicyAt,
  { user, role, unit }: AssignmentKey,
): Role[] {
  const seniors = policy
    .assignmentsOf(user)
    .filter(
      (assignment) =>
        assignment.role !== role &&
        !hasEnded(assignment, at) &&
        reaches(policy, assignment.unit, unit) &&
        includedRoles(policy, assignment.role).has(role),
    )
    .map((assignment) => policy.roles.get(assignment.role));
  return [...new Set(seniors)];
}

// An owner sets the unit and period alone. A change that leaves a restriction out leaves it as it was.
accountFor<FieldFor<"assignment", "period"> | KeyField<"assignment">>({
  user: "anyone but the owner",
  role: "the one that they own",
  unit: "set by the owner",
  from: "set by the owner",
  until: "set by the owner",
});

function grantOf(
  { policy, at }: PolicyAt,
  actor: SignedIn,
  { role, user, unit, from, until }: Membership,
): ChangeOf<"assignUser"> {
  const member = policy.users.match(user);
  if (!member || !isActive(member, at) || member.service)
    return refuse("not-found", `There is no enabled person ${quote(user)}.`);
  if (responsibleUsers(actor).includes(member.id))
    refuse(
      "forbidden",
      "Owning a role does not let you give it to yourself. Ask for it under My access.",
    );
  return {
    op: "assignUser",
    user: member.name,
    role: policy.roles.get(role).name,
    unit: unit || null,
    from: from || null,
    until: until || null,
  };
}

export function previewMembership(caller: Caller, membership: Membership): AssignmentPreview {
  const { policy, actor, at } = caller;
  authorize(policy, actor, needs, at, { role: membership.role });
  return previewAssignment(caller, grantOf(caller, actor, membership));
}

async function asOwner(
  { store, actor }: Caller,
  role: Id,
  reason: string,
  changes: ChangeRequest["changes"],
): Promise<void> {
  // Under four eyes, a second administrator has agreed to this owner.
  await commitChanges(store, {
    actor,
    needs,
    on: { role },
    isAgreed: true,
    keepsRestrictions: true,
    source: "owner",
    reason,
    changes,
  });
}

export function grantMembership(
  caller: Caller,
  membership: Membership,
  reason: string,
): Promise<void> {
  return asOwner(caller, membership.role, reason, (policy) => [
    grantOf({ policy, at: caller.at }, caller.actor, membership),
  ]);
}

export function endMembership(caller: Caller, key: AssignmentKey, reason: string): Promise<void> {
  return asOwner(caller, key.role, reason, (policy) => {
    if (!policy.users.find(key.user)) refuse("not-found", "There is no such user.");
    if (key.unit !== null && !policy.units.find(key.unit))
      refuse("not-found", "There is no such unit.");
    return [removalKeepingRestriction(policy, key, caller.at)];
  });
}
