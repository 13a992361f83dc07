import type { Queries } from "@/db/connection";
import * as table from "@/db/schema/policy";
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

/** The whole policy, in one query for each table. `tx` must be a snapshot. */
export async function loadPolicy(tx: Queries): Promise<Policy> {
  const policy = new Policy();
  const add = <K extends FactKind>(kind: K, after: Facts[K]): void =>
    policy.write({ kind, before: null, after } as Effect);

  for (const { id, name, displayName, email, enabled, service } of await tx
    .select()
    .from(table.users)) {
    add("user", { id, name, displayName, email, enabled, service });
  }
  for (const { id, name, description, owner } of await tx.select().from(table.roles)) {
    add("role", { id, name, description, owner });
  }
  for (const row of await tx.select().from(table.inheritances)) add("inheritance", row);

  const bindings = grouped(
    await tx.select().from(table.bindings),
    (row) => row.transaction,
    toBinding,
    byObject,
  );
  for (const row of await tx.select().from(table.transactions)) {
    add("transaction", { ...row, access: bindings.get(row.id) ?? NONE });
  }

  const narrowed = await tx.select().from(table.narrowings);
  const narrowings = grouped(
    narrowed,
    (row) => `${row.role} ${row.transaction}`,
    toBinding,
    byObject,
  );
  for (const { role, transaction, onlyOwn, selfGrantedBy } of await tx
    .select()
    .from(table.allocations)) {
    const access = narrowings.get(`${role} ${transaction}`) ?? null;
    add("allocation", { role, transaction, access, onlyOwn, selfGrantedBy });
  }

  const restricted = await tx.select().from(table.restrictions);
  const restrictions = grouped(
    restricted,
    (row) => `${row.user} ${row.role}`,
    (row) => row.transaction,
    byId,
  );
  for (const { user, role, from, until, selfGrantedBy } of await tx
    .select()
    .from(table.assignments)) {
    const except = restrictions.get(`${user} ${role}`) ?? NONE;
    add("assignment", {
      user,
      role,
      from: from && instantOf(from),
      until: until && instantOf(until),
      except,
      selfGrantedBy,
    });
  }

  const named = await tx.select().from(table.ruleMembers);
  const members = grouped(
    named,
    (row) => row.rule,
    (row) => (row.role ?? row.transaction) as Id,
    byId,
  );
  for (const { id, name, description, kind, atMost, mode } of await tx.select().from(table.rules)) {
    add("rule", { id, name, description, kind, members: members.get(id) ?? NONE, atMost, mode });
  }
  for (const row of await tx.select().from(table.exceptions))
    add("exception", { ...row, until: instantOf(row.until) });

  return policy;
}
