// Write hooks that keep group grants and the directory's records in step with the policy.
import { and, eq, ne, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { directoryUsers, groupGrants, groupRoles, groups } from "@/db/schema/directory";
import type { Outcome } from "@/lib/engine/changes/apply";
import { hasPeriod } from "@/lib/engine/facts/defaults";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Assignment, Id } from "@/lib/engine/model/types";
import { actorName } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import type { WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { recordGroupAssignments } from "./group-assignments";

function isFor(assignments: readonly AssignmentKey[]): SQL {
  const users = assignments.map(({ user }) => user);
  const roles = assignments.map(({ role }) => role);
  // `in` never matches a null, so 0 stands for no unit.
  const units = assignments.map(({ unit }) => unit ?? 0);
  return sql`(${groupGrants.user}, ${groupGrants.role}, coalesce(${groupGrants.unit}, 0)) in (
    select * from unnest(${sql.param(users)}::int[], ${sql.param(roles)}::int[], ${sql.param(units)}::int[]))`;
}

/**
 * A person's edit overrules a group: the group does not give back a role that a person removed, nor
 * take away one that a person assigned.
 */
export async function overruleGroups(
  write: WriteTransaction,
  { effects, after }: Outcome,
  actor: Actor,
): Promise<void> {
  const removed = effects.flatMap(({ kind, before, after }) =>
    kind === "assignment" && before && !after ? before : [],
  );
  const stated = effects.flatMap(({ kind, after }) =>
    kind === "assignment" && after ? after : [],
  );
  // Sending a large import's assignments takes seconds, and most installations have no groups.
  const mayHaveGrants =
    effects.length < 1000 || (await write.tx.select().from(groupGrants).limit(1)).length > 0;
  const overruled: Id[] = [];
  async function mark(
    assignments: Assignment[],
    where: SQL | undefined,
    set: Partial<typeof groupGrants.$inferInsert>,
  ): Promise<void> {
    if (assignments.length === 0 || !mayHaveGrants) return;
    const marked = write.tx
      .update(groupGrants)
      .set(set)
      .where(and(where, isFor(assignments)));
    for (const { user } of await marked.returning({ user: groupGrants.user })) overruled.push(user);
  }
  await mark(removed, undefined, {
    state: "removed",
    reason: `Removed by ${actorName(write.policy, actor)}.`,
  });
  // Reassigning exactly what the group gave undoes the removal, and does not make the assignment
  // direct.
  const restored = stated.filter((assignment) => !hasPeriod(assignment));
  await mark(restored, eq(groupGrants.state, "removed"), { state: "given", reason: null });
  await mark(stated, ne(groupGrants.state, "given"), {
    state: "given",
    reason: null,
    isOwn: true,
    ownFrom: null,
    ownUntil: null,
  });
  // A deleted unit's grants have gone with it, and so were not there to be marked.
  const atDeletedUnits = removed.filter(({ unit }) => unit !== null && !after.units.find(unit));
  await recordGroupAssignments(write, [...overruled, ...atDeletedUnits.map(({ user }) => user)]);
}

/** The users keep these roles, but from now on only for as long as a group gives them. */
export async function leaveToGroups(
  write: WriteTransaction,
  actor: Actor,
  keys: readonly AssignmentKey[],
): Promise<void> {
  if (keys.length === 0) return;
  await write.tx
    .update(groupGrants)
    .set({ isOwn: false, ownFrom: null, ownUntil: null })
    .where(isFor(keys));
  await appendEvent(write, actor, {
    kind: "directory-changed",
    variant: "left-to-groups",
    assignmentCount: keys.length,
  });
}

/**
 * Makes a deleted user who is enabled again visible to the directory. Otherwise the directory could
 * never remove their access.
 */
export async function relistEnabled({ tx }: WriteTransaction, { effects }: Outcome): Promise<void> {
  const enabled = effects.flatMap(({ kind, before, after }) =>
    kind === "user" && before?.enabled === false && after?.enabled ? after.id : [],
  );
  if (enabled.length > 0)
    await tx
      .delete(directoryUsers)
      .where(and(eq(directoryUsers.deleted, true), among(directoryUsers.user, enabled)));
}

/**
 * Refuses to delete a mapped role. Merging it into another role would turn group grants into
 * permanent assignments.
 */
export async function refuseDeletingMappedRoles(
  tx: Queries,
  { before, effects }: Outcome,
): Promise<void> {
  const deleted = effects.flatMap(
    (effect) => (effect.kind === "role" && !effect.after && effect.before?.id) || [],
  );
  if (deleted.length === 0) return;
  const [mapping] = await tx
    .select({ group: groups.name, role: groupRoles.role })
    .from(groupRoles)
    .innerJoin(groups, eq(groups.id, groupRoles.group))
    .where(among(groupRoles.role, deleted));
  if (!mapping) return;
  const role = quote(before.roles.get(mapping.role).name);
  refuse(
    "invalid",
    `The group ${quote(mapping.group)} gives ${role}. Remove that mapping, under Directory, first.`,
  );
}
