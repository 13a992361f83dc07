import { createHash } from "node:crypto";
import { z } from "zod";
import { holdingsOf } from "@/lib/engine/decisions/hierarchy";
import { isUnlimited, restrictionsOf } from "@/lib/engine/facts/defaults";
import { byName, isReserved } from "@/lib/engine/model/names";
import type { Id, Role, Transaction } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { searchFor, toId } from "@/lib/features/views/paging";
import type { Query } from "@/lib/features/views/paging";

const MAX_COMPARED = 50;

export const matrixFilterSchema = z.object({
  roleSearch: z.string(),
  transactionSearch: z.string(),
  /** Only these roles, in this order. */
  roles: z.array(z.int()).max(MAX_COMPARED),
  rows: z.enum(["all", "held", "different"]),
  byObject: z.boolean(),
});
export type MatrixFilter = z.infer<typeof matrixFilterSchema>;

export function matrixFilterOf(policy: Policy, query: Query): MatrixFilter {
  const compared = (query.compare ?? "")
    .split(",")
    .flatMap((typed) => policy.roles.find(toId(typed) ?? 0)?.id ?? []);
  return {
    roleSearch: query.role ?? "",
    transactionSearch: query.q ?? "",
    roles: [...new Set(compared)].slice(0, MAX_COMPARED),
    rows: matrixFilterSchema.shape.rows.catch("all").parse(query.rows),
    byObject: query.group === "object",
  };
}

/** A transaction, or the heading of an object's group. */
export type AxisRow = Transaction | { readonly object: string | null; readonly count: number };

export interface Axes {
  readonly roles: readonly Role[];
  readonly rows: readonly AxisRow[];
  /**
   * A hash of both axes. Cells are addressed by position, so an edit with another stamp would hit
   * the wrong cell.
   */
  readonly stamp: string;
}

/**
 * A comparable summary of how much of the transaction the role holds: "all", its narrowings, or ""
 * for none.
 */
export function extentOf(policy: Policy, role: Id, transaction: Id): string {
  const allocations = holdingsOf(policy, role).get(transaction) ?? [];
  if (allocations.some((link) => isUnlimited("allocation", link))) return "all";
  return [...new Set(allocations.map((link) => JSON.stringify(restrictionsOf("allocation", link))))]
    .sort()
    .join();
}

/**
 * A row that passes in the draft or in the live policy is shown, so that it does not vanish under
 * the pointer when it is edited.
 */
function rowFilter(
  policies: readonly Policy[],
  roles: readonly Role[],
  wanted: MatrixFilter["rows"],
): (id: Id) => boolean {
  if (wanted === "all") return () => true;
  const tests = policies.map((policy) => {
    const holders = new Map<Id, number>();
    for (const { id } of roles) {
      for (const transaction of holdingsOf(policy, id).keys())
        holders.set(transaction, (holders.get(transaction) ?? 0) + 1);
    }
    const differs = (transaction: Id): boolean =>
      holders.get(transaction) !== roles.length ||
      new Set(roles.map(({ id }) => extentOf(policy, id, transaction))).size > 1;
    return (transaction: Id): boolean =>
      holders.has(transaction) && (wanted === "held" || differs(transaction));
  });
  return (transaction) => tests.some((passes) => passes(transaction));
}

function groupedByObject(transactions: readonly Transaction[]): AxisRow[] {
  const groups = new Map<string | null, Transaction[]>();
  for (const transaction of transactions) {
    for (const object of transaction.access.length > 0
      ? transaction.access.map((binding) => binding.object)
      : [null]) {
      const group = groups.get(object);
      if (group) group.push(transaction);
      else groups.set(object, [transaction]);
    }
  }
  return [...groups]
    .sort(([a], [b]) => (a === null ? 1 : b === null ? -1 : byName({ name: a }, { name: b })))
    .flatMap(([object, group]): AxisRow[] => [{ object, count: group.length }, ...group]);
}

function computeAxes(policy: Policy, live: Policy, filter: MatrixFilter): Axes {
  const matchesRole = searchFor(filter.roleSearch);
  const matchesTransaction = searchFor(filter.transactionSearch);
  const roles = (
    filter.roles.length > 0
      ? [...new Set(filter.roles)].flatMap((id) => policy.roles.find(id) ?? [])
      : policy.roles.sorted()
  ).filter(({ name }) => !isReserved(name) && matchesRole(name));
  const isShown = rowFilter([...new Set([policy, live])], roles, filter.rows);
  const transactions = policy.transactions
    .sorted()
    .filter(
      ({ id, name, access }) =>
        !isReserved(name) &&
        isShown(id) &&
        matchesTransaction(name, ...access.map(({ object }) => object)),
    );
  const rows = filter.byObject ? groupedByObject(transactions) : transactions;
  const ids = Int32Array.from([...roles, ...rows], (item) => ("id" in item ? item.id : 0));
  return { roles, rows, stamp: createHash("sha256").update(ids).digest("hex").slice(0, 16) };
}

const MAX_CACHED = 8;
const axesCache = new WeakMap<
  readonly Transaction[],
  Map<string, { axes: Axes; from: readonly object[] }>
>();

/** Cached until the roles or transactions change, because every scroll needs the axes. */
export function axesOf(policy: Policy, live: Policy, filter: MatrixFilter): Axes {
  const transactions = policy.transactions.sorted();
  const from = [policy.roles.sorted(), ...(filter.rows === "all" ? [] : [policy.memo, live.memo])];
  const byFilter =
    axesCache.get(transactions) ?? new Map<string, { axes: Axes; from: readonly object[] }>();
  const key = JSON.stringify(filter);
  const known = byFilter.get(key);
  if (known?.from.every((each, i) => each === from[i])) return known.axes;
  const axes = computeAxes(policy, live, filter);
  if (byFilter.size >= MAX_CACHED) byFilter.clear();
  axesCache.set(transactions, byFilter.set(key, { axes, from }));
  return axes;
}
