// What groups gave, for whatever copies assignments: a copy would not end when its holder left the group.
import { and, eq, sql } from "drizzle-orm";
import type { Queries } from "../../db/connection";
import { groupGrants } from "../../db/schema/directory";
import { PROVISIONER } from "../engine/built-ins";
import type { Entry } from "../trail/entry";

/** By `pairKey`. With `alsoOwn`, only those that the user holds apart from any group too. */
export async function givenByGroups(db: Queries, alsoOwn?: true): Promise<ReadonlySet<string>> {
  const { user, role, state, isOwn } = groupGrants;
  // As one value, since there may be a row for every assignment.
  const [row] = await db
    .select({ keys: sql<string | null>`string_agg(${user} || ' ' || ${role}, ',')` })
    .from(groupGrants)
    .where(and(eq(state, "given"), alsoOwn && eq(isOwn, true)));
  return new Set(row?.keys?.split(","));
}

/** How the reason for an unmapping starts. */
export const UNMAPPED = "Stopped the group";

/** What such an entry took away was a group's to give, and only the directory or a mapping can give it so again. */
export function followsDirectory({ actorRoles, reason }: Pick<Entry, "actorRoles" | "reason">): boolean {
  return actorRoles.includes(PROVISIONER) || reason?.startsWith(`${UNMAPPED} `) === true;
}
