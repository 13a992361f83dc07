import type { Steps } from "@/lib/engine/model/steps";
import { ownFirst } from "@/lib/engine/model/names";
import { subjectOf } from "@/lib/engine/model/types";
import type { Id, Ref, Transaction } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { filterInSlices, pageOf, searchFor, sortedBy } from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import { listedAmong, refsOf, truncate } from "@/lib/features/views/refs";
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
  return pageOf(await sortedBy(transactions, query.sort, { roles }), query.page, (transaction) => ({
    transaction,
    roles: truncate(
      refsOf(policy, "role", policy.allocationsByTransaction.of(transaction.id).keys()),
      2,
    ),
    isUnderRule: policy.rulesByMember.of(transaction.id).size > 0,
  }));
}

export function listAllocations(
  { policy }: PolicyAt,
  { id }: Transaction,
  page: string | undefined,
): Page<AllocationView> {
  const allocations = [...policy.allocationsByTransaction.of(id).values()]
    .map((allocation) => viewAllocation(policy, allocation))
    .sort((a, b) => ownFirst(a.role, b.role));
  return pageOf(allocations, page, (allocation) => allocation);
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
