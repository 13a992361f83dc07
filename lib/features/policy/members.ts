// Searching, filtering and sorting the assignments to a role.
import { inSlices } from "@/lib/base/event-loop";
import { directMembersOf } from "@/lib/engine/decisions/hierarchy";
import { flatMapInSteps } from "@/lib/engine/model/steps";
import type { Assignment, Id, Role } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { reaches } from "@/lib/engine/state/unit-tree";
import { pageOf, pageOfStream, searchFor, sortedBy } from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import { usersInOrder } from "./user-order";
import { endsSoon, inListOrder, searchedTextsOf } from "./users";

/** A test for the assignments that count at the unit, or at some unit below it. */
function touching(policy: Policy, unitName: string | undefined): (held: Assignment) => boolean {
  if (!unitName) return () => true;
  const unit = policy.units.match(unitName);
  if (!unit) return () => false;
  return (held) => reaches(policy, held.unit, unit.id) || reaches(policy, unit.id, held.unit);
}

/** For each member by name, their assignments to these roles that match a list's filters. */
async function assignmentsTo(
  { policy, at }: PolicyAt,
  roles: readonly Id[],
  query: Query,
): Promise<Iterable<Assignment[]>> {
  const wanted = new Set(roles);
  const matches = searchFor(query.q);
  const isInPlace = touching(policy, query.unit);
  const isShown = (held: Assignment): boolean =>
    wanted.has(held.role) && isInPlace(held) && (query.show !== "ending" || endsSoon(held, at));
  const users = await usersInOrder(policy, directMembersOf(policy, roles));
  return (function* () {
    for (const user of users)
      yield matches(...searchedTextsOf(user))
        ? policy.assignmentsOf(user.id).filter(isShown).sort(inListOrder(policy))
        : [];
  })();
}

async function findMembers(
  snapshot: PolicyAt,
  roles: readonly Id[],
  query: Query,
): Promise<Assignment[]> {
  return inSlices(flatMapInSteps(await assignmentsTo(snapshot, roles, query), (held) => held));
}

export function findDirectMembers(
  snapshot: PolicyAt,
  role: Role,
  query: Query,
): Promise<Assignment[]> {
  return findMembers(snapshot, [role.id], query);
}

/** `roles` is a role and then its seniors. By default its own assignments come first. */
export async function pageOfMembers(
  snapshot: PolicyAt,
  roles: readonly Id[],
  query: Query,
): Promise<Page<Assignment>> {
  if (query.sort || query.q || query.unit || query.show === "ending") {
    const members = await sortedBy(await findMembers(snapshot, roles, query), query.sort ?? "how", {
      how: (held) => Number(held.role === roles[0]),
      end: ({ until }) => (until === null ? null : -until),
    });
    return pageOf(members, query.page, (held) => held);
  }
  // A role may have everyone as a member, so the plain list reads only as far as its page.
  async function* inUsualOrder(): AsyncGenerator<Assignment> {
    for (const part of [roles.slice(0, 1), roles.slice(1)])
      for (const held of await assignmentsTo(snapshot, part, query)) yield* held;
  }
  const total = roles.reduce((sum, id) => sum + snapshot.policy.assignmentsByRole.of(id).size, 0);
  return { ...(await pageOfStream(inUsualOrder(), { page: query.page })), total };
}
