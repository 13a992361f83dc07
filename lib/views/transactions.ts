import type { Ref, Transaction } from "../engine/model";
import { isReserved, ownFirst } from "../engine/names";
import { inOrder, pageOf, searchFor } from "./paging";
import type { Moment, Page, Query } from "./paging";
import { refsOf, some } from "./refs";
import type { Some } from "./refs";
import { viewAllocation } from "./roles";
import type { AllocationView } from "./roles";

export interface TransactionRow {
  readonly transaction: Transaction;
  readonly roles: Some<Ref>;
  readonly isUnderRule: boolean;
}

export function listTransactions({ policy }: Moment, query: Query): Page<TransactionRow> {
  const matches = searchFor(query.q);
  const roles = ({ id }: Transaction): number => policy.allocationsByTransaction.of(id).size;
  const transactions = policy.transactions
    .sorted()
    .filter(({ name }) => isReserved(name) === (query.show === "built-in"))
    .filter(({ name, action, access }) => !query.q || matches(name, action, ...access.map(({ object }) => object)))
    .filter((transaction) => query.show !== "unallocated" || roles(transaction) === 0);
  return pageOf(inOrder(transactions, query.sort, { roles }), query.page, (transaction) => ({
    transaction,
    roles: some(refsOf(policy, "role", policy.allocationsByTransaction.of(transaction.id).keys()), 2),
    isUnderRule: policy.rulesByMember.of(transaction.id).size > 0,
  }));
}

export function listAllocations(
  { policy }: Moment,
  { id }: Transaction,
  page: string | undefined,
): Page<AllocationView> {
  const allocations = [...policy.allocationsByTransaction.of(id).values()]
    .map((allocation) => viewAllocation(policy, allocation))
    .sort((a, b) => ownFirst(a.role, b.role));
  return pageOf(allocations, page, (allocation) => allocation);
}
