import { createHash } from "node:crypto";
import { z } from "zod";
import { holdingsOf, includingRoles } from "@/lib/engine/decisions/hierarchy";
import { isUnlimited, restrictionsOf } from "@/lib/engine/facts/defaults";
import { listOf } from "@/lib/engine/model/list-schema";
import { isReserved } from "@/lib/engine/model/names";
import type { Id, Role, Transaction } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { searchFor, toId } from "@/lib/features/views/paging";
import type { Query } from "@/lib/features/views/paging";
import { ownAmong } from "@/lib/features/views/refs";
import { groupedByObject, objectsOf } from "./groups";
import type { Group } from "./groups";

const MAX_COMPARED = 50;
/** With more transactions than this, the matrix opens on their objects. */
const MANY_TRANSACTIONS = 100;

export const matrixFilterSchema = z.object({
  roleSearch: z.string(),
  transactionSearch: z.string(),
  /** Only these roles, in this order. */
  roles: z.array(z.int()).max(MAX_COMPARED),
  rows: z.enum(["all", "held", "different"]),
  /** Leaves out the roles that hold none of the transactions searched for. */
  holdersOnly: z.boolean().default(false),
  byObject: z.boolean(),
  /** Whether the objects start closed, and those that have been opened or closed since. */
  startsClosed: z.boolean().default(false),
  toggled: listOf(z.string().nullable()).default([]),
});
export type MatrixFilter = z.infer<typeof matrixFilterSchema>;

export function matrixFilterOf(policy: Policy, query: Query): MatrixFilter {
  const compared = (query.compare ?? "")
    .split(",")
    .flatMap((typed) => policy.roles.find(toId(typed) ?? 0)?.id ?? []);
  const transactions = ownAmong(policy.transactions.sorted());
  const isLarge = transactions.length > MANY_TRANSACTIONS;
  const byObject =
    query.group === "object" ||
    (query.group !== "none" &&
      isLarge &&
      transactions.filter((each) => objectsOf(each).length > 0).length > transactions.length / 2);
  return {
    roleSearch: query.role ?? "",
    transactionSearch: query.q ?? "",
    roles: [...new Set(compared)].slice(0, MAX_COMPARED),
    rows: matrixFilterSchema.shape.rows.catch("all").parse(query.rows),
    holdersOnly: Boolean(query.q) && compared.length === 0 && query.roles === "holders",
    byObject,
    startsClosed: query.objects === "closed" || (query.objects !== "open" && isLarge && !query.q),
    toggled: [],
  };
}

type AxisRow = Transaction | Group;

export interface Axes {
  readonly roles: readonly Role[];
  readonly rows: readonly AxisRow[];
  /** Those in closed groups too. */
  readonly transactionCount: number;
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

/** Like a row, a role is shown if it passes in the draft or in the live policy. */
function holdersOf(policies: readonly Policy[], transactions: readonly Transaction[]): Set<Id> {
  return new Set(
    policies.flatMap((policy) => [
      ...includingRoles(
        policy,
        transactions.flatMap(({ id }) => [...policy.allocationsByTransaction.of(id).keys()]),
      ),
    ]),
  );
}

function computeAxes(policy: Policy, live: Policy, filter: MatrixFilter): Axes {
  const policies = [...new Set([policy, live])];
  const matchesRole = searchFor(filter.roleSearch);
  const matchesTransaction = searchFor(filter.transactionSearch);
  const found = ownAmong(policy.transactions.sorted()).filter(({ name, access }) =>
    matchesTransaction(name, ...access.map(({ object }) => object)),
  );
  const holders = filter.holdersOnly ? holdersOf(policies, found) : null;
  const roles = (
    filter.roles.length > 0
      ? [...new Set(filter.roles)].flatMap((id) => policy.roles.find(id) ?? [])
      : policy.roles.sorted()
  ).filter(({ id, name }) => !isReserved(name) && matchesRole(name) && (holders?.has(id) ?? true));
  const isShown = rowFilter(policies, roles, filter.rows);
  const transactions = found.filter(({ id }) => isShown(id));
  const toggled = new Set(filter.toggled);
  const rows = filter.byObject
    ? groupedByObject(transactions, (object) => toggled.has(object) === filter.startsClosed)
    : transactions;
  const ids = Int32Array.from([...roles, ...rows], (item) => ("id" in item ? item.id : 0));
  const stamp = createHash("sha256").update(ids).digest("hex").slice(0, 16);
  return { roles, rows, transactionCount: transactions.length, stamp };
}

const MAX_CACHED = 8;
const axesCache = new WeakMap<
  readonly Transaction[],
  Map<string, { axes: Axes; from: readonly object[] }>
>();

/** Cached until the roles or transactions change, because every scroll needs the axes. */
export function axesOf(policy: Policy, live: Policy, filter: MatrixFilter): Axes {
  const transactions = policy.transactions.sorted();
  const readsHoldings = filter.rows !== "all" || filter.holdersOnly;
  const from = [policy.roles.sorted(), ...(readsHoldings ? [policy.memo, live.memo] : [])];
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
