import { assigneesOf, chainBetween, includedRoles } from "@/lib/engine/decisions/hierarchy";
import { barredMembers } from "@/lib/engine/decisions/separation";
import { currentAssignments } from "@/lib/engine/decisions/session";
import { termsOf } from "@/lib/engine/facts/wording";
import { ownFirst } from "@/lib/engine/model/names";
import type { Id, Instant, User } from "@/lib/engine/model/types";
import { listed } from "@/lib/engine/model/words";
import type { Policy } from "@/lib/engine/state/policy";
import { ifUnits } from "@/lib/features/views/report";
import type { PolicyReport, Row } from "@/lib/features/views/report";
import { byUnitName, isInScope, usersWithin } from "@/lib/features/views/unit-scope";
import type { UnitScope } from "@/lib/features/views/unit-scope";

interface HolderFilter extends UnitScope {
  readonly user?: Id;
  readonly role?: Id;
  /** Lists the people from Z to A. */
  readonly isReversed?: boolean;
}

function candidates(policy: Policy, { user, role, units }: HolderFilter): readonly User[] {
  if (user !== undefined) return policy.users.sortedAmong(new Set([user]));
  if (units) return policy.users.sortedAmong(usersWithin(policy, units));
  if (role !== undefined) return policy.users.sortedAmong(assigneesOf(policy, [role]));
  return policy.users.sorted();
}

/** A row for each user, authorized role, and assignment that authorizes it. */
export function holdersReport(policy: Policy, at: Instant, filter: HolderFilter): PolicyReport {
  // The exception may be about an assignment outside the limit.
  const denied = filter.units ? ", denied for now" : ", denied since an exception lapsed";

  function* rows(): Generator<Row> {
    const users = candidates(policy, filter);
    for (const user of filter.isReversed ? users.toReversed() : users) {
      const barred = barredMembers(policy, user, at);
      const held = currentAssignments(policy, user, at)
        .filter(({ unit }) => isInScope(policy, filter, unit))
        .flatMap((assignment) =>
          [...includedRoles(policy, assignment.role)]
            .filter((role) => role === (filter.role ?? role))
            .map((role) => ({
              assignment,
              role: policy.roles.ref(role),
              unit: policy.units.refOrNull(assignment.unit),
            })),
        );
      for (const { assignment, role, unit } of held.sort(
        (a, b) =>
          ownFirst(a.role, b.role) ||
          byUnitName(a.unit, b.unit) ||
          a.assignment.role - b.assignment.role,
      )) {
        const chain = chainBetween(policy, assignment.role, role.id).map((id) =>
          policy.roles.ref(id),
        );
        const notes = [
          assignment.selfGrantedBy.includes(user.id) && ", self-granted",
          barred && !includedRoles(policy, assignment.role, barred).has(role.id) && denied,
        ];
        const way = chain.length === 1 ? ["Assigned"] : ["Through ", ...listed(chain, " > ")];
        // The unit has a column of its own.
        const terms = termsOf("assignment", { ...assignment, unit: null }, (kind, id) =>
          policy[`${kind}s`].ref(id),
        );
        yield [
          [policy.users.ref(user.id)],
          [role],
          [...way, ...terms, ...notes.filter((note) => typeof note === "string")],
          ...ifUnits(policy.hasUnits, { unit }),
        ];
      }
    }
  }
  return { columns: ["user", "role", "how", ...ifUnits(policy.hasUnits, "unit")], rows: rows() };
}
