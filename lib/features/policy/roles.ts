import {
  chainBetween,
  countHoldings,
  directMembersOf,
  holdingsOf,
  includingRoles,
} from "@/lib/engine/decisions/hierarchy";
import { ruleMembersOf, rulesBrokenByRole } from "@/lib/engine/decisions/separation";
import type { FieldFor } from "@/lib/engine/facts/kinds";
import { accountFor } from "@/lib/engine/model/exhaustive";
import { hasEnded } from "@/lib/engine/model/types";
import type { Access, Allocation, Assignment, Id, Ref, Role, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { reaches } from "@/lib/engine/state/unit-tree";
import {
  filterInSlices,
  pageOf,
  pageOfStream,
  searchFor,
  sortedBy,
} from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import { listedAmong, refsOf, shownAmong, truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import { inListOrder, searchedTextsOf, viewAssignment } from "./users";
import type { AssignmentView } from "./users";

export interface RoleRow {
  readonly role: Role;
  readonly juniors: Truncated<Ref>;
  readonly members: number;
  readonly transactions: number;
  readonly isUnusable: boolean;
}

/** Counts the people with a current or future assignment to this very role, at any unit. */
export function countMembers({ policy, at }: PolicyAt, role: Id): number {
  const people = new Set<Id>();
  for (const assignment of policy.assignmentsByRole.of(role).values())
    if (!hasEnded(assignment, at)) people.add(assignment.user);
  return people.size;
}

export async function listRoles(snapshot: PolicyAt, query: Query): Promise<Page<RoleRow>> {
  const { policy } = snapshot;
  const matches = searchFor(query.q);
  const isUnusable = ({ id }: Role): boolean => rulesBrokenByRole(policy, id).length > 0;
  const members = ({ id }: Role): number => countMembers(snapshot, id);
  const transactions = ({ id }: Role): number => countHoldings(policy, id);
  const roles = await filterInSlices(
    listedAmong(policy, policy.roles.sorted(), query),
    (role) =>
      matches(role.name, role.description) && (query.show !== "unusable" || isUnusable(role)),
  );
  return pageOf(
    await sortedBy(roles, query.sort, { members, transactions }),
    query.page,
    (role) => ({
      role,
      juniors: truncate(refsOf(policy, "role", policy.juniors.of(role.id).keys()), 2),
      members: members(role),
      transactions: transactions(role),
      isUnusable: isUnusable(role),
    }),
  );
}

accountFor<FieldFor<"allocation">>({ access: "shown", onlyOwn: "shown" });

export interface AllocationView {
  readonly role: Ref;
  readonly transaction: Ref;
  /** The transaction's full access, before narrowing. */
  readonly bound: Access;
  readonly access: Access | null;
  readonly onlyOwn: string | null;
}

export function viewAllocation(
  policy: Policy,
  { role, transaction, access, onlyOwn }: Allocation,
): AllocationView {
  const bound = policy.transactions.get(transaction).access;
  return {
    role: policy.roles.ref(role),
    transaction: policy.transactions.ref(transaction),
    bound,
    access,
    onlyOwn,
  };
}

export interface InheritedAllocationView extends AllocationView {
  /** The chain of juniors that leads to the role with the allocation. */
  readonly through: readonly Ref[];
}

export function viewInherited(
  policy: Policy,
  senior: Id,
  allocation: Allocation,
): InheritedAllocationView {
  const juniors = chainBetween(policy, senior, allocation.role).slice(1);
  return {
    ...viewAllocation(policy, allocation),
    through: juniors.map((id) => policy.roles.ref(id)),
  };
}

export interface RoleTransactionRow {
  readonly transaction: Ref;
  readonly own: AllocationView | null;
  readonly inherited: Truncated<InheritedAllocationView>;
}

/** The role's own transactions, and then those that it only inherits. */
export function listRoleTransactions(
  { policy }: PolicyAt,
  role: Role,
  query: Query,
): Page<RoleTransactionRow> {
  const matches = searchFor(query.q);
  const holdings = holdingsOf(policy, role.id);
  const own = policy.allocationsByRole.of(role.id);
  const transactions = refsOf(policy, "transaction", holdings.keys())
    .filter(({ name }) => matches(name))
    .sort((a, b) => Number(own.has(b.id)) - Number(own.has(a.id)));
  return pageOf(transactions, query.page, (transaction) => {
    const direct = own.get(transaction.id);
    const { items, total } = truncate(
      (holdings.get(transaction.id) ?? []).filter((allocation) => allocation !== direct),
      3,
    );
    const inherited = items.map((allocation) => viewInherited(policy, role.id, allocation));
    return {
      transaction,
      own: direct ? viewAllocation(policy, direct) : null,
      inherited: { items: inherited, total },
    };
  });
}

export interface MemberRow {
  readonly user: User;
  readonly assignment: AssignmentView;
  /** The roles from the assigned one down to this one. */
  readonly path: readonly Ref[];
}

/** A test for the assignments that count at the unit, or at some unit below it. */
function touching(policy: Policy, unitName: string | undefined): (held: Assignment) => boolean {
  if (!unitName) return () => true;
  const unit = policy.units.match(unitName);
  if (!unit) return () => false;
  return (held) => reaches(policy, held.unit, unit.id) || reaches(policy, unit.id, held.unit);
}

/** Assignments to the role itself, and then those to its seniors. */
export async function listMembers(
  snapshot: PolicyAt,
  role: Role,
  query: Query,
): Promise<Page<MemberRow>> {
  const { policy } = snapshot;
  const matches = searchFor(query.q);
  const isInPlace = touching(policy, query.unit);
  const reaching = [...includingRoles(policy, [role.id])];
  function* assignmentsTo(roles: ReadonlySet<Id>): Generator<Assignment> {
    for (const user of policy.users.sortedAmong(directMembersOf(policy, roles))) {
      if (!matches(...searchedTextsOf(user))) continue;
      yield* policy
        .assignmentsOf(user.id)
        .filter((held) => roles.has(held.role) && isInPlace(held))
        .sort(inListOrder(policy));
    }
  }
  function* members(): Generator<Assignment> {
    yield* assignmentsTo(new Set([role.id]));
    yield* assignmentsTo(new Set(reaching.slice(1)));
  }
  const page = await pageOfStream(members(), { page: query.page });
  const rows = page.rows.map((assignment) => ({
    user: policy.users.get(assignment.user),
    assignment: viewAssignment(snapshot, assignment),
    path: chainBetween(policy, assignment.role, role.id).map((id) => policy.roles.ref(id)),
  }));
  const all = reaching.reduce((sum, id) => sum + policy.assignmentsByRole.of(id).size, 0);
  return { ...page, rows, total: query.q || query.unit ? page.total : all };
}

export interface RoleLinks {
  readonly seniors: Page<Ref>;
  readonly juniors: Page<Ref>;
  /** The rules that name the role, a junior, or one of their transactions. */
  readonly rules: Page<Ref>;
  readonly broken: readonly Ref[];
}

export function linksOfRole({ policy }: PolicyAt, { id }: Role, query: Query): RoleLinks {
  const paged = (refs: readonly Ref[], wanted: string | undefined): Page<Ref> =>
    pageOf(refs, wanted, (ref) => ref, 10);
  return {
    seniors: paged(refsOf(policy, "role", policy.seniors.of(id).keys()), query.seniors),
    juniors: paged(refsOf(policy, "role", policy.juniors.of(id).keys()), query.juniors),
    rules: paged(
      shownAmong(policy, refsOf(policy, "rule", ruleMembersOf(policy, id).keys())),
      query.rules,
    ),
    broken: refsOf(
      policy,
      "rule",
      rulesBrokenByRole(policy, id).map((rule) => rule.id),
    ),
  };
}
