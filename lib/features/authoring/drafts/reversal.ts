// The changes that revert a trail entry, except for assignments that the directory controls.
import { eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { deactivations } from "@/db/schema/directory";
import { trailEntries } from "@/db/schema/trail";
import { plural } from "@/lib/base/plural";
import { reversalOf } from "@/lib/engine/changes/revert";
import type { PastEffect } from "@/lib/engine/changes/revert";
import { hasPeriod } from "@/lib/engine/facts/defaults";
import { assignmentKey } from "@/lib/engine/facts/keys";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import { PROVISIONER } from "@/lib/engine/model/built-ins";
import type { Change } from "@/lib/engine/model/changes";
import { refuse } from "@/lib/engine/model/refusal";
import type { Effect } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { grantsOf } from "@/lib/features/directory/sync-groups";
import { givenByGroupsAt } from "@/lib/features/directory/group-assignments";
import { reusedAccounts } from "@/lib/features/directory/restore-limits";
import { readProtectedUsers } from "@/lib/features/files/protected-users";
import type { Entry } from "@/lib/store/trail-entry";
import { findEntry, partsWhere } from "@/lib/store/trail-read";

export interface Reversal {
  /** The revision that the entry made. */
  readonly revision: number;
  changesFor(policy: Policy): Change[];
  /** The assignments that are restored as group grants, not as direct assignments. */
  readonly grants: readonly AssignmentKey[];
  readonly notices: readonly string[];
}

const FOLLOWS_DIRECTORY =
  "This change came from the directory, which would not know that it was reverted. Undo it there, or map the group again.";

export async function isDeactivation(db: Queries, { revision }: Entry): Promise<boolean> {
  return (await db.$count(deactivations, eq(deactivations.revision, revision ?? 0))) > 0;
}

/**
 * Whether only the directory may undo the entry. A deactivation is the exception, because it also
 * removes what people assigned.
 */
export async function isDirectorysOwn(db: Queries, entry: Entry): Promise<boolean> {
  return entry.actorRoles.includes(PROVISIONER) && !(await isDeactivation(db, entry));
}

/**
 * A direct copy of an assignment that a group gave would outlast the membership. So such an
 * assignment is restored as the group's, or not at all.
 */
async function apartFromGroups(
  db: Queries,
  revision: number,
  all: readonly PastEffect[],
): Promise<{ kept: PastEffect[]; grants: AssignmentKey[] }> {
  const wasGiven = await givenByGroupsAt(db, revision - 1);
  const groupsOwn = ({ kind, before }: Effect): AssignmentKey | null =>
    kind === "assignment" && before && wasGiven.has(assignmentKey(before))
      ? { user: before.user, role: before.role, unit: before.unit }
      : null;
  const stored = await grantsOf(
    db,
    all.flatMap(({ effect }) => groupsOwn(effect)?.user ?? []),
  );
  const states = new Map(stored.map((grant) => [assignmentKey(grant), grant.state]));
  function mayReturn({ kind, before, after }: Effect): boolean {
    if (kind !== "assignment" || !before || !wasGiven.has(assignmentKey(before))) return true;
    const state = states.get(assignmentKey(before));
    // An assignment that is restored with a period would count as direct.
    return after ? state === "given" : state === "removed" && !hasPeriod(before);
  }
  const kept = all.filter(({ effect }) => mayReturn(effect));
  return { kept, grants: kept.flatMap(({ effect }) => groupsOwn(effect) ?? []) };
}

export async function planReversal(db: Queries, live: Policy, sequence: number): Promise<Reversal> {
  const entry = await findEntry(db, sequence);
  if (!entry) return refuse("not-found", `The trail has no entry ${sequence}.`);
  const { revision } = entry;
  if (!revision || entry.via === "system")
    return refuse("invalid", "Only a change to the policy can be reverted.");
  if (await isDirectorysOwn(db, entry)) refuse("invalid", FOLLOWS_DIRECTORY);
  if ((await reusedAccounts(db, [revision])).length > 0)
    refuse("invalid", "The directory has given this account to another person since.");
  const all: PastEffect[] = [];
  for await (const { effects, ref } of partsWhere(db, eq(trailEntries.sequence, sequence)))
    for (const effect of effects) all.push({ effect, ref });
  const { kept, grants } = await apartFromGroups(db, revision, all);
  if (kept.length === 0) refuse("invalid", FOLLOWS_DIRECTORY);

  const addsUsers = kept.some(({ effect }) => effect.kind === "user" && !effect.before);
  const protectedUsers = addsUsers ? await readProtectedUsers(db, live) : undefined;
  /** A user whom the entry added may have acted since, or now be managed by the directory. */
  function spareProtectedUsers(policy: Policy, change: Change): Change[] {
    const user = change.op === "deleteUser" && policy.users.match(change.user);
    if (!user || !protectedUsers) return [change];
    if (protectedUsers.listed.has(user.id)) return [];
    return [
      {
        op: protectedUsers.haveActed.has(user.id) ? "offboardUser" : "deleteUser",
        user: user.name,
      },
    ];
  }
  const leftOut = all.length - kept.length;
  return {
    revision,
    grants,
    changesFor: (policy) =>
      reversalOf(policy, kept).flatMap((change) => spareProtectedUsers(policy, change)),
    notices:
      leftOut > 0
        ? [
            `${plural(leftOut, "assignment")} that groups gave ${leftOut === 1 ? "is" : "are"} left to the directory.`,
          ]
        : [],
  };
}
