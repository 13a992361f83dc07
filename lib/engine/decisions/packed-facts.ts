// How users, roles, transactions and units are packed for `decide`. A row is known by where it
// starts. It holds what every decision needs, and flags that say when the whole fact must be read.
import { isRestricted, isUnlimited } from "../facts/defaults";
import type { FieldFor } from "../facts/kinds";
import { accountFor } from "../model/exhaustive";
import { isStatic } from "../model/types";
import type { Id, Instant } from "../model/types";
import type { PackedRows } from "../state/packed-rows";
import type { Policy } from "../state/policy";
import { ancestryOf } from "../state/unit-tree";
import { includingRoles } from "./hierarchy";
import { sessionRuleMembersOf } from "./separation";

export type Row = number;

// Every row starts with its id, its flags and the number of cells that follow.
const HEAD = 3;

export const DISABLED = 1;
/** Of a user with an exception, or a role or transaction under a dynamic rule or narrowed. */
export const CONDITIONAL = 2;
export const BINDS_OBJECTS = 4;
/** Of a user with a leaving date. */
export const LEAVES = 8;

const cell = (rows: PackedRows, at: number): number => rows.cells[at] as number;

export const idOf = (rows: PackedRows, row: Row): Id => cell(rows, row);
export const flagsOf = (rows: PackedRows, row: Row): number => cell(rows, row + 1);
export const firstIn = (row: Row): number => row + HEAD;
export const endOf = (rows: PackedRows, row: Row): number => row + HEAD + cell(rows, row + 2);

/** For the rows of roles, transactions and units, which list ids in order. */
export function lists(rows: PackedRows, row: Row, id: Id): boolean {
  for (let low = firstIn(row), high = endOf(rows, row); low < high;) {
    const middle = (low + high) >>> 1;
    const listed = cell(rows, middle);
    if (listed === id) return true;
    if (listed < id) low = middle + 1;
    else high = middle;
  }
  return false;
}

function pack(
  rows: PackedRows,
  { id, name }: { id: Id; name: string },
  flags: number,
  cells: readonly number[],
): Row {
  return rows.add(name, [id, flags, cells.length].concat(cells));
}

const inOrder = (ids: Iterable<Id>): Id[] => [...ids].sort((a, b) => a - b);

// Any restriction sets the last cell, and so has the assignment itself read.
accountFor<FieldFor<"assignment", "place" | "period">>({
  unit: "unitOf",
  from: "runsAt",
  until: "runsAt",
});

export const ASSIGNMENT_CELLS = 5;
export const roleOf = (users: PackedRows, held: number): Id => cell(users, held);
export const unitOf = (users: PackedRows, held: number): Id | null => cell(users, held + 1) || null;
export const runsAt = (users: PackedRows, held: number, at: Instant): boolean =>
  cell(users, held + 2) <= at && at < cell(users, held + 3);
export const hasRestriction = (users: PackedRows, held: number): boolean =>
  cell(users, held + 4) !== 0;

/** Its cells are the user's assignments. */
export function packUser(policy: Policy, name: string): Row | undefined {
  const user = policy.users.named(name);
  if (!user) return undefined;
  const flags =
    (user.enabled ? 0 : DISABLED) |
    (user.leavesAt === null ? 0 : LEAVES) |
    (policy.exceptionsByUser.of(user.id).size > 0 ? CONDITIONAL : 0);
  const cells: number[] = [];
  for (const held of policy.assignmentsOf(user.id)) {
    const { role, unit, from, until } = held;
    const restricted = Number(isRestricted("assignment", held));
    cells.push(role, unit ?? 0, from ?? -Infinity, until ?? Infinity, restricted);
  }
  return pack(policy.decisionIndex.facts.users, user, flags, cells);
}

const isUnderSessionRule = (policy: Policy, role: Id): boolean =>
  sessionRuleMembersOf(policy, role).size > 0;

/** It lists the roles that include this one. */
export function packRole(policy: Policy, name: string): Row | undefined {
  const role = policy.roles.named(name);
  if (!role) return undefined;
  const flags = isUnderSessionRule(policy, role.id) ? CONDITIONAL : 0;
  const including = inOrder(includingRoles(policy, [role.id]));
  return pack(policy.decisionIndex.facts.roles, role, flags, including);
}

/** It lists the roles that hold the transaction. */
export function packTransaction(policy: Policy, name: string): Row | undefined {
  const transaction = policy.transactions.named(name);
  if (!transaction) return undefined;
  const allocations = policy.allocationsByTransaction.of(transaction.id);
  const isConditional =
    [...allocations.values()].some(
      (link) => !isUnlimited("allocation", link) || isUnderSessionRule(policy, link.role),
    ) || [...policy.rulesByMember.of(transaction.id).values()].some(({ kind }) => !isStatic(kind));
  const flags =
    (isConditional ? CONDITIONAL : 0) | (transaction.access.length > 0 ? BINDS_OBJECTS : 0);
  const holders = inOrder(includingRoles(policy, allocations.keys()));
  return pack(policy.decisionIndex.facts.transactions, transaction, flags, holders);
}

/** It lists the unit and those above it. */
export function packUnit(policy: Policy, name: string): Row | undefined {
  const unit = policy.units.named(name);
  return (
    unit && pack(policy.decisionIndex.facts.units, unit, 0, inOrder(ancestryOf(policy, unit.id)))
  );
}
