import { and, gte, lt, sql } from "drizzle-orm";
import type { Column, SQL } from "drizzle-orm";
import type { PgTable } from "drizzle-orm/pg-core";
import type { Queries } from "@/db/connection";
import * as table from "@/db/schema/policy";
import { assignmentKey } from "@/lib/engine/facts/keys";
import { FACT_KINDS } from "@/lib/engine/facts/kinds";
import { byCodeUnit } from "@/lib/engine/model/names";
import type { Binding, Effect, FactKind, Facts, Id, Instant } from "@/lib/engine/model/types";
import { Policy } from "@/lib/engine/state/policy";

function grouped<Row, Value>(
  rows: readonly Row[],
  keyOf: (row: Row) => string | Id,
  valueOf: (row: Row) => Value,
  order: (a: Value, b: Value) => number,
): Map<string | Id, Value[]> {
  const groups = new Map<string | Id, Value[]>();
  for (const row of rows) {
    const group = groups.get(keyOf(row));
    if (group) group.push(valueOf(row));
    else groups.set(keyOf(row), [valueOf(row)]);
  }
  for (const group of groups.values()) group.sort(order);
  return groups;
}

const toBinding = ({ object, modes }: Binding): Binding => ({ object, modes });
const byObject = (a: Binding, b: Binding): number => byCodeUnit(a.object, b.object);
const byId = (a: Id, b: Id): number => a - b;
const NONE: readonly never[] = [];

function instantOf(date: Date): Instant {
  if (Number.isNaN(date.getTime()))
    throw new Error("The database holds a time that can't be read.");
  return date.getTime();
}

/** Limits a column to the ids in one slice. */
type Within = (column: Column) => SQL | undefined;

type Loader<K extends FactKind> = (tx: Queries, within: Within) => Promise<Facts[K][]>;

// Facts are written out field by field, so that all of one kind share a shape in memory and
// decisions stay fast.
const LOADERS: { [K in FactKind]: Loader<K> } = {
  async user(tx, within) {
    const rows = await tx.select().from(table.users).where(within(table.users.id));
    return rows.map((row) => ({
      id: row.id,
      name: row.name,
      displayName: row.displayName,
      email: row.email,
      enabled: row.enabled,
      leavesAt: row.leavesAt && row.leavesAt.getTime(),
      service: row.service,
      title: row.title,
      department: row.department,
      manager: row.manager,
    }));
  },
  async unit(tx, within) {
    const rows = await tx.select().from(table.units).where(within(table.units.id));
    return rows.map(({ id, name, parent }) => ({ id, name, parent }));
  },
  async role(tx, within) {
    const rows = await tx.select().from(table.roles).where(within(table.roles.id));
    return rows.map(({ id, name, description, owner, delegable }) => ({
      id,
      name,
      description,
      owner,
      delegable,
    }));
  },
  inheritance: (tx, within) =>
    tx.select().from(table.inheritances).where(within(table.inheritances.senior)),
  async transaction(tx, within) {
    const bound = await tx.select().from(table.bindings).where(within(table.bindings.transaction));
    const bindings = grouped(bound, (row) => row.transaction, toBinding, byObject);
    const rows = await tx.select().from(table.transactions).where(within(table.transactions.id));
    return rows.map(({ id, name, action, description }) => ({
      id,
      name,
      // Mostly the same, and then one string serves for both.
      action: action === name ? name : action,
      description,
      access: bindings.get(id) ?? NONE,
    }));
  },
  async allocation(tx, within) {
    const narrowed = await tx.select().from(table.narrowings).where(within(table.narrowings.role));
    const narrowings = grouped(
      narrowed,
      (row) => `${row.role} ${row.transaction}`,
      toBinding,
      byObject,
    );
    const rows = await tx.select().from(table.allocations).where(within(table.allocations.role));
    return rows.map(({ role, transaction, onlyOwn, selfGrantedBy }) => {
      const access = narrowings.get(`${role} ${transaction}`) ?? null;
      return { role, transaction, access, onlyOwn, selfGrantedBy };
    });
  },
  async assignment(tx, within) {
    const restricted = await tx
      .select()
      .from(table.restrictions)
      .where(within(table.restrictions.user));
    const restrictions = grouped(restricted, assignmentKey, (row) => row.transaction, byId);
    const rows = await tx.select().from(table.assignments).where(within(table.assignments.user));
    return rows.map((row) => ({
      user: row.user,
      role: row.role,
      unit: row.unit,
      from: row.from && instantOf(row.from),
      until: row.until && instantOf(row.until),
      except: restrictions.get(assignmentKey(row)) ?? NONE,
      selfGrantedBy: row.selfGrantedBy,
    }));
  },
  async rule(tx, within) {
    const named = await tx.select().from(table.ruleMembers).where(within(table.ruleMembers.rule));
    const members = grouped(
      named,
      (row) => row.rule,
      (row) => (row.role ?? row.transaction) as Id,
      byId,
    );
    const rows = await tx.select().from(table.rules).where(within(table.rules.id));
    return rows.map(({ id, name, description, kind, atMost, mode, scope }) => ({
      id,
      name,
      description,
      kind,
      members: members.get(id) ?? NONE,
      atMost,
      mode,
      scope,
    }));
  },
  async exception(tx, within) {
    const rows = await tx.select().from(table.exceptions).where(within(table.exceptions.rule));
    return rows.map((row) => ({ ...row, until: instantOf(row.until) }));
  },
};

/** The table whose ids a kind is read in slices of. */
const SLICED_BY: Record<FactKind, PgTable> = {
  user: table.users,
  assignment: table.users,
  role: table.roles,
  inheritance: table.roles,
  allocation: table.roles,
  transaction: table.transactions,
  rule: table.rules,
  exception: table.rules,
  unit: table.units,
};

const IDS_PER_SLICE = 2000;

/** The first and last are open-ended, so together they hold every row. */
async function slicesOf(tx: Queries, source: PgTable): Promise<Within[]> {
  const { rows } = await tx.execute<{ id: Id }>(sql`
    select id from (select id, row_number() over (order by id) as n from ${source}) as numbered
    where n % ${IDS_PER_SLICE} = 0 order by id`);
  return [undefined, ...rows].map((start, i) => (column) => {
    const end = rows[i];
    return and(start && gte(column, start.id), end && lt(column, end.id));
  });
}

/**
 * The whole policy. It is read in slices, since all its rows at once would take more memory than it
 * does itself. `tx` must be a snapshot.
 */
export async function loadPolicy(tx: Queries): Promise<Policy> {
  const policy = new Policy();
  for (const kind of FACT_KINDS) {
    for (const within of await slicesOf(tx, SLICED_BY[kind])) {
      for (const after of await LOADERS[kind](tx, within))
        policy.write({ kind, before: null, after } as Effect);
    }
  }
  return policy;
}
