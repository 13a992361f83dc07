import { and, count, eq, exists, or } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { groupGrants, groupMembers, groupRoles, groups } from "@/db/schema/directory";
import { users as userRows } from "@/db/schema/policy";
import { byName } from "@/lib/engine/model/names";
import type { Id, Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { pageOf, pageOfQueried, searchFor, sortedBy } from "@/lib/features/views/paging";
import type { Page, Query } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";
import type { Mapping } from "./mapped-roles";

export interface RoleAtUnit {
  readonly role: Ref;
  /** Null for everywhere. */
  readonly unit: Ref | null;
}

/** Empty if the role or the unit has been deleted since the policy was read. */
export function roleAtUnit(policy: Policy, { role, unit }: Omit<Mapping, "group">): RoleAtUnit[] {
  if (!policy.has(role) || (unit !== null && !policy.has(unit))) return [];
  return [{ role: policy.roles.ref(role), unit: policy.units.refOrNull(unit) }];
}

export const byRoleAndUnit = (a: RoleAtUnit, b: RoleAtUnit): number =>
  byName(a.role, b.role) || byName(a.unit ?? { name: "" }, b.unit ?? { name: "" });

export interface GroupRow {
  readonly id: string;
  readonly name: string;
  readonly members: number;
  readonly gives: readonly RoleAtUnit[];
}

export async function listGroups(
  { store: { db }, policy }: Caller,
  query: Query,
): Promise<Page<GroupRow>> {
  const matches = searchFor(query.q);
  const all = await db
    .select({ id: groups.id, name: groups.name, members: count(groupMembers.user) })
    .from(groups)
    .leftJoin(groupMembers, eq(groupMembers.group, groups.id))
    .groupBy(groups.id);
  const mapped = new Set(
    (await db.selectDistinct({ id: groupRoles.group }).from(groupRoles)).map(({ id }) => id),
  );
  const isShown = (id: string): boolean =>
    query.show === "mapped" ? mapped.has(id) : query.show !== "unmapped" || !mapped.has(id);
  const found = all.filter(({ id, name }) => matches(name) && isShown(id)).sort(byName);
  const sorted = await sortedBy(found, query.sort, { members: ({ members }) => members });
  const page = pageOf(sorted, query.page, (group) => group);
  const ids = page.rows.map(({ id }) => id);
  const mappings = await db.select().from(groupRoles).where(among(groupRoles.group, ids));
  const rows = page.rows.map(({ id, name, members }) => ({
    id,
    name,
    members,
    gives: mappings
      .flatMap((mapping) => (mapping.group === id ? roleAtUnit(policy, mapping) : []))
      .sort(byRoleAndUnit),
  }));
  return { ...page, rows };
}

export interface WithheldRow extends RoleAtUnit {
  readonly user: Ref;
  readonly isRemoved: boolean;
  readonly reason: string | null;
}

export function listWithheld(
  { store: { db }, policy }: Caller,
  page: string | undefined,
): Promise<Page<WithheldRow>> {
  const { user, role, unit, state } = groupGrants;
  // A role that was removed from a disabled user needs no attention, so it is not listed.
  const isEnabled = exists(
    db
      .select()
      .from(userRows)
      .where(and(eq(userRows.id, user), userRows.enabled)),
  );
  return pageOfQueried(
    async ({ limit, offset }) =>
      (
        await db
          .select()
          .from(groupGrants)
          .where(or(eq(state, "withheld"), and(eq(state, "removed"), isEnabled)))
          .orderBy(eq(state, "removed"), user, role, unit)
          .limit(limit)
          .offset(offset)
      )
        .filter((row) => policy.has(row.user))
        .flatMap((row) =>
          roleAtUnit(policy, row).map((withheld) => ({
            ...withheld,
            user: policy.users.ref(row.user),
            isRemoved: row.state === "removed",
            reason: row.reason,
          })),
        ),
    { page },
    10,
  );
}

export function countWithheld(db: Queries): Promise<number> {
  return db.$count(groupGrants, eq(groupGrants.state, "withheld"));
}

export async function groupsOf(db: Queries, user: Id): Promise<string[]> {
  const rows = await db
    .select({ name: groups.name })
    .from(groupMembers)
    .innerJoin(groups, eq(groups.id, groupMembers.group))
    .where(eq(groupMembers.user, user));
  return rows.sort(byName).map(({ name }) => name);
}
