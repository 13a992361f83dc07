import type { Steps } from "@/lib/engine/model/steps";
import { ownFirst } from "@/lib/engine/model/names";
import { subjectOf } from "@/lib/engine/model/types";
import type { Id, Ref, Transaction } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { filterInSlices, pageOf, searchFor, sortedBy } from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import { fold, listedAmong, MAX_FOLDED_IN_ROW, refsOf } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import { viewAllocation } from "./roles";
import type { AllocationView } from "./roles";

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
