import type { Grant } from "../engine/decide";
import { accessOf } from "../engine/effective-access";
import { pathInWords, pathsOf } from "../engine/explain";
import { assigneesOf } from "../engine/hierarchy";
import type { Id, Instant, Transaction, User } from "../engine/model";
import { byName, ownFirst } from "../engine/names";
import type { Policy } from "../engine/policy";
import type { Report } from "./report";

export interface AccessFilter {
  readonly user?: Id;
  readonly transaction?: Id;
}

export interface AccessRow {
  readonly user: User;
  readonly transaction: Transaction;
  readonly grants: readonly Grant[];
}

function candidates(policy: Policy, { user, transaction }: AccessFilter): readonly User[] {
  if (user !== undefined) return [policy.users.find(user) ?? []].flat();
  if (transaction === undefined) return policy.users.sorted();
  const holders = assigneesOf(policy, policy.allocationsByTransaction.of(transaction).keys());
  return [...holders].map((id) => policy.users.get(id)).sort(byName);
}

/** One user's rows at a time, so that the whole report is never in memory. */
export function* accessRows(policy: Policy, at: Instant, filter: AccessFilter = {}): Generator<AccessRow> {
  for (const user of candidates(policy, filter)) {
    yield* [...accessOf(policy, user, at, { transaction: filter.transaction })]
      .map(([id, grants]) => ({ user, transaction: policy.transactions.get(id), grants }))
      .sort((a, b) => ownFirst(a.transaction, b.transaction));
  }
}

export function accessReport(policy: Policy, at: Instant, filter?: AccessFilter): Report {
  function* rows(): Generator<string[]> {
    for (const { user, transaction, grants } of accessRows(policy, at, filter)) {
      yield [user.name, transaction.name, pathsOf(policy, grants, at).map(pathInWords).join(" | ")];
    }
  }
  return { columns: ["user", "transaction", "how"], rows: rows() };
}
