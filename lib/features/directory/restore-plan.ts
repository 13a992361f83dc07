// Plans giving back what deactivations removed. Changes that people have made since then are kept.
import { and, eq, isNotNull, max } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { apiKeys } from "@/db/schema/applications";
import { deactivations } from "@/db/schema/directory";
import { users } from "@/db/schema/policy";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { keyOf, assignmentKey } from "@/lib/engine/facts/keys";
import type { PathTo } from "@/lib/engine/facts/kinds";
import { state } from "@/lib/engine/facts/stating";
import { PROVISIONER } from "@/lib/engine/model/built-ins";
import type { Change } from "@/lib/engine/model/changes";
import { accountFor } from "@/lib/engine/model/exhaustive";
import { leaverIn } from "@/lib/engine/model/facts";
import { hasEnded, hasLeft } from "@/lib/engine/model/types";
import type { Assignment, Effect, Exception, Id, Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import type { PolicyAt } from "@/lib/features/views/paging";
import { changesTouching } from "@/lib/store/trail-read";
import { isRestorable } from "./deactivations";
import type { Deactivation } from "./deactivations";
import { mappedRolesOf } from "./mapped-roles";
import { reusedAccounts, revokedByReviews } from "./restore-limits";
import { grantsOf, planGroupSync } from "./sync-groups";
import type { GroupGrant, GroupSyncPlan } from "./sync-groups";

export type Obstacle = "deactivated-again" | "disabled-since" | "another-person";

export interface RestorePlan extends GroupSyncPlan {
  readonly restored: readonly Deactivation[];
  readonly leftOut: ReadonlyMap<Id, Obstacle>;
  readonly keys: readonly (typeof apiKeys.$inferSelect)[];
}

interface History {
  /** What each deactivation did, by its revision. */
  readonly effects: Map<number, Effect[]>;
  /**
   * The last revision in which someone other than the directory changed each fact, and disabled
   * each user.
   */
  readonly decided: Map<string, number>;
  readonly disabled: Map<Id, number>;
}

async function historyOf(
  db: Queries,
  chosen: readonly Deactivation[],
  applications: readonly Id[],
  upTo: number,
): Promise<History> {
  const history: History = {
    effects: new Map(chosen.map(({ revision }) => [revision, []])),
    decided: new Map(),
    disabled: new Map(),
  };
  const subjects = [...chosen.map(({ user }) => user), ...applications];
  for await (const part of changesTouching(
    db,
    subjects,
    (chosen[0]?.revision ?? Infinity) - 1,
    upTo,
  )) {
    const revision = part.revision ?? 0;
    history.effects.get(revision)?.push(...part.effects);
    if (part.actorRoles.includes(PROVISIONER)) continue;
    for (const effect of part.effects) {
      history.decided.set(keyOf(effect), revision);
      history.disabled.set(leaverIn(effect) ?? 0, revision);
    }
  }
  return history;
}

function assignAgain(policy: Policy, held: Assignment): Change {
  const except = held.except.filter((id) => policy.has(id));
  return { op: "assignUser", ...state("assignment", { ...held, except }, policy.nameOf) };
}

function exceptAgain(policy: Policy, exception: Exception): Change[] {
  const rule = policy.rules.find(exception.rule);
  if (!rule) return [];
  const covers = exception.covers.filter((member) => rule.members.includes(member));
  return [{ op: "grantException", ...state("exception", { ...exception, covers }, policy.nameOf) }];
}

function grantOf(
  { user, role, unit }: Assignment,
  isOwn: boolean,
  from: Instant | null,
  until: Instant | null,
): GroupGrant {
  const dateOf = (instant: Instant | null): Date | null =>
    instant === null ? null : new Date(instant);
  return {
    user,
    role,
    unit,
    state: "given",
    reason: null,
    isOwn,
    ownFrom: dateOf(from),
    ownUntil: dateOf(until),
  };
}

// What a deactivation takes from a user.
accountFor<PathTo<"user">>({
  "user.manager": "never taken",
  "role.owner": "given back, unless the role has another owner",
  "assignment.user": "given back, unless it has ended, its role or unit is gone, or it was revoked",
  "exception.user": "given back, unless it has ended",
});

/**
 * The changes that undo one effect of a deactivation. Also updates `grants` with the group's former
 * share in the assignment.
 */
function undo(
  { policy, at }: PolicyAt,
  { taken }: Deactivation,
  effect: Effect,
  grants: Map<string, GroupGrant>,
  revoked: ReadonlySet<string>,
): Change[] {
  const { kind, before } = effect;
  if (kind === "exception")
    return before && !hasEnded(before, at) ? exceptAgain(policy, before) : [];
  if (kind === "role") {
    const role = policy.roles.find(before?.id ?? 0);
    if (role?.owner !== null || !before?.owner) return [];
    return [{ op: "setRoleOwner", role: role.name, owner: policy.users.get(before.owner).name }];
  }
  if (kind !== "assignment" || !before || hasEnded(before, at)) return [];
  if (!policy.has(before.role) || (before.unit !== null && !policy.has(before.unit))) return [];
  const key = assignmentKey(before);
  const given = taken.grants.find(
    ({ role, unit = null }) => role === before.role && unit === before.unit,
  );
  if (revoked.has(key)) {
    if (given && grants.get(key)?.state !== "given")
      grants.set(key, {
        ...grantOf(before, false, null, null),
        state: "removed",
        reason: "Revoked in an access review.",
      });
    return [];
  }
  if (given) grants.set(key, grantOf(before, given.isOwn, given.ownFrom, given.ownUntil));
  else if (grants.get(key)?.state === "given") {
    // A group has given the role since. Record the old assignment as direct, so that it stays when
    // the user leaves that group.
    grants.set(key, grantOf(before, true, before.from, before.until));
    return [assignAgain(policy, { ...before, from: null, until: null })];
  } else grants.delete(key);
  return [assignAgain(policy, before)];
}

/** `revisions` name the deactivations. */
export async function planRestore(
  db: Queries,
  snapshot: PolicyAt & { readonly revision: number },
  revisions: readonly number[],
): Promise<RestorePlan> {
  const { policy, at } = snapshot;
  const rows = await db
    .select()
    .from(deactivations)
    .where(and(among(deactivations.revision, revisions), isRestorable))
    .orderBy(deactivations.revision);
  // A confirmed leaver is restored only alone, and not by a proposal or page from before that.
  const isOnePerson = rows.every(({ user }) => user === rows[0]?.user);
  const chosen = rows.filter(
    ({ user, revision, state }) =>
      revision <= snapshot.revision &&
      policy.users.find(user) &&
      (isOnePerson || state !== "confirmed"),
  );
  if (chosen.length === 0)
    return {
      changes: [],
      put: [],
      gone: [],
      withheld: [],
      restored: [],
      leftOut: new Map(),
      keys: [],
    };
  const states = await db
    .select({
      user: users.id,
      disabledBy: users.disabledBy,
      last: max(deactivations.revision),
    })
    .from(users)
    .innerJoin(deactivations, and(eq(deactivations.user, users.id), isRestorable))
    .where(
      among(
        users.id,
        chosen.map(({ user }) => user),
      ),
    )
    .groupBy(users.id);
  const stateOf = new Map(states.map((state) => [state.user, state]));
  const keys = await db
    .select()
    .from(apiKeys)
    .where(
      and(
        among(
          apiKeys.id,
          chosen.flatMap(({ taken }) => taken.keys),
        ),
        isNotNull(apiKeys.revokedAt),
      ),
    )
    .orderBy(apiKeys.id);
  const applications = keys.map(({ application }) => application);
  const history = await historyOf(db, chosen, applications, snapshot.revision);
  const chosenRevisions = chosen.map(({ revision }) => revision);
  const revoked = await revokedByReviews(db, chosenRevisions);

  const leftOut = new Map<Id, Obstacle>();
  for (const { user, revision } of chosen) {
    const { last } = stateOf.get(user) ?? {};
    if (!history.effects.has(last ?? 0)) leftOut.set(user, "deactivated-again");
    if ((history.disabled.get(user) ?? 0) > revision || hasLeft(policy.users.find(user), at))
      leftOut.set(user, "disabled-since");
  }
  for (const user of await reusedAccounts(db, chosenRevisions)) leftOut.set(user, "another-person");
  const restored = chosen.filter(({ user }) => !leftOut.has(user));
  const people = [...new Set(restored.map(({ user }) => user))];
  const stored = await grantsOf(db, people);
  const grants = new Map(stored.map((grant) => [assignmentKey(grant), grant]));
  const first = people
    .filter((user) => stateOf.get(user)?.disabledBy === "directory")
    .map((user): Change => ({
      op: "updateUser",
      user: policy.users.get(user).name,
      enabled: true,
    }));
  // If someone was deactivated twice, undo only the first removal of each fact. The second removed
  // only what their groups had given again.
  const undone = new Set<string>();
  for (const deactivation of restored) {
    for (const effect of history.effects.get(deactivation.revision) ?? []) {
      const key = keyOf(effect);
      const isDecided =
        effect.kind !== "role" && (history.decided.get(key) ?? 0) > deactivation.revision;
      if (isDecided || undone.has(key)) continue;
      undone.add(key);
      first.push(...undo(snapshot, deactivation, effect, grants, revoked));
    }
  }

  // Then apply their current groups, so that a group that they have left takes its role back.
  const wanted = (await mappedRolesOf(db, people)).map((each) => ({ ...each, isActive: true }));
  const plan = planGroupSync(
    { policy: simulateChanges(policy, first, { name: "" }, at).after, at },
    [...grants.values()],
    wanted,
  );
  for (const grant of plan.gone) grants.delete(assignmentKey(grant));
  for (const grant of plan.put) grants.set(assignmentKey(grant), grant);
  const takenIn = new Map(
    restored.flatMap(({ revision, taken }) => taken.keys.map((id) => [id, revision])),
  );
  return {
    changes: [...first, ...plan.changes],
    put: [...grants.values()],
    gone: stored,
    withheld: plan.withheld,
    restored,
    leftOut,
    keys: keys.filter(
      ({ id, application, expiresAt }) =>
        // Disabling the service account would have revoked the key for good.
        (history.disabled.get(application) ?? 0) < (takenIn.get(id) ?? 0) &&
        policy.users.find(application)?.enabled &&
        !(expiresAt && expiresAt.getTime() <= at),
    ),
  };
}
