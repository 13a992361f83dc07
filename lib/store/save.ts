import { among, deleteRows, putLinks, putRows } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import * as table from "@/db/schema/policy";
import { reportProgress } from "@/lib/base/progress";
import { DESCRIPTIONS } from "@/lib/engine/facts/kinds";
import { accountFor } from "@/lib/engine/model/exhaustive";
import { foldCase } from "@/lib/engine/model/names";
import { memberKind } from "@/lib/engine/model/types";
import type { Effect, FactKind, Facts, Instant } from "@/lib/engine/model/types";

interface Writes<Fact> {
  /** Removed or altered, as they were. */
  readonly old: Fact[];
  readonly removed: Fact[];
  /** Added or altered, as they are now. */
  readonly put: Fact[];
}

function writesOf<K extends FactKind>(effects: readonly Effect[], kind: K): Writes<Facts[K]> {
  const writes: Writes<Facts[K]> = { old: [], removed: [], put: [] };
  for (const effect of effects) {
    if (effect.kind !== kind) continue;
    const { before, after } = effect as { before: Facts[K] | null; after: Facts[K] | null };
    if (before) writes.old.push(before);
    if (after) writes.put.push(after);
    else if (before) writes.removed.push(before);
  }
  return writes;
}

/** An upsert costs PostgreSQL more than an insert, and is needed only where something was there. */
const keyFor = <Key>({ old }: Writes<unknown>, key: Key): Key | undefined =>
  old.length > 0 ? key : undefined;

const BY_ID = ["id"] as const;

const keyed = <Named extends { name: string }>(fact: Named): Named & { nameKey: string } => ({
  ...fact,
  nameKey: foldCase(fact.name),
});
const toDate = (instant: Instant | null): Date | null =>
  instant === null ? null : new Date(instant);

/**
 * All in one statement, so that two can swap names. Someone who stays disabled keeps the record of
 * who did that.
 */
async function saveUsers(
  tx: Queries,
  writes: Writes<Facts["user"]>,
  source: table.Source,
): Promise<void> {
  const { old, put } = writes;
  const { id, disabledBy } = table.users;
  const wereDisabled = old.flatMap((user) => (user.enabled ? [] : user.id));
  const stored =
    wereDisabled.length > 0
      ? await tx.select({ id, disabledBy }).from(table.users).where(among(id, wereDisabled))
      : [];
  const earlier = new Map(stored.map((row) => [row.id, row.disabledBy]));
  const rows = put.map((user) => ({
    ...keyed(user),
    leavesAt: toDate(user.leavesAt),
    disabledBy: user.enabled ? null : (earlier.get(user.id) ?? source),
  }));
  await putRows(tx, table.users, rows, keyFor(writes, BY_ID));
}

async function saveUnits(tx: Queries, { removed, put }: Writes<Facts["unit"]>): Promise<void> {
  const { id, parent } = table.units;
  // A new unit may take a deleted one's name, so that goes first. What was below it is put back below.
  const gone = removed.map((unit) => unit.id);
  if (gone.length > 0) {
    await tx.update(table.units).set({ parent: null }).where(among(parent, gone));
    await tx.delete(table.units).where(among(id, gone));
  }
  await putRows(tx, table.units, put.map(keyed), BY_ID);
}

// Each field is saved in the column of its name. The schema does not compile without one.
accountFor<FactKind>({
  user: "users",
  role: "roles",
  transaction: "transactions and bindings",
  rule: "rules and ruleMembers",
  unit: "units",
  inheritance: "inheritances",
  allocation: "allocations and narrowings",
  assignment: "assignments and restrictions",
  exception: "exceptions",
});

