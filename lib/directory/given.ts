// What groups gave. Whatever copies assignments must ask, as a copy would not end when its holder left the group.
import { and, eq, sql } from "drizzle-orm";
import { among } from "../../db/bulk";
import type { Queries } from "../../db/connection";
import { groupGrants } from "../../db/schema/directory";
import { PROVISIONER } from "../engine/built-ins";
import type { Id } from "../engine/model";
import type { Entry } from "../trail/entry";

interface Only {
  readonly users?: readonly Id[];
  /** Those that the user holds apart from any group too. */
  readonly alsoOwn?: true;
}

/** The assignments, by `pairKey`. */
export async function givenByGroups(db: Queries, { users, alsoOwn }: Only = {}): Promise<ReadonlySet<string>> {
  const { user, role, state, isOwn } = groupGrants;
  // As one value, since there may be a row for every assignment.
  const [row] = await db
    .select({ keys: sql<string | null>`string_agg(${user} || ' ' || ${role}, ',')` })
    .from(groupGrants)
    .where(and(eq(state, "given"), users && among(user, users), alsoOwn && eq(isOwn, true)));
  return new Set(row?.keys?.split(","));
}

/** How the reason for an unmapping starts. */
export const UNMAPPED = "Stopped the group";

/** What such an entry took away was a group's to give, and only the directory or a mapping can give it so again. */
export function followsDirectory({ actorRoles, reason }: Pick<Entry, "actorRoles" | "reason">): boolean {
  return actorRoles.includes(PROVISIONER) || reason?.startsWith(`${UNMAPPED} `) === true;
}
