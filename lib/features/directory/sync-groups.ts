// Turns group memberships into assignments, and records which assignments came from groups.
import { among, deleteRows, putRows } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { groupGrants } from "@/db/schema/directory";
import { applyChanges, simulateChanges } from "@/lib/engine/changes/apply";
import { hasPeriod, isUnlimited, withDefaults } from "@/lib/engine/facts/defaults";
import { assignmentKey } from "@/lib/engine/facts/keys";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import type { FieldFor } from "@/lib/engine/facts/kinds";
import { stateKey } from "@/lib/engine/facts/stating";
import type { StatedKey } from "@/lib/engine/facts/stating";
import type { Change } from "@/lib/engine/model/changes";
import { accountFor } from "@/lib/engine/model/exhaustive";
import { isoOf } from "@/lib/engine/model/instants";
import { hasEnded, isActive } from "@/lib/engine/model/types";
import type { Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { liftsRestriction } from "@/lib/engine/validation/lifted-restrictions";
import type { PolicyAt } from "@/lib/features/views/paging";
import { commitInWrite } from "@/lib/store/commit";
import type { ChangeRequest, Committed } from "@/lib/store/commit";
import type { WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { recordGroupAssignments } from "./group-assignments";
import { mappedRolesOf } from "./mapped-roles";
import type { MappedRole } from "./mapped-roles";

export type GroupGrant = typeof groupGrants.$inferSelect;

export interface GroupSyncPlan {
  readonly changes: readonly Change[];
  readonly put: readonly GroupGrant[];
  readonly gone: readonly GroupGrant[];
  /** The grants that are newly withheld. */
  readonly withheld: readonly GroupGrant[];
}

const NOBODY = { name: "" };
const namesOf = (policy: Policy, key: AssignmentKey): StatedKey<"assignment"> =>
  stateKey("assignment", key, policy.nameOf);

export function grantsOf(db: Queries, users: readonly Id[]): Promise<GroupGrant[]> {
  return db.select().from(groupGrants).where(among(groupGrants.user, users));
}

// A group lifts the period of an assignment, and leaves its restrictions alone. `planRestore` does
// the same.
accountFor<FieldFor<"assignment", "period">>({
  from: "kept in ownFrom while a group gives the role",
  until: "kept in ownUntil while a group gives the role",
});

/** Removes what the group gave, and keeps any period for which the user holds the role directly. */
function takeBack({ policy, at }: PolicyAt, grant: GroupGrant): Change[] {
  const held = policy.findAssignment(grant);
  if (!held || grant.state !== "given") return [];
  const from = Math.max(held.from ?? -Infinity, grant.ownFrom?.getTime() ?? -Infinity);
  const until = Math.min(held.until ?? Infinity, grant.ownUntil?.getTime() ?? Infinity);
  const names = namesOf(policy, grant);
  if (!grant.isOwn || until <= Math.max(from, at)) return [{ op: "deassignUser", ...names }];
  const limit = (instant: number): string | null =>
    Number.isFinite(instant) ? isoOf(instant) : null;
  return [{ op: "assignUser", ...names, from: limit(from), until: limit(until) }];
}

function give(policy: Policy, key: AssignmentKey): Change {
  return { op: "assignUser", ...namesOf(policy, key), from: null, until: null };
}

/** Whether giving the role would undo a restriction on the same role, held above or below. */
function wouldLiftRestriction(policy: Policy, { user, role, unit }: AssignmentKey): boolean {
  const held = policy.findAssignment({ user, role, unit });
  if (held && !hasPeriod(held)) return false;
  const given = held ?? { ...withDefaults("assignment", { user, role }), unit };
  return liftsRestriction(policy, given, "same-role");
}

const RESTRICTED = "It would lift a restriction on the same role, held above or below it.";

/**
 * The reason for each role that can't be assigned. A conflict involves only one user, so roles are
 * tried one by one only for users who have a conflict.
 */
export function refusalsOf(
  { policy, at }: PolicyAt,
  keys: readonly AssignmentKey[],
): Map<string, string> {
  const attempt = (
    tried: readonly AssignmentKey[],
  ): ReturnType<typeof simulateChanges>["problems"] =>
    simulateChanges(
      policy,
      tried.map((key) => give(policy, key)),
      NOBODY,
      at,
    ).problems;
  const troubled = new Map(
    attempt(keys).map(({ violation }) => [violation?.user.id, [] as AssignmentKey[]]),
  );
  const refusals = new Map<string, string>();
  for (const key of keys) {
    const taken = troubled.get(key.user);
    // Rules are not checked for a disabled user, so a role given now could make it impossible to
    // enable them again.
    const reason = !isActive(policy.users.get(key.user), at)
      ? "The user is disabled."
      : wouldLiftRestriction(policy, key)
        ? RESTRICTED
        : taken && attempt([...taken, key])[0]?.message;
    if (reason) refusals.set(assignmentKey(key), reason);
    else taken?.push(key);
  }
  return refusals;
}

const WAS_LIMITED = "It had a period or a restriction when they were deactivated.";

/**
 * Keeps a person's removal or limit for as long as the membership lasts. Otherwise deactivating and
 * reactivating the user would lift it.
 */
function keptWhileInactive(before: Policy, grant: GroupGrant): GroupGrant | [] {
  const held = before.findAssignment(grant);
  const isLimited =
    grant.state === "withheld"
      ? wouldLiftRestriction(before, grant)
      : grant.state === "given" && held && !isUnlimited("assignment", { ...held, unit: null });
  if (grant.state !== "removed" && !isLimited) return [];
  const reason = isLimited ? WAS_LIMITED : grant.reason;
  return { ...grant, state: "removed", reason, isOwn: false, ownFrom: null, ownUntil: null };
}

/**
 * Plans the changes that bring the users' assignments into line with `wanted`. Removals come first,
 * and are never refused.
 */
export function planGroupSync(
  snapshot: PolicyAt,
  stored: readonly GroupGrant[],
  wanted: readonly MappedRole[],
  before = snapshot.policy,
): GroupSyncPlan {
  const { policy, at } = snapshot;
  const grants = new Map(stored.map((grant) => [assignmentKey(grant), grant]));
  const activity = new Map(wanted.map((key) => [assignmentKey(key), key.isActive]));
  const gone = stored.filter((grant) => !activity.get(assignmentKey(grant)));
  const kept = gone.flatMap((grant) =>
    activity.has(assignmentKey(grant)) ? keptWhileInactive(before, grant) : [],
  );
  const removals = gone.flatMap((grant) => takeBack(snapshot, grant));
  const open = wanted.filter(
    (key) => key.isActive && (grants.get(assignmentKey(key))?.state ?? "withheld") === "withheld",
  );
  const refusals = refusalsOf(
    { policy: applyChanges(policy, removals, NOBODY, at).after, at },
    open,
  );

  const put = open.map((key): GroupGrant => {
    const reason = refusals.get(assignmentKey(key)) ?? null;
    const held = policy.findAssignment(key);
    const own = held && !hasEnded(held, at) ? held : undefined;
    const [ownFrom = null, ownUntil = null] = [own?.from, own?.until].map((each) =>
      typeof each === "number" ? new Date(each) : null,
    );
    const { user, role, unit } = key;
    return {
      user,
      role,
      unit,
      state: reason ? "withheld" : "given",
      reason,
      isOwn: own !== undefined,
      ownFrom,
      ownUntil,
    };
  });
  return {
    changes: [
      ...removals,
      ...put.filter(({ state }) => state === "given").map((key) => give(policy, key)),
    ],
    put: [...kept, ...put],
    gone,
    withheld: put.filter(
      (grant) => grant.state === "withheld" && !grants.has(assignmentKey(grant)),
    ),
  };
}

const MAX_NOTED = 20;

/**
 * Commits `first` together with the assignments and removals that the users' groups now call for.
 */
export async function syncGroups(
  write: WriteTransaction,
  authority: Omit<ChangeRequest, "changes">,
  users: readonly Id[],
  first: readonly Change[] = [],
): Promise<Committed> {
  const { tx, at } = write;
  const policy =
    first.length > 0 ? applyChanges(write.policy, first, NOBODY, at).after : write.policy;
  const plan = planGroupSync(
    { policy, at },
    await grantsOf(tx, users),
    await mappedRolesOf(tx, users),
    write.policy,
  );
  return commitPlan(
    write,
    { ...authority, source: "directory" },
    { ...plan, changes: [...first, ...plan.changes] },
  );
}

export async function commitPlan(
  write: WriteTransaction,
  authority: Omit<ChangeRequest, "changes">,
  { changes, put, gone, withheld }: GroupSyncPlan,
): Promise<Committed> {
  const { tx } = write;
  // `isAgreed`: under four eyes, a second administrator has already approved the mappings.
  const committed = await commitInWrite(write, { ...authority, isAgreed: true, changes });
  await deleteRows(tx, groupGrants, gone, ["user", "role", "unit"]);
  await putRows(tx, groupGrants, put, ["user", "role", "unit"]);
  await recordGroupAssignments({ tx, revision: committed.revision }, [
    ...new Set([...gone, ...put].map(({ user }) => user)),
  ]);

  const later = { ...write, policy: committed.after };
  for (const { user, role, unit, reason } of withheld.slice(0, MAX_NOTED))
    await appendEvent(later, authority.actor, {
      kind: "directory-withheld",
      user: namedIn(later.policy.users, user),
      role: namedIn(later.policy.roles, role),
      ...(unit !== null && { unit: namedIn(later.policy.units, unit) }),
      explanation: reason ?? "",
    });
  if (withheld.length > MAX_NOTED) {
    const assignmentCount = withheld.length - MAX_NOTED;
    await appendEvent(later, authority.actor, {
      kind: "directory-changed",
      variant: "more-withheld",
      assignmentCount,
    });
  }
  return committed;
}
