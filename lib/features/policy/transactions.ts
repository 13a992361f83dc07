import type { Grant } from "@/lib/engine/decisions/decision";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { assigneesOf } from "@/lib/engine/decisions/hierarchy";
import { ANY_UNIT } from "@/lib/engine/decisions/limits";
import type { Steps } from "@/lib/engine/model/steps";
import { ownFirst } from "@/lib/engine/model/names";
import { subjectOf } from "@/lib/engine/model/types";
import type { Id, Ref, Transaction, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import {
  filterInSlices,
  pageOf,
  pageOfStream,
  searchFor,
  sortedBy,
} from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import { fold, listedAmong, MAX_FOLDED_IN_ROW, refsOf } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import { viewAllocation } from "./roles";
import type { AllocationView } from "./roles";
import { usersInOrder } from "./user-order";
import { searchedTextsOf, viewAccess } from "./users";
import type { AccessView } from "./users";

export interface TransactionRow {
  readonly transaction: Transaction;
  readonly roles: Truncated<Ref>;
  readonly isUnderRule: boolean;
}

export async function listTransactions(
  { policy }: PolicyAt,
  query: Query,
): Promise<Page<TransactionRow>> {
  const matches = searchFor(query.q);
  const roles = ({ id }: Transaction): number => policy.allocationsByTransaction.of(id).size;
  let transactions = listedAmong(policy, policy.transactions.sorted(), query);
  if (query.q)
    transactions = await filterInSlices(transactions, ({ name, action, access }) =>
      matches(name, action, ...access.map(({ object }) => object)),
    );
  if (query.show === "unallocated")
    transactions = await filterInSlices(transactions, (transaction) => roles(transaction) === 0);
  const sorted = await sortedBy(transactions, query.sort, {
    roles,
    object: ({ access }) => access[0]?.object ?? null,
  });
  return pageOf(sorted, query.page, (transaction) => ({
    transaction,
    roles: fold(
      refsOf(policy, "role", policy.allocationsByTransaction.of(transaction.id).keys()),
      2,
      MAX_FOLDED_IN_ROW,
    ),
    isUnderRule: policy.rulesByMember.of(transaction.id).size > 0,
  }));
}

/** Its page and order are in the parameters `roles` and `rolesSort`. */
export async function listAllocations(
  { policy }: PolicyAt,
  { id }: Transaction,
  query: Query,
): Promise<Page<AllocationView>> {
  const allocations = [...policy.allocationsByTransaction.of(id).values()]
    .map((allocation) => viewAllocation(policy, allocation))
    .sort((a, b) => ownFirst(a.role, b.role));
  const sorted = await sortedBy(allocations, query.rolesSort, {
    extent: ({ access, onlyOwn }) => Number(access === null && onlyOwn === null),
  });
  return pageOf(sorted, query.roles, (allocation) => allocation);
}

export interface PerformerRow extends AccessView {
  readonly user: User;
}

/** Who can perform the transaction now, at any unit. */
export async function listPerformers(
  snapshot: PolicyAt,
  { id }: Transaction,
  query: Query,
): Promise<Page<PerformerRow>> {
  const { policy, at } = snapshot;
  const matches = searchFor(query.q);
  const roles = policy.allocationsByTransaction.of(id).keys();
  const all = await usersInOrder(policy, assigneesOf(policy, roles));
  const found = query.q
    ? await filterInSlices(all, (user) => matches(...searchedTextsOf(user)))
    : all;
  const users = await sortedBy(found, query.sort);
  function* performers(): Generator<{ user: User; grants: readonly Grant[] }> {
    for (const user of users) {
      const grants = accessOf(policy, user, at, { unit: ANY_UNIT, transaction: id }).get(id);
      if (grants?.length) yield { user, grants };
    }
  }
  const page = await pageOfStream(performers(), query);
  const rows = page.rows.map(({ user, grants }) => ({ user, ...viewAccess(snapshot, id, grants) }));
  return { ...page, rows };
}

export function unallocatedTransactions(policy: Policy): Steps<readonly Id[]> {
  return policy.indexes.get("unallocated", {
    all: () => policy.transactions.allIds(),
    touchedBy: (effects) =>
      effects.flatMap((effect) =>
        effect.kind === "transaction"
          ? subjectOf(effect).id
          : effect.kind === "allocation"
            ? subjectOf(effect).transaction
            : [],
      ),
    belongs: (id) =>
      policy.transactions.find(id) !== undefined &&
      policy.allocationsByTransaction.of(id).size === 0,
  });
}
