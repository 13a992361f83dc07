import { getTableColumns, sql } from "drizzle-orm";
import type { Column, SQL } from "drizzle-orm";
import type { PgTable } from "drizzle-orm/pg-core";
import type { Queries } from "./connection";

// Bulk writes. All rows are sent as one JSON parameter in one statement, so that constraints see a
// swap of two names as one step.

type Row<Table extends PgTable> = Table["$inferSelect"];
type Field<Table extends PgTable> = keyof Row<Table> & string;

function columnOf(table: PgTable, field: string): string {
  const column = getTableColumns(table)[field];
  if (!column) throw new Error(`The table has no field ${field}.`);
  return column.name;
}

function list(table: PgTable, fields: readonly string[], prefix = ""): SQL {
  return sql.raw(fields.map((field) => `${prefix}"${columnOf(table, field)}"`).join(", "));
}

function recordset(table: PgTable, fields: readonly string[], rows: readonly object[]): SQL {
  const columns = fields.map((field) => [field, columnOf(table, field)] as const);
  const records = rows.map((row) =>
    Object.fromEntries(columns.map(([field, name]) => [name, Reflect.get(row, field)])),
  );
  return sql`select ${list(table, fields)} from json_populate_recordset(null::${table}, ${JSON.stringify(records)})`;
}

/** Upserts the rows. A row with the same `key` is overwritten, except for its `kept` fields. */
export async function putRows<Table extends PgTable>(
  tx: Queries,
  table: Table,
  rows: readonly Row<Table>[],
  key?: readonly Field<Table>[],
  kept: readonly Field<Table>[] = [],
): Promise<void> {
  if (rows.length === 0) return;
  const fields = Object.keys(getTableColumns(table));
  const rest = fields.filter((field) => ![...(key ?? []), ...kept].includes(field as Field<Table>));
  const overwrite = key
    ? sql`on conflict (${list(table, key)}) do update set (${list(table, rest)}) = row(${list(table, rest, "excluded.")})`
    : sql``;
  await tx.execute(
    sql`insert into ${table} (${list(table, fields)}) ${recordset(table, fields, rows)} ${overwrite}`,
  );
}

export async function deleteRows<Table extends PgTable, Key extends Field<Table>>(
  tx: Queries,
  table: Table,
  rows: readonly Pick<Row<Table>, NoInfer<Key>>[],
  key: readonly Key[],
): Promise<void> {
  if (rows.length === 0) return;
  const matches = key.map((field) => {
    const column = columnOf(table, field);
    // `=` never matches a null, and would leave the row in place.
    const equals = getTableColumns(table)[field]?.notNull ? "=" : "is not distinct from";
    return `stored."${column}" ${equals} given."${column}"`;
  });
  await tx.execute(
    sql`delete from ${table} as stored using (${recordset(table, key, rows)}) as given where ${sql.raw(matches.join(" and "))}`,
  );
}

/** Like SQL's `IN`, but with one parameter however many values there are. */
export function among(column: Column, values: readonly (string | number)[]): SQL {
  return sql`${column} = any(${sql.param(values)})`;
}
