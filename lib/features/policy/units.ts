import { UNIT_ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { isReserved } from "@/lib/engine/model/names";
import { hasEnded } from "@/lib/engine/model/types";
import type { Assignment, Id, Ref, Unit, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { ancestryOf, unitsWithin } from "@/lib/engine/state/unit-tree";
import { pageOf, pageOfStream, searchFor } from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import { refsOf } from "@/lib/features/views/refs";
import { assignmentsAt, inListOrder, searchedTextsOf, viewAssignment } from "./users";
import type { AssignmentView } from "./users";

export interface UnitNode extends Unit {
  /** Those with a current or future assignment at this very unit. */
  readonly people: number;
  /** Those of them who administer it. */
  readonly administrators: number;
  /** Whether its name matches the search. */
  readonly isFound: boolean;
}

/** Every unit, by name. */
export function listUnits({ policy, at }: PolicyAt, search = ""): UnitNode[] {
  const matches = searchFor(search);
  const administrator = policy.roles.named(UNIT_ADMINISTRATOR)?.id;
  return policy.units.sorted().map((unit) => {
    const live = assignmentsAt(policy, [unit.id]).filter((held) => !hasEnded(held, at));
    return {
      ...unit,
      people: new Set(live.map(({ user }) => user)).size,
      administrators: live.filter(({ role }) => role === administrator).length,
      isFound: matches(unit.name),
    };
  });
}

/** The units above this one, from the top down. */
export function pathTo(policy: Policy, { parent }: Unit): Ref[] {
  return ancestryOf(policy, parent)
    .map((id) => policy.units.ref(id))
    .reverse();
}

/** Where an assignment is held, as seen from one unit. `above` includes everywhere. */
export type Held = "here" | "above" | "below";

function placesFor(policy: Policy, unit: Unit, held: Held): Set<Id | null> {
  if (held === "here") return new Set([unit.id]);
  if (held === "above") return new Set([...ancestryOf(policy, unit.parent), null]);
  return unitsWithin(policy, policy.subunits.of(unit.id).keys());
}

export interface UnitMemberRow {
  readonly user: User;
  readonly assignment: AssignmentView;
}

export async function listUnitMembers(
  snapshot: PolicyAt,
  unit: Unit,
  held: Held,
  query: Query,
): Promise<Page<UnitMemberRow>> {
  const { policy } = snapshot;
  const places = placesFor(policy, unit, held);
  const known = places.has(null) ? null : assignmentsAt(policy, places as Set<Id>);
  const users = known
    ? policy.users.sortedAmong(new Set(known.map(({ user }) => user)))
    : policy.users.sorted();
  const matches = searchFor(query.q);
  function isListed(user: User, assignment: Assignment): boolean {
    if (!places.has(assignment.unit)) return false;
    const role = policy.roles.get(assignment.role).name;
    // Rolebook's own roles give nothing at a unit, unless they are held at one.
    if (assignment.unit === null && isReserved(role)) return false;
    return matches(...searchedTextsOf(user), role);
  }
  function* assignments(): Generator<Assignment> {
    for (const user of query.sort === "-name" ? users.toReversed() : users) {
      yield* policy
        .assignmentsOf(user.id)
        .filter((assignment) => isListed(user, assignment))
        .sort(inListOrder(policy));
    }
  }
  const page = await pageOfStream(assignments(), { page: query.page });
  return {
    ...page,
    total: known && !query.q ? known.length : page.total,
    rows: page.rows.map((assignment) => ({
      user: policy.users.get(assignment.user),
      assignment: viewAssignment(snapshot, assignment),
    })),
  };
}

export interface UnitLinks {
  readonly subunits: Page<Ref>;
  /** The unit's own administrators, and then those of the units above it, nearest first. */
  readonly administrators: Page<AssignmentView>;
  /** The roles that are held at the unit or below it, each with the number of people. */
  readonly roles: Page<{ readonly role: Ref; readonly people: number }>;
}

const SIDE_SIZE = 10;

export function linksOfUnit(snapshot: PolicyAt, { id }: Unit, query: Query): UnitLinks {
  const { policy, at } = snapshot;
  const live = (units: Iterable<Id>): Assignment[] =>
    assignmentsAt(policy, units).filter((held) => !hasEnded(held, at));
  const administrator = policy.roles.named(UNIT_ADMINISTRATOR)?.id;
  const administrators = ancestryOf(policy, id).flatMap((unit) => {
    const holders = live([unit]).filter(({ role }) => role === administrator);
    const byUser = new Map(holders.map((held) => [held.user, held]));
    return refsOf(policy, "user", byUser.keys()).flatMap((user) => byUser.get(user.id) ?? []);
  });
  const peopleByRole = new Map<Id, Set<Id>>();
  for (const { role, user } of live(unitsWithin(policy, [id])))
    peopleByRole.set(role, (peopleByRole.get(role) ?? new Set<Id>()).add(user));
  return {
    subunits: pageOf(
      refsOf(policy, "unit", policy.subunits.of(id).keys()),
      query.units,
      (ref) => ref,
      SIDE_SIZE,
    ),
    administrators: pageOf(
      administrators,
      query.administrators,
      (held) => viewAssignment(snapshot, held),
      SIDE_SIZE,
    ),
    roles: pageOf(
      refsOf(policy, "role", peopleByRole.keys()),
      query.roles,
      (role) => ({ role, people: peopleByRole.get(role.id)?.size ?? 0 }),
      SIDE_SIZE,
    ),
  };
}
