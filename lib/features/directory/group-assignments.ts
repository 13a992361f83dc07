// Finds the assignments that groups gave. Code that copies assignments must check these, because a
// copy would not end when its holder left the group.
import { and, eq, gt, isNull, lte, or, sql } from "drizzle-orm";
import type { Column, SQL } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { groupAssignments, groupGrants } from "@/db/schema/directory";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import type { Id } from "@/lib/engine/model/types";
import type { WriteTransaction } from "@/lib/store/store";

interface GroupAssignmentFilter {
  readonly users?: readonly Id[];
  /** Only assignments that the user also holds directly. */
  readonly alsoOwn?: true;
}

/** Aggregates the keys into one value, because there may be a row for every assignment. */
function keysIn({ user, role, unit }: Record<keyof AssignmentKey, Column>): SQL<string | null> {
  return sql`string_agg(concat_ws(' ', ${user}, ${role}, ${unit}), ',')`;
}

/** The assignments that groups give now, by `assignmentKey`. */
export async function givenByGroups(
  db: Queries,
  { users, alsoOwn }: GroupAssignmentFilter = {},
): Promise<ReadonlySet<string>> {
  const { user, state, isOwn } = groupGrants;
  const [row] = await db
    .select({ keys: keysIn(groupGrants) })
    .from(groupGrants)
    .where(and(eq(state, "given"), users && among(user, users), alsoOwn && eq(isOwn, true)));
  return new Set(row?.keys?.split(","));
}

/** The assignments that groups gave at an earlier revision, by `assignmentKey`. */
export async function givenByGroupsAt(db: Queries, revision: number): Promise<ReadonlySet<string>> {
  const { since, until } = groupAssignments;
  const [row] = await db
    .select({ keys: keysIn(groupAssignments) })
    .from(groupAssignments)
    .where(and(lte(since, revision), or(isNull(until), gt(until, revision))));
  return new Set(row?.keys?.split(","));
}

/**
 * Call after these users' grants have changed. Records the revision at which each grant started or
 * ended.
 */
export async function recordGroupAssignments(
  { tx, revision }: Pick<WriteTransaction, "tx" | "revision">,
  users: readonly Id[],
): Promise<void> {
  if (users.length === 0) return;
  // A join never matches a null, so 0 stands for no unit.
  await tx.execute(sql`
    with given as (select user_id, role_id, coalesce(unit_id, 0) as unit_id from group_grants
      where state = 'given' and user_id = any(${sql.param(users)})),
    open as (select id, user_id, role_id, coalesce(unit_id, 0) as unit_id from group_assignments
      where until_revision is null and user_id = any(${sql.param(users)})),
    differing as (select * from given full join open using (user_id, role_id, unit_id)
      where given.user_id is null or open.id is null),
    ended as (update group_assignments set until_revision = ${revision} where id in (select id from differing))
    insert into group_assignments (user_id, role_id, unit_id, since_revision)
    select user_id, role_id, nullif(unit_id, 0), ${revision} from differing where id is null`);
}
