import {
  chainBetween,
  countHoldings,
  holdingsOf,
  includingRoles,
} from "@/lib/engine/decisions/hierarchy";
import { ruleMembersOf, rulesBrokenByRole } from "@/lib/engine/decisions/separation";
import type { FieldFor } from "@/lib/engine/facts/kinds";
import { accountFor } from "@/lib/engine/model/exhaustive";
import { hasEnded } from "@/lib/engine/model/types";
import type { Access, Allocation, Id, Instant, Ref, Role, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { filterInSlices, pageOf, searchFor, sortedBy } from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import {
  fold,
  listedAmong,
  MAX_FOLDED_IN_ROW,
  refsOf,
  shownAmong,
} from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import { pageOfMembers } from "./members";
import { viewAssignment, MAX_FOLDED_PATHS } from "./users";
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
    await sortedBy(roles, query.sort, {
      members,
      transactions,
      juniors: ({ id }) => policy.juniors.of(id).size,
    }),
    query.page,
    (role) => ({
      role,
      juniors: fold(
        refsOf(policy, "role", policy.juniors.of(role.id).keys()),
        2,
        MAX_FOLDED_IN_ROW,
      ),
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

/** By default the role's own transactions, and then those that it only inherits. */
export async function listRoleTransactions(
  { policy }: PolicyAt,
  role: Role,
  query: Query,
): Promise<Page<RoleTransactionRow>> {
  const matches = searchFor(query.q);
  const holdings = holdingsOf(policy, role.id);
  const own = policy.allocationsByRole.of(role.id);
  const found = refsOf(policy, "transaction", holdings.keys()).filter(({ name }) => matches(name));
  const transactions = await sortedBy(found, query.sort ?? "source", {
    source: ({ id }) => Number(own.has(id)),
  });
  return pageOf(transactions, query.page, (transaction) => {
    const direct = own.get(transaction.id);
    const others = (holdings.get(transaction.id) ?? []).filter((each) => each !== direct);
    const { items, rest, total } = fold(others, 3, MAX_FOLDED_PATHS);
    const view = (each: Allocation): InheritedAllocationView =>
      viewInherited(policy, role.id, each);
    return {
      transaction,
      own: direct ? viewAllocation(policy, direct) : null,
      inherited: { items: items.map(view), rest: rest?.map(view), total },
    };
  });
}

export interface MemberRow {
  readonly user: User;
  /** The instant that the row shows. */
  readonly at: Instant;
  readonly assignment: AssignmentView;
  /** The roles from the assigned one down to this one. */
  readonly path: readonly Ref[];
}

export async function listMembers(
  snapshot: PolicyAt,
  role: Role,
  query: Query,
): Promise<Page<MemberRow>> {
  const { policy } = snapshot;
  const roles = query.show === "direct" ? [role.id] : [...includingRoles(policy, [role.id])];
  const page = await pageOfMembers(snapshot, roles, query);
  const rows = page.rows.map((assignment) => ({
    user: policy.users.get(assignment.user),
    at: snapshot.at,
    assignment: viewAssignment(snapshot, assignment),
    path: chainBetween(policy, assignment.role, role.id).map((id) => policy.roles.ref(id)),
  }));
  return { ...page, rows };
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
