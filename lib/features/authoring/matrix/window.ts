import { z } from "zod";
import { inSlices } from "@/lib/base/event-loop";
import { allConflicts } from "@/lib/engine/analysis/find-conflicts";
import { holdingsOf, includedRoles } from "@/lib/engine/decisions/hierarchy";
import { ruleMembersOf } from "@/lib/engine/decisions/separation";
import { isUnlimited } from "@/lib/engine/facts/defaults";
import { same } from "@/lib/engine/model/facts";
import type { Steps } from "@/lib/engine/model/steps";
import type { Id, Role, Rule } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import type { PolicyAt } from "@/lib/features/views/paging";
import { axesOf, extentOf } from "./axes";
import type { MatrixFilter } from "./axes";
import type { Group } from "./groups";

const position = z.int().min(0);
/** Both ends are included. */
export const areaSchema = z.object({
  top: position,
  bottom: position,
  left: position,
  right: position,
});
export type Area = z.infer<typeof areaSchema>;

const MAX_IN_WINDOW = 200;

export interface Cell {
  readonly state: "direct" | "inherited" | "none";
  readonly isNarrowed?: true;
  /** The nearest junior that has it. */
  readonly from?: string;
  /** A rule that the role, or one of its holders, breaks through this cell. */
  readonly conflict?: string;
  readonly isDrafted?: true;
}

/** What a role has of one object's transactions. */
export interface GroupCell extends Pick<Cell, "conflict" | "isDrafted"> {
  readonly held: number;
}

export interface TransactionRow {
  readonly id: Id;
  readonly name: string;
  /** By column; an empty cell is left out. */
  readonly cells: Readonly<Record<number, Cell>>;
}

export interface GroupRow extends Omit<Group, "transactions"> {
  readonly count: number;
  readonly cells: Readonly<Record<number, GroupCell>>;
}

export type MatrixRow = TransactionRow | GroupRow;

/** The part of the matrix around what is on screen. */
export interface MatrixWindow {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly transactionCount: number;
  readonly stamp: string;
  readonly top: number;
  readonly left: number;
  readonly roles: readonly Pick<Role, "id" | "name">[];
  readonly rows: readonly MatrixRow[];
  /**
   * When exactly two roles are compared: how many transactions both hold equally, only one holds,
   * or both hold to different extents.
   */
  readonly comparison: {
    readonly alike: number;
    readonly first: number;
    readonly second: number;
    readonly unlike: number;
  } | null;
}

/** For each member of the rule, the roles through which the rule's violators hold it. */
async function rolesInBreach({ policy, at }: PolicyAt, rule: Rule): Promise<Map<Id, Set<Id>>> {
  const assigned = new Map<Id, Set<Id>>(rule.members.map((member) => [member, new Set()]));
  for (const { members } of await inSlices(allConflicts(policy, at, [rule]))) {
    for (const [member, assignments] of members)
      for (const { role } of assignments) assigned.get(member)?.add(role);
  }
  return new Map(
    [...assigned].map(([member, roles]) => [
      member,
      new Set([...roles].flatMap((role) => [...includedRoles(policy, role)])),
    ]),
  );
}

function compare(policy: Policy, [a, b]: readonly Role[]): MatrixWindow["comparison"] {
  if (!a || !b) return null;
  const counts = { alike: 0, first: 0, second: 0, unlike: 0 };
  for (const transaction of new Set([
    ...holdingsOf(policy, a.id).keys(),
    ...holdingsOf(policy, b.id).keys(),
  ])) {
    const first = extentOf(policy, a.id, transaction);
    const second = extentOf(policy, b.id, transaction);
    counts[first === second ? "alike" : !second ? "first" : !first ? "second" : "unlike"]++;
  }
  return counts;
}

