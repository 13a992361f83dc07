import { and, eq, max } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { decisions } from "@/db/schema/applications";
import { holdingsOf } from "@/lib/engine/decisions/hierarchy";
import { withholds } from "@/lib/engine/decisions/limits";
import { groupedBy } from "@/lib/engine/model/grouping";
import type { Assignment, Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { reaches } from "@/lib/engine/state/unit-tree";
import { isUseAt } from "@/lib/features/decisions/usage";

/**
 * When each assignment of these users was last used, at a unit that it reaches. If it gives
 * something that the user's other assignments don't, only that counts.
 */
export async function lastUses(
  db: Queries,
  policy: Policy,
  users: ReadonlySet<Id>,
): Promise<(assignment: Assignment) => Date | null> {
  const { user, transaction, unit, assignedUnit } = decisions;
  const uses = await db
    .select({ user, transaction, unit, assignedUnit, at: max(decisions.at) })
    .from(decisions)
    .where(and(eq(decisions.allowed, true), among(user, [...users])))
    .groupBy(user, transaction, unit, assignedUnit);
  const byUser = groupedBy(uses.map((use) => [use.user, use]));
  const gives = (assignment: Assignment, id: Id): boolean =>
    holdingsOf(policy, assignment.role).has(id) && !withholds(assignment, id);

  return (assignment) => {
    const others = policy.assignmentsOf(assignment.user).filter((other) => other !== assignment);
    const isOwn = (id: Id, where: Id | null): boolean =>
      !others.some((other) => gives(other, id) && reaches(policy, other.unit, where));
    const hasOwn = [...holdingsOf(policy, assignment.role).keys()].some(
      (id) => gives(assignment, id) && isOwn(id, assignment.unit),
    );
    let latest: Date | null = null;
    for (const use of byUser.get(assignment.user) ?? []) {
      const { transaction: id, at } = use;
      if (id === null || !gives(assignment, id) || !isUseAt(policy, assignment.unit, use)) continue;
      if (hasOwn && !isOwn(id, use.unit)) continue;
      if (at && (!latest || at > latest)) latest = at;
    }
    return latest;
  };
}
