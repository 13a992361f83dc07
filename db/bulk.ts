import { getTableColumns, getTableName, sql } from "drizzle-orm";
import type { Column, SQL } from "drizzle-orm";
import { getTableConfig } from "drizzle-orm/pg-core";
import type { PgTable } from "drizzle-orm/pg-core";
import type { Queries } from "./connection";

// Bulk writes. Rows are sent as one JSON parameter. `putRows` uses one statement, so that constraints
// see a swap of two names as one step.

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
  const records = rows.map((row) => {
    const record: Record<string, unknown> = {};
    for (const [field, name] of columns) {
      // A missing key is read as null.
      const value = (row as Record<string, unknown>)[field];
      if (value !== null) record[name] = value;
    }
    return record;
  });
  return sql`select ${list(table, fields)} from json_populate_recordset(null::${table}, ${JSON.stringify(records)})`;
}

interface Upsert<Table extends PgTable> {
  /** A row with the same `key` is overwritten, except for its `kept` fields. */
  readonly key?: readonly Field<Table>[];
  readonly kept?: readonly Field<Table>[];
}

function insertOf<Table extends PgTable>(
  table: Table,
  rows: readonly Row<Table>[],
  { key, kept = [] }: Upsert<Table>,
): SQL {
  const fields = Object.keys(getTableColumns(table));
  const rest = fields.filter((field) => ![...(key ?? []), ...kept].includes(field as Field<Table>));
  const overwrite = key
    ? sql`on conflict (${list(table, key)}) do update set (${list(table, rest)}) = row(${list(table, rest, "excluded.")})`
    : sql``;
  return sql`insert into ${table} (${list(table, fields)}) ${recordset(table, fields, rows)} ${overwrite}`;
}

/** Inserts the rows, or with a `key` upserts them. */
export async function putRows<Table extends PgTable>(
  tx: Queries,
  table: Table,
  rows: readonly Row<Table>[],
  key?: readonly Field<Table>[],
): Promise<void> {
  if (rows.length > 0) await tx.execute(insertOf(table, rows, { key }));
}

const ROWS_PER_STATEMENT = 10_000;

/** Whether the table's triggers can be suspended, and do nothing but check foreign keys. */
async function maySuspendTriggers(tx: Queries, table: PgTable): Promise<boolean> {
  const { rows } = await tx.execute(sql`
    select where has_parameter_privilege('session_replication_role', 'set')
      and current_setting('session_replication_role') = 'origin'
      and not exists (select from pg_trigger where tgrelid = ${getTableName(table)}::regclass
        and (not tgisinternal or tgdeferrable))`);
  return rows.length > 0;
}

/** Selects the rows of `put` that break one of the table's foreign keys. */
function danglingIn(table: PgTable): SQL {
  const checks = getTableConfig(table).foreignKeys.map((key) => {
    const { columns, foreignTable, foreignColumns } = key.reference();
    const own = sql.raw(columns.map(({ name }) => `put."${name}"`).join(", "));
    const theirs = sql.raw(foreignColumns.map(({ name }) => `referred."${name}"`).join(", "));
    return sql`select from (select distinct ${own} from put) as put where (${own}) is not null
      and not exists (select from ${foreignTable} as referred where (${theirs}) = (${own}))`;
  });
  return sql.join(checks, sql` union all `);
}

/**
 * `putRows` for links, of which one change may have millions. PostgreSQL checks foreign keys a row at
 * a time, which is most of the cost. Where it permits, they are checked by one join instead. The
 * caller must hold the write lock, so that nothing they refer to is deleted meanwhile.
 */
export async function putLinks<Table extends PgTable, Link>(
  tx: Queries,
  table: Table,
  links: readonly Link[],
  options: Upsert<Table> & { toRow(link: Link): Row<Table>; onSaved(rows: number): void },
): Promise<void> {
  const isJoined = links.length >= ROWS_PER_STATEMENT && (await maySuspendTriggers(tx, table));
  if (isJoined) await tx.execute(sql`set local session_replication_role = replica`);
  const statementAt = (start: number): SQL => {
    const rows = links.slice(start, start + ROWS_PER_STATEMENT).map(options.toRow);
    const insert = insertOf(table, rows, options);
    return isJoined ? sql`with put as (${insert} returning *) ${danglingIn(table)}` : insert;
  };
  for (let start = 0, next: SQL | undefined; start < links.length; start += ROWS_PER_STATEMENT) {
    const running = tx.execute(next ?? statementAt(start)).execute();
    // The next statement is put together while the database works.
    next = statementAt(start + ROWS_PER_STATEMENT);
    if ((await running).rows.length > 0)
      throw new Error(`A row of ${getTableName(table)} refers to something that is not stored.`);
    options.onSaved(Math.min(ROWS_PER_STATEMENT, links.length - start));
  }
  if (isJoined) await tx.execute(sql`set local session_replication_role = origin`);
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
