// What pruning must know beside the policy. It is read under the write's lock, since the directory
// may be writing.
import { isNull } from "drizzle-orm";
import { z } from "zod";
import type { Queries } from "@/db/connection";
import { apiKeys } from "@/db/schema/applications";
import { directoryUsers, groupRoles } from "@/db/schema/directory";
import { currentNames, renameInChange } from "@/lib/engine/changes/pins";
import { assignmentKeySchema } from "@/lib/engine/changes/steps";
import type { Step } from "@/lib/engine/changes/steps";
import { assignmentKey } from "@/lib/engine/facts/keys";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import { stateKey } from "@/lib/engine/facts/stating";
import type { Change } from "@/lib/engine/model/changes";
import type { Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { givenByGroups } from "@/lib/features/directory/group-assignments";
import { usersWithHistory } from "@/lib/store/guards";
import { removalOf } from "./prune";
import type { ProtectedUsers } from "./prune";
import { sparedUnits } from "./spared-units";

/**
 * A pruning import's assignments that the files lack, and that groups gave too when it was
 * proposed.
 */
export const pruneSchema = z.strictObject({ disowned: z.array(assignmentKeySchema).readonly() });
export type Prune = z.infer<typeof pruneSchema>;

export async function readProtectedUsers(db: Queries, policy: Policy): Promise<ProtectedUsers> {
  const keys = await db
    .select({ maker: apiKeys.maker })
    .from(apiKeys)
    .where(isNull(apiKeys.revokedAt));
  const haveActed = await usersWithHistory(
    db,
    policy.users.all().map(({ id }) => id),
  );
  const listed = await db.select({ user: directoryUsers.user }).from(directoryUsers);
  return {
    listed: new Set(listed.map(({ user }) => user)),
    fromGroups: await givenByGroups(db),
    alsoOwn: await givenByGroups(db, { alsoOwn: true }),
    mappings: await db.select({ role: groupRoles.role, unit: groupRoles.unit }).from(groupRoles),
    haveActed: new Set(haveActed),
    madeKeys: new Set(keys.flatMap(({ maker }) => maker ?? [])),
  };
}

/**
 * A pruning import that has waited for approval, sparing what it would spare if it were run today.
 */
export async function updatePrune(
  db: Queries,
  policy: Policy,
  step: Step,
  prune: Prune,
): Promise<{ steps: Step[] } & Prune> {
  const protectedUsers = await readProtectedUsers(db, policy);
  const rename = currentNames(step.pins, policy, () => "");
  const disowned: AssignmentKey[] = [];
  function isLeftToGroup(key: AssignmentKey): boolean {
    if (protectedUsers.alsoOwn.has(assignmentKey(key))) disowned.push(key);
    return protectedUsers.fromGroups.has(assignmentKey(key));
  }
  function deletedBy(stored: Change): Id | undefined {
    if (stored.op === "deleteUnit") return policy.units.match(rename("unit", stored.unit))?.id;
    return stored.op === "deleteRole"
      ? policy.roles.match(rename("role", stored.role))?.id
      : undefined;
  }
  const deleted = new Set(step.changes.map(deletedBy));
  const spared = sparedUnits(policy, (id) => deleted.has(id), protectedUsers);
  function today(stored: Change): Change[] {
    if (spared.has(deletedBy(stored) ?? 0)) return [];
    const change = renameInChange(stored, policy, rename);
    const user = "user" in change && policy.users.match(change.user);
    if (!user) return [stored];
    if (stored.op === "deleteUser" || stored.op === "offboardUser")
      return removalOf(policy, user, protectedUsers).map((removal) => ({
        ...removal,
        user: stored.user,
      }));
    if (change.op !== "deassignUser" || stored.op !== "deassignUser") return [stored];
    const role = policy.roles.match(change.role)?.id ?? 0;
    const unit =
      typeof change.unit === "string" ? (policy.units.match(change.unit)?.id ?? 0) : null;
    // One that was stored without a unit would otherwise remove the role at every unit.
    return isLeftToGroup({ user: user.id, role, unit })
      ? []
      : [{ ...stored, unit: stored.unit ?? null }];
  }
  // No group gives these any more, so they go like any other that the files lack.
  const ungrouped = prune.disowned
    .filter((key) => policy.findAssignment(key) && !isLeftToGroup(key))
    .map((key): Change => ({ op: "deassignUser", ...stateKey("assignment", key, policy.nameOf) }));
  const steps = [
    { ...step, changes: ungrouped, pins: [] },
    { ...step, changes: step.changes.flatMap(today) },
  ];
  return { steps, disowned };
}
