// What users' groups would give them.
import { eq } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { directoryUsers, groupMembers, groupRoles } from "@/db/schema/directory";
import { assignmentKey } from "@/lib/engine/facts/keys";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import type { Id } from "@/lib/engine/model/types";

/** A group gives a role at a unit, or with none everywhere. */
export type Mapping = Readonly<typeof groupRoles.$inferSelect>;

/**
 * A role, and its unit, that one of the user's groups is mapped to. It is assigned only while the user is active
 * in the directory.
 */
export interface MappedRole extends AssignmentKey {
  readonly isActive: boolean;
}

const isSameMapping = (a: Mapping, b: Mapping): boolean =>
  a.group === b.group && a.role === b.role && a.unit === b.unit;

/**
 * The roles that the users' groups are mapped to. With `supposing`, as if that mapping were added
 * or removed.
 */
export async function mappedRolesOf(
  db: Queries,
  users: readonly Id[],
  supposing?: { mapping: Mapping; isMapped: boolean },
): Promise<MappedRole[]> {
  const memberships = await db
    .select({ user: groupMembers.user, group: groupMembers.group, active: directoryUsers.active })
    .from(groupMembers)
    .leftJoin(directoryUsers, eq(directoryUsers.user, groupMembers.user))
    .where(among(groupMembers.user, users));
  const mappingsOf = new Map(memberships.map(({ group }) => [group, [] as Mapping[]]));
  const stored = await db
    .select()
    .from(groupRoles)
    .where(among(groupRoles.group, [...mappingsOf.keys()]));
  const mappings = stored.filter(
    (mapping) => !supposing || !isSameMapping(mapping, supposing.mapping),
  );
  if (supposing?.isMapped) mappings.push(supposing.mapping);
  for (const mapping of mappings) mappingsOf.get(mapping.group)?.push(mapping);
  const mapped = memberships.flatMap(({ user, group, active }) =>
    (mappingsOf.get(group) ?? []).map(({ role, unit }) => ({
      user,
      role,
      unit,
      isActive: active !== false,
    })),
  );
  return [...new Map(mapped.map((each) => [assignmentKey(each), each])).values()].sort(inTurn);
}

/** Of two roles that conflict, the first in this order is given. */
export function inTurn(a: AssignmentKey, b: AssignmentKey): number {
  return a.role - b.role || (a.unit ?? 0) - (b.unit ?? 0);
}
