// What a caller's search looks through, and where each result leads. A thing is offered only if a
// page that the caller may open shows it, and only by the texts that this page shows.
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { ANY_UNIT } from "@/lib/engine/decisions/limits";
import { authorizedRoles } from "@/lib/engine/decisions/session";
import { isForUnits, labelOf } from "@/lib/engine/model/built-ins";
import type { Id, NamedKind, Role, User } from "@/lib/engine/model/types";
import { rolesOwnedBy } from "@/lib/features/approvals/delegation";
import { catalogueOf } from "@/lib/features/views/refs";
import { isWithin, limitTo } from "@/lib/features/views/unit-scope";
import { may, unitsOf } from "@/lib/store/actor";
import type { Acting } from "@/lib/store/actor";

export interface Named {
  readonly id: Id;
  readonly name: string;
}

export interface Source<Item extends Named = Named> {
  /** In order of name. */
  readonly items: readonly Item[];
  /** Null for an item that the caller may not see. */
  hrefOf(item: Item): string | null;
}

export interface SearchScope {
  readonly sources: Readonly<Record<NamedKind, Source>>;
  /** Whether the caller may read the whole policy, which includes email addresses. */
  readonly readsPolicy: boolean;
}

const NOTHING: Source = { items: [], hrefOf: () => null };

function wholePolicy({ policy }: Acting): SearchScope["sources"] {
  const { hasUnits } = policy;
  const all = (kind: NamedKind): Source => ({
    items: catalogueOf(policy, kind).sorted(),
    hrefOf: ({ id, name }) => (hasUnits || !isForUnits(name) ? `/${kind}s/${id}` : null),
  });
  return {
    user: all("user"),
    role: all("role"),
    transaction: all("transaction"),
    unit: all("unit"),
    rule: all("rule"),
  };
}

const searching = (name: string): string => `q=${encodeURIComponent(labelOf(name))}`;

/** The caller's own access, the roles that they own, and the units that they administer. */
function ownPart(acting: Acting): SearchScope["sources"] {
  const { policy, actor, at } = acting;
  const self = policy.users.get(actor.user);
  const limit = limitTo(policy, unitsOf(acting, "rolebook:read-unit"));
  const hasUnits = limit.within.size > 0;
  const owned = new Set(rolesOwnedBy(policy, self.id).map(({ id }) => id));
  const held = authorizedRoles(policy, self, at);
  const allowed = accessOf(policy, self, at, { unit: ANY_UNIT, roles: actor.roles });

  function hrefOfUser({ id, name }: User): string | null {
    for (const { role, unit } of policy.assignmentsByUser.of(id).values()) {
      if (isWithin(limit, unit)) return `/my-units?${searching(name)}`;
      if (owned.has(role)) return `/my-roles?role=${role}&${searching(name)}`;
    }
    return null;
  }

  function hrefOfRole({ id, name, delegable }: Role): string | null {
    if (owned.has(id)) return `/my-roles?role=${id}`;
    if (hasUnits && delegable) return `/my-units?${searching(name)}`;
    return held.has(id) ? "/my-access" : null;
  }

  return {
    user:
      hasUnits || owned.size > 0 ? { items: policy.users.sorted(), hrefOf: hrefOfUser } : NOTHING,
    role: { items: policy.roles.sorted(), hrefOf: hrefOfRole },
    transaction: {
      items: policy.transactions.sortedAmong(new Set(allowed.keys())),
      hrefOf: ({ name }) => `/my-access?${searching(name)}`,
    },
    unit: {
      items: policy.units.sortedAmong(limit.within),
      hrefOf: ({ id }) => `/my-units?unit=${id}`,
    },
    rule: NOTHING,
  };
}

export function searchScopeOf(acting: Acting): SearchScope {
  const readsPolicy = may(acting, "rolebook:read-policy");
  return { readsPolicy, sources: readsPolicy ? wholePolicy(acting) : ownPart(acting) };
}
