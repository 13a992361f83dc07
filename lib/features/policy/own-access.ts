import { decide } from "@/lib/engine/decisions/decide";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { denialInWords } from "@/lib/engine/decisions/explain";
import { includedRoles } from "@/lib/engine/decisions/hierarchy";
import { ANY_UNIT } from "@/lib/engine/decisions/limits";
import { authorizedRoles, checkSession, currentAssignments } from "@/lib/engine/decisions/session";
import { labelOf } from "@/lib/engine/model/built-ins";
import { isReserved, ownFirst } from "@/lib/engine/model/names";
import type { Id, Instant, Ref } from "@/lib/engine/model/types";
import { widestOf } from "@/lib/engine/state/unit-tree";
import { filterInSlices, pageOf, searchFor, sortedBy } from "@/lib/features/views/paging";
import type { Page, Query } from "@/lib/features/views/paging";
import { fold, refsOf, truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import { activeRoleNames } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";

export interface RoleChoice {
  readonly role: Ref;
  readonly description: string | null;
  /** The assigned senior, where the role is only inherited. */
  readonly through: Ref | null;
  /** Where it is held. Empty if that is everywhere. */
  readonly units: Truncated<Ref>;
  /** When the last assignment that authorizes it ends. */
  readonly until: Instant | null;
  readonly allows: Truncated<string>;
  readonly isActive: boolean;
  /** Why it can't be the only active role. */
  readonly notAlone: string | null;
  /** Why it can't be added to those that are active. */
  readonly notAdded: string | null;
}

/**
 * The caller's authorized roles: the active ones, the assigned ones, and then their juniors,
 * nearest first.
 */
export function roleChoices(
  { policy, at, user, actor }: Caller,
  search: string,
): Truncated<RoleChoice> {
  const matches = searchFor(search);
  const whyNot = (roles: readonly Id[]): string | null => {
    const denial = checkSession(policy, user, roles, at);
    return denial && denialInWords(denial);
  };
  const authorized = [...authorizedRoles(policy, user, at)]
    .map(([id, assignment]) => ({
      role: policy.roles.get(id),
      assignment,
      isAssigned: assignment.role === id,
    }))
    .filter(({ role }) => matches(role.name))
    .sort(
      (a, b) =>
        Number(b.isAssigned) - Number(a.isAssigned) ||
        (a.isAssigned ? ownFirst(a.role, b.role) : 0),
    )
    .sort(
      (a, b) => Number(actor.roles.includes(b.role.id)) - Number(actor.roles.includes(a.role.id)),
    );
  const current = currentAssignments(policy, user, at);
  const { items, total } = truncate(authorized, 30);
  return {
    total,
    items: items.map(({ role, assignment, isAssigned }) => {
      const own = policy.allocationsByRole.of(role.id);
      const allowed = refsOf(
        policy,
        "transaction",
        accessOf(policy, user, at, { unit: ANY_UNIT, roles: [role.id] }).keys(),
      );
      allowed.sort((a, b) => Number(own.has(b.id)) - Number(own.has(a.id)));
      const giving = current.filter((held) => includedRoles(policy, held.role).has(role.id));
      const units = widestOf(
        policy,
        giving.map(({ unit }) => unit),
      ).filter((unit) => unit !== null);
      const end = Math.max(...giving.map(({ until }) => until ?? Infinity));
      return {
        role: policy.roles.ref(role.id),
        description: role.description,
        through: isAssigned ? null : policy.roles.ref(assignment.role),
        units: fold(refsOf(policy, "unit", units), 3),
        until: end === Infinity ? null : end,
        allows: truncate(
          allowed.map(({ name }) => labelOf(name)),
          3,
        ),
        isActive: actor.roles.includes(role.id),
        notAlone: whyNot([role.id]),
        notAdded: whyNot([...actor.roles, role.id]),
      };
    }),
  };
}

export interface DeniedRow {
  readonly transaction: Ref;
  readonly reason: string;
  /** Another of the caller's roles that would allow it. */
  readonly allowedAs: Ref | null;
}

/** What the active roles do not allow, starting with what another of the caller's roles would. */
export async function listDenied(
  { policy, at, user, actor }: Caller,
  query: Query,
): Promise<Page<DeniedRow>> {
  const matches = searchFor(query.q);
  const allowed = accessOf(policy, user, at, { unit: ANY_UNIT, roles: actor.roles });
  const otherwise = accessOf(policy, user, at, { unit: ANY_UNIT });
  const denied = await filterInSlices(
    policy.transactions.sorted(),
    ({ id, name }) => !allowed.has(id) && (!isReserved(name) || otherwise.has(id)) && matches(name),
  );
  const sorted = await sortedBy(denied, query.sort ?? "switchable", {
    switchable: ({ id }) => (otherwise.has(id) ? "another role" : "no role"),
  });
  return pageOf(sorted, query.page, ({ id, name }) => {
    const decision = decide(policy, {
      user: user.name,
      transaction: name,
      roles: activeRoleNames(policy, actor),
      at,
    });
    const other = otherwise.get(id)?.[0]?.activeRole;
    return {
      transaction: policy.transactions.ref(id),
      reason: decision.allowed ? "" : denialInWords(decision.denial),
      allowedAs: other === undefined ? null : policy.roles.ref(other),
    };
  });
}
