// What waits beside the policy, and must not outlive a change to it.
import { and, eq, ne, or, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { among } from "../../db/bulk";
import type { Queries } from "../../db/connection";
import { accessRequests } from "../../db/schema/approvals";
import { groupGrants } from "../../db/schema/directory";
import type { Outcome } from "../engine/apply";
import type { Assignment } from "../engine/model";

/** So that a leaver who comes back finds no request that could still be approved. */
export async function lapseRequests(tx: Queries, { effects, at }: Outcome): Promise<void> {
  const users = effects.flatMap(({ kind, before, after }) =>
    kind === "user" && before?.enabled && !after?.enabled ? before.id : [],
  );
  const roles = effects.flatMap(({ kind, before, after }) => (kind === "role" && before && !after ? before.id : []));
  if (users.length + roles.length === 0) return;
  await tx
    .update(accessRequests)
    .set({ state: "lapsed", decidedAt: new Date(at) })
    .where(
      and(
        eq(accessRequests.state, "waiting"),
        or(among(accessRequests.user, users), among(accessRequests.role, roles)),
      ),
    );
}

function isFor(assignments: readonly Assignment[]): SQL {
  const [users, roles] = [assignments.map(({ user }) => user), assignments.map(({ role }) => role)];
  return sql`(${groupGrants.user}, ${groupGrants.role}) in (select * from unnest(${sql.param(users)}::int[], ${sql.param(roles)}::int[]))`;
}

/** A person's word beats a group's: what they removed is not given again, and what they gave is not the group's to take. */
export async function overruleGroups(tx: Queries, { effects }: Outcome, by: string): Promise<void> {
  const removed = effects.flatMap(({ kind, before, after }) =>
    kind === "assignment" && before && !after ? before : [],
  );
  const stated = effects.flatMap(({ kind, after }) => (kind === "assignment" && after ? after : []));
  const period = { ownFrom: null, ownUntil: null };
  if (removed.length > 0) {
    await tx
      .update(groupGrants)
      .set({ state: "removed", reason: `Removed by ${by}.`, isOwn: false, ...period })
      .where(isFor(removed));
  }
  if (stated.length > 0) {
    await tx
      .update(groupGrants)
      .set({ state: "given", reason: null, isOwn: true, ...period })
      .where(and(ne(groupGrants.state, "given"), isFor(stated)));
  }
}