export async function viewMatrix(
  snapshot: PolicyAt,
  live: Policy,
  filter: MatrixFilter,
  { top, bottom, left, right }: Area,
): Promise<MatrixWindow> {
  const { policy } = snapshot;
  const axes = axesOf(policy, live, filter);
  const roles = axes.roles.slice(left, Math.min(right + 1, left + MAX_IN_WINDOW));
  const rows = axes.rows.slice(top, Math.min(bottom + 1, top + MAX_IN_WINDOW));
  const breaches = new Map<Rule, Map<Id, Set<Id>>>();
  for (const { id: transaction } of rows.flatMap((row) => ("id" in row ? row : row.transactions))) {
    const rules = policy.rulesByMember.of(transaction);
    if (rules.size === 0 || !roles.some(({ id }) => holdingsOf(policy, id).has(transaction)))
      continue;
    for (const rule of rules.values())
      if (rule.kind === "static-transactions" && !breaches.has(rule))
        breaches.set(rule, await rolesInBreach(snapshot, rule));
  }

  function conflictAt(role: Id, transaction: Id): string | undefined {
    return [...policy.rulesByMember.of(transaction).values()].find((rule) => {
      if (rule.kind !== "static-transactions") return false;
      if ((ruleMembersOf(policy, role).get(rule.id)?.size ?? 0) > rule.atMost) return true;
      return breaches.get(rule)?.get(transaction)?.has(role);
    })?.name;
  }

  function cellAt(role: Id, transaction: Id): Cell | null {
    const own = policy.allocationsByRole.of(role).get(transaction);
    const drafted = same(own, live.allocationsByRole.of(role).get(transaction))
      ? {}
      : ({ isDrafted: true } as const);
    const allocations = holdingsOf(policy, role).get(transaction);
    if (!allocations) return drafted.isDrafted ? { state: "none", ...drafted } : null;
    const junior = allocations.find((allocation) => allocation.role !== role);
    const isNarrowed = own
      ? !isUnlimited("allocation", own)
      : extentOf(policy, role, transaction) !== "all";
    const conflict = conflictAt(role, transaction);
    return {
      state: own ? "direct" : "inherited",
      ...(isNarrowed && { isNarrowed }),
      ...(junior && { from: policy.roles.get(junior.role).name }),
      ...(conflict && { conflict }),
      ...drafted,
    };
  }

  function groupCellAt(role: Id, { transactions }: Group): GroupCell | null {
    const cells = transactions.flatMap(({ id }) => cellAt(role, id) ?? []);
    if (cells.length === 0) return null;
    const conflict = cells.find((cell) => cell.conflict)?.conflict;
    return {
      held: cells.filter(({ state }) => state !== "none").length,
      ...(conflict && { conflict }),
      ...(cells.some(({ isDrafted }) => isDrafted) && { isDrafted: true }),
    };
  }

  function* byColumn<Value>(valueOf: (role: Id) => Value | null): Steps<Record<number, Value>> {
    const values: Record<number, Value> = {};
    for (const [i, { id }] of roles.entries()) {
      const value = valueOf(id);
      if (value) values[left + i] = value;
      yield;
    }
    return values;
  }

  function* viewRows(): Steps<MatrixRow[]> {
    const viewed: MatrixRow[] = [];
    for (const row of rows) {
      if ("id" in row) {
        const cells = yield* byColumn((role) => cellAt(role, row.id));
        viewed.push({ id: row.id, name: row.name, cells });
      } else {
        const { object, isOpen, transactions } = row;
        const cells = yield* byColumn((role) => groupCellAt(role, row));
        viewed.push({ object, isOpen, count: transactions.length, cells });
      }
    }
    return viewed;
  }

  return {
    transactionCount: axes.transactionCount,
    rowCount: axes.rows.length,
    columnCount: axes.roles.length,
    stamp: axes.stamp,
    top,
    left,
    roles: roles.map(({ id, name }) => ({ id, name })),
    rows: await inSlices(viewRows()),
    comparison: filter.roles.length === 2 ? compare(policy, axes.roles) : null,
  };
}
