// What changing the tree of units means for groups.
import { eq } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { groupGrants, groupRoles, groups } from "@/db/schema/directory";
import { plural } from "@/lib/base/plural";
import type { Outcome } from "@/lib/engine/changes/apply";
import { assignmentKey } from "@/lib/engine/facts/keys";
import { quote } from "@/lib/engine/model/names";
import type { Id } from "@/lib/engine/model/types";
import { decideFor } from "@/lib/store/actor";
import type { Committed } from "@/lib/store/commit";
import type { FollowUpAuthority } from "@/lib/store/hooks";
import type { Version, WriteTransaction } from "@/lib/store/store";
import { inTurn } from "./mapped-roles";
import { refusalsOf, syncGroups } from "./sync-groups";
import type { GroupGrant } from "./sync-groups";

const MAX_LISTED = 10;

/** A mapping is deleted with its unit, since without one it would give the role everywhere. */
export async function lostMappingNotices(
  _version: Version,
  { before, effects }: Outcome,
  db: Queries,
): Promise<string[]> {
  const deleted = effects.flatMap(({ kind, before, after }) =>
    kind === "unit" && before && !after ? before.id : [],
  );
  if (deleted.length === 0) return [];
  const mappings = await db
    .select({ group: groups.name, role: groupRoles.role, unit: groupRoles.unit })
    .from(groupRoles)
    .innerJoin(groups, eq(groups.id, groupRoles.group))
    .where(among(groupRoles.unit, deleted))
    .orderBy(groups.nameKey, groupRoles.role, groupRoles.unit);
  const nameOf = (id: Id | null): string => quote(before.findName(id ?? 0) ?? "");
  const listed = mappings
    .slice(0, MAX_LISTED)
    .map(
      ({ group, role, unit }) =>
        `The group ${quote(group)} no longer gives ${nameOf(role)} at ${nameOf(unit)}: the mapping is deleted with the unit.`,
    );
  const more = mappings.length - listed.length;
  return more > 0
    ? [...listed, `${plural(more, "more mapping is", "more mappings are")} deleted.`]
    : listed;
}

/** If the outcome moves a unit: the withheld grants that no rule forbids afterwards. */
async function freedByMove(db: Queries, { after, effects, at }: Outcome): Promise<GroupGrant[]> {
  const moves = effects.some(
    ({ kind, before, after }) =>
      kind === "unit" && before && after && before.parent !== after.parent,
  );
  if (!moves || !after.rules.all().some(({ scope }) => scope === "same-unit")) return [];
  const withheld = (await db.select().from(groupGrants).where(eq(groupGrants.state, "withheld")))
    // A preview's outcome may delete what the tables still refer to.
    .filter(({ user, role, unit }) =>
      [user, role, unit].every((id) => id === null || after.has(id)),
    )
    .sort(inTurn);
  const refusals = refusalsOf({ policy: after, at }, withheld);
  return withheld.filter((grant) => !refusals.has(assignmentKey(grant)));
}

export async function freedGrantNotices(
  _version: Version,
  outcome: Outcome,
  db: Queries,
): Promise<string[]> {
  const freed = await freedByMove(db, outcome);
  const nameOf = (id: Id): string => quote(outcome.after.findName(id) ?? "");
  const listed = freed.slice(0, MAX_LISTED).map(({ user, role, unit }) => {
    const where = unit === null ? "" : ` at ${nameOf(unit)}`;
    return `${nameOf(user)} also gets ${nameOf(role)}${where}, which a group gives and a rule no longer forbids.`;
  });
  const more = freed.length - listed.length;
  return more > 0 ? [...listed, `Groups also give ${plural(more, "more withheld role")}.`] : listed;
}

/** The directory knows nothing of a move, so it would send nothing that tries these again. */
export async function giveFreedGrants(
  write: WriteTransaction,
  outcome: Outcome,
  authority: FollowUpAuthority,
): Promise<Committed | null> {
  const users = new Set((await freedByMove(write.tx, outcome)).map(({ user }) => user));
  if (users.size === 0) return null;
  const { actor, needs } = authority;
  // The same change may have ended its author's appointment. The roles then stay withheld.
  if ("user" in actor && !decideFor(write.policy, actor, needs, write.at).allowed) return null;
  const reason = "Tried withheld roles again, after a unit was moved";
  return syncGroups(write, { ...authority, reason }, [...users]);
}
