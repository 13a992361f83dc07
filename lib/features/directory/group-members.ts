import { and, eq, ne } from "drizzle-orm";
import { z } from "zod";
import { among } from "@/db/bulk";
import { groupGrants, groupMembers, groupRoles, groups } from "@/db/schema/directory";
import { isActive } from "@/lib/engine/model/types";
import type { User } from "@/lib/engine/model/types";
import { searchedTextsOf } from "@/lib/features/policy/users";
import { filterInSlices, pageOf, searchFor, sortedBy } from "@/lib/features/views/paging";
import type { Page, Query } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";
import { byRoleAndUnit, roleAtUnit } from "./group-list";
import type { RoleAtUnit } from "./group-list";

interface GroupMember {
  readonly user: User;
  readonly isActive: boolean;
  /** The group's roles that they did not get, or that were taken from them. */
  readonly withheld: readonly RoleAtUnit[];
}

export interface GroupView {
  readonly name: string;
  readonly gives: readonly RoleAtUnit[];
  readonly size: number;
  readonly members: Page<GroupMember>;
}

export async function viewGroup(
  { store: { db }, policy, at }: Caller,
  id: string,
  query: Query,
): Promise<GroupView | null> {
  if (!z.guid().safeParse(id).success) return null;
  const [group] = await db.select().from(groups).where(eq(groups.id, id));
  if (!group) return null;
  const mappings = await db.select().from(groupRoles).where(eq(groupRoles.group, id));
  const rows = await db
    .select({ user: groupMembers.user })
    .from(groupMembers)
    .where(eq(groupMembers.group, id));
  const all = policy.users.sortedAmong(new Set(rows.map(({ user }) => user)));
  const matches = searchFor(query.q);
  const found = await filterInSlices(all, (user) => matches(...searchedTextsOf(user)));
  const sorted = await sortedBy(found, query.sort, {
    name: ({ name, displayName }) => displayName ?? name,
    department: ({ department }) => department,
  });
  const page = pageOf(sorted, query.page, (user) => user);
  const isOnPage = among(
    groupGrants.user,
    page.rows.map((user) => user.id),
  );
  const notGiven = await db
    .select()
    .from(groupGrants)
    .where(and(isOnPage, ne(groupGrants.state, "given")));
  const gives = mappings.flatMap((mapping) => roleAtUnit(policy, mapping)).sort(byRoleAndUnit);
  const memberOf = (user: User): GroupMember => ({
    user,
    isActive: isActive(user, at),
    withheld: gives.filter(({ role, unit }) =>
      notGiven.some(
        (grant) =>
          grant.user === user.id && grant.role === role.id && grant.unit === (unit?.id ?? null),
      ),
    ),
  });
  return {
    name: group.name,
    gives,
    size: all.length,
    members: { ...page, rows: page.rows.map(memberOf) },
  };
}
