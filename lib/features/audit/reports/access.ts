import type { Grant } from "@/lib/engine/decisions/decision";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { pathInWords, pathsOf } from "@/lib/engine/decisions/explain";
import { assigneesOf } from "@/lib/engine/decisions/hierarchy";
import { includesMode } from "@/lib/engine/model/access";
import { ownFirst } from "@/lib/engine/model/names";
import type { Allocation, Id, Instant, Transaction, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import type { PolicyReport } from "@/lib/features/views/report";

export interface AccessFilter {
  readonly user?: Id;
  readonly transaction?: Id;
  readonly object?: string;
  /** A mode of `object`. */
  readonly mode?: string;
}

export interface AccessRow {
  readonly user: User;
  readonly transaction: Transaction;
  readonly grants: readonly Grant[];
}

export function bindingObject(policy: Policy, object: string): Transaction[] {
  return policy.transactions
    .sorted()
    .filter(({ access }) => access.some((binding) => binding.object === object));
}

function candidates(policy: Policy, filter: AccessFilter): readonly User[] {
  const { user, transaction, object } = filter;
  if (user !== undefined) return [policy.users.find(user) ?? []].flat();
  if (transaction === undefined && object === undefined) return policy.users.sorted();
  const transactions =
    transaction === undefined
      ? bindingObject(policy, object ?? "")
      : [policy.transactions.find(transaction) ?? []].flat();
  const roles = transactions.flatMap((each) =>
    [...policy.allocationsByTransaction.of(each.id).values()]
      .filter((allocation) => touches(allocation, each, filter))
      .map(({ role }) => role),
  );
  return policy.users.sortedAmong(assigneesOf(policy, roles));
}

function touches(
  allocation: Allocation,
  transaction: Transaction,
  { object, mode }: AccessFilter,
): boolean {
  if (object === undefined) return true;
  const access = allocation.access ?? transaction.access;
  return mode === undefined
    ? access.some((binding) => binding.object === object)
    : includesMode(access, object, mode);
}

/** One user's rows at a time, so that the whole report is never in memory. */
export function* accessRows(
  policy: Policy,
  at: Instant,
  filter: AccessFilter = {},
): Generator<AccessRow> {
  for (const user of candidates(policy, filter)) {
    yield* [...accessOf(policy, user, at, { transaction: filter.transaction })]
      .map(([id, grants]) => {
        const transaction = policy.transactions.get(id);
        return {
          user,
          transaction,
          grants: grants.filter(({ allocation }) => touches(allocation, transaction, filter)),
        };
      })
      .filter(({ grants }) => grants.length > 0)
      .sort((a, b) => ownFirst(a.transaction, b.transaction));
  }
}

/** The modes in which a row reaches the object. */
export function modesOf({ transaction, grants }: AccessRow, object: string): string[] {
  const bindings = grants.flatMap(({ allocation }) => allocation.access ?? transaction.access);
  return [
    ...new Set(bindings.flatMap((binding) => (binding.object === object ? binding.modes : []))),
  ].sort();
}

export function accessReport(policy: Policy, at: Instant, filter: AccessFilter = {}): PolicyReport {
  const { object } = filter;
  function* rows(): Generator<string[]> {
    for (const row of accessRows(policy, at, filter)) {
      const how = pathsOf(policy, row.grants, at).map(pathInWords).join(" | ");
      yield [
        row.user.name,
        row.transaction.name,
        how,
        ...(object === undefined ? [] : [object, modesOf(row, object).join(", ")]),
      ];
    }
  }
  return {
    columns: ["user", "transaction", "how", ...(object === undefined ? [] : ["object", "modes"])],
    rows: rows(),
  };
}
