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

type Loader<K extends FactKind> = (tx: Queries) => Promise<Facts[K][]>;

// Facts are written out field by field, so that all of one kind share a shape in memory and
// decisions stay fast.
const LOADERS: { [K in FactKind]: Loader<K> } = {
  async user(tx) {
    const rows = await tx.select().from(table.users);
    return rows.map((row) => ({
      id: row.id,
      name: row.name,
      displayName: row.displayName,
      email: row.email,
      enabled: row.enabled,
      service: row.service,
      title: row.title,
      department: row.department,
      manager: row.manager,
    }));
  },
  async unit(tx) {
    const rows = await tx.select().from(table.units);
    return rows.map(({ id, name, parent }) => ({ id, name, parent }));
  },
  async role(tx) {
    const rows = await tx.select().from(table.roles);
    return rows.map(({ id, name, description, owner, delegable }) => ({
      id,
      name,
      description,
      owner,
      delegable,
    }));
  },
  inheritance: (tx) => tx.select().from(table.inheritances),
  async transaction(tx) {
    const bound = await tx.select().from(table.bindings);
    const bindings = grouped(bound, (row) => row.transaction, toBinding, byObject);
    const rows = await tx.select().from(table.transactions);
    return rows.map((row) => ({ ...row, access: bindings.get(row.id) ?? NONE }));
  },
  async allocation(tx) {
    const narrowed = await tx.select().from(table.narrowings);
    const narrowings = grouped(
      narrowed,
      (row) => `${row.role} ${row.transaction}`,
      toBinding,
      byObject,
    );
    const rows = await tx.select().from(table.allocations);
    return rows.map(({ role, transaction, onlyOwn, selfGrantedBy }) => {
      const access = narrowings.get(`${role} ${transaction}`) ?? null;
      return { role, transaction, access, onlyOwn, selfGrantedBy };
    });
  },
  async assignment(tx) {
    const restricted = await tx.select().from(table.restrictions);
    const restrictions = grouped(restricted, assignmentKey, (row) => row.transaction, byId);
    const rows = await tx.select().from(table.assignments);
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
  async rule(tx) {
    const named = await tx.select().from(table.ruleMembers);
    const members = grouped(
      named,
      (row) => row.rule,
      (row) => (row.role ?? row.transaction) as Id,
      byId,
    );
    const rows = await tx.select().from(table.rules);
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
  async exception(tx) {
    const rows = await tx.select().from(table.exceptions);
    return rows.map((row) => ({ ...row, until: instantOf(row.until) }));
  },
};

/** The whole policy, in one query for each table. `tx` must be a snapshot. */
export async function loadPolicy(tx: Queries): Promise<Policy> {
  const policy = new Policy();
  for (const kind of FACT_KINDS) {
    for (const after of await LOADERS[kind](tx))
      policy.write({ kind, before: null, after } as Effect);
  }
  return policy;
}