/** Makes the tables say what the effects say, in an order that keeps every foreign key whole. */
export async function saveEffects(
  tx: Queries,
  effects: readonly Effect[],
  source: table.Source,
): Promise<void> {
  const users = writesOf(effects, "user");
  const roles = writesOf(effects, "role");
  const transactions = writesOf(effects, "transaction");
  const rules = writesOf(effects, "rule");
  const units = writesOf(effects, "unit");
  const inheritances = writesOf(effects, "inheritance");
  const allocations = writesOf(effects, "allocation");
  const assignments = writesOf(effects, "assignment");
  const exceptions = writesOf(effects, "exception");

  let done = 0;
  const onSaved = (rows: number): void =>
    reportProgress({ step: "saving", count: { done: (done += rows), total: effects.length } });
  onSaved(0);

  await deleteRows(tx, table.restrictions, assignments.old, DESCRIPTIONS.assignment.key);
  await deleteRows(tx, table.assignments, assignments.removed, DESCRIPTIONS.assignment.key);
  await deleteRows(tx, table.narrowings, allocations.old, DESCRIPTIONS.allocation.key);
  await deleteRows(tx, table.allocations, allocations.old, DESCRIPTIONS.allocation.key);
  await deleteRows(tx, table.inheritances, inheritances.old, DESCRIPTIONS.inheritance.key);
  await deleteRows(tx, table.exceptions, exceptions.old, DESCRIPTIONS.exception.key);
  await deleteRows(
    tx,
    table.ruleMembers,
    rules.old.map(({ id }) => ({ rule: id })),
    ["rule"],
  );
  await deleteRows(
    tx,
    table.bindings,
    transactions.old.map(({ id }) => ({ transaction: id })),
    ["transaction"],
  );

  await deleteRows(tx, table.users, users.removed, BY_ID);
  await deleteRows(tx, table.roles, roles.removed, BY_ID);
  await deleteRows(tx, table.transactions, transactions.removed, BY_ID);
  await deleteRows(tx, table.rules, rules.removed, BY_ID);

  onSaved(effects.filter(({ after }) => !after).length);

  await saveUnits(tx, units);
  await saveUsers(tx, users, source);
  onSaved(units.put.length + users.put.length);
  await putRows(tx, table.roles, roles.put.map(keyed), BY_ID);
  await putRows(tx, table.transactions, transactions.put, keyFor(transactions, BY_ID));
  await putRows(tx, table.rules, rules.put.map(keyed), BY_ID);
  onSaved(roles.put.length + transactions.put.length + rules.put.length);

  const bindings = transactions.put.flatMap(({ id, access }) =>
    access.map(({ object, modes }) => ({ transaction: id, object, modes: [...modes] })),
  );
  const narrowings = allocations.put.flatMap(({ role, transaction, access }) =>
    (access ?? []).map(({ object, modes }) => ({ role, transaction, object, modes: [...modes] })),
  );
  const restrictions = assignments.put.flatMap(({ user, role, unit, except }) =>
    except.map((transaction) => ({ user, role, unit, transaction })),
  );
  const members = rules.put.flatMap(({ id, kind, members }) =>
    members.map((member) => ({
      rule: id,
      role: null,
      transaction: null,
      [memberKind(kind)]: member,
    })),
  );
  await putRows(tx, table.bindings, bindings);
  await putLinks(tx, table.inheritances, inheritances.put, { toRow: (link) => link, onSaved });
  await putLinks(tx, table.allocations, allocations.put, { toRow: (link) => link, onSaved });
  await putRows(tx, table.narrowings, narrowings);
  await putLinks(tx, table.assignments, assignments.put, {
    key: keyFor(assignments, DESCRIPTIONS.assignment.key),
    kept: ["source"],
    toRow: (link) => ({ ...link, from: toDate(link.from), until: toDate(link.until), source }),
    onSaved,
  });
  await putRows(tx, table.restrictions, restrictions);
  await putRows(tx, table.ruleMembers, members);
  await putRows(
    tx,
    table.exceptions,
    exceptions.put.map((fact) => ({ ...fact, until: new Date(fact.until) })),
  );
}
