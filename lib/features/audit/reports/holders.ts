import { assigneesOf, chainBetween, includedRoles } from "@/lib/engine/decisions/hierarchy";
import { barredMembers } from "@/lib/engine/decisions/separation";
import { currentAssignments } from "@/lib/engine/decisions/session";
import { termsOf } from "@/lib/engine/facts/wording";
import { ownFirst } from "@/lib/engine/model/names";
import type { Id, Instant } from "@/lib/engine/model/types";
import { listed } from "@/lib/engine/model/words";
import type { Policy } from "@/lib/engine/state/policy";
import type { PolicyReport, Row } from "@/lib/features/views/report";

/** A row for each user, authorized role, and assignment that authorizes it. */
export function holdersReport(
  policy: Policy,
  at: Instant,
  filter: { user?: Id; role?: Id },
): PolicyReport {
  const ids =
    filter.user !== undefined
      ? new Set([filter.user])
      : filter.role !== undefined && assigneesOf(policy, [filter.role]);
  const users = ids ? policy.users.sortedAmong(ids) : policy.users.sorted();

  function* rows(): Generator<Row> {
    for (const user of users) {
      const barred = barredMembers(policy, user, at);
      const held = currentAssignments(policy, user, at).flatMap((assignment) =>
        [...includedRoles(policy, assignment.role)]
          .filter((role) => role === (filter.role ?? role))
          .map((role) => ({ assignment, role: policy.roles.ref(role) })),
      );
      for (const { assignment, role } of held.sort(
        (a, b) => ownFirst(a.role, b.role) || a.assignment.role - b.assignment.role,
      )) {
        const chain = chainBetween(policy, assignment.role, role.id).map((id) =>
          policy.roles.ref(id),
        );
        const notes = [
          assignment.selfGrantedBy.includes(user.id) && ", self-granted",
          barred &&
            !includedRoles(policy, assignment.role, barred).has(role.id) &&
            ", denied since an exception lapsed",
        ];
        const way = chain.length === 1 ? ["Assigned"] : ["Through ", ...listed(chain, " > ")];
        const terms = termsOf("assignment", assignment, (kind, id) => policy[`${kind}s`].ref(id));
        yield [
          [policy.users.ref(user.id)],
          [role],
          [...way, ...terms, ...notes.filter((note) => typeof note === "string")],
        ];
      }
    }
  }
  return { columns: ["user", "role", "how"], rows: rows() };
}
