import { randomBytes } from "node:crypto";
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { sql } from "drizzle-orm";
import { inTransaction } from "../../db/connection";
import type { Database, Queries } from "../../db/connection";
import { lockMigrations, migrate, migratedTo, migrations } from "../../db/migrate";
import { installation } from "../../db/schema/sign-in";
import { Fault } from "../fault";
import { headerSchema, namesOf } from "./format";
import type { Header, Marker } from "./format";

const BYTES_AT_A_TIME = 4 * 2 ** 20;

/** Not `readline`, which also breaks at U+2028, and a name may hold that. */
async function* linesIn(path: string): AsyncGenerator<string> {
  const text = pipeline(createReadStream(path), createGunzip(), () => undefined).setEncoding("utf8");
  let rest = "";
  try {
    for await (const chunk of text as AsyncIterable<string>) {
      const lines = chunk.split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop() ?? "";
      yield* lines;
    }
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new Fault(
      code.startsWith("Z_") ? `${path} is damaged, or is not a Rolebook backup.` : `${path} can't be read: ${message}.`,
    );
  }
}

function headerIn(path: string, line = ""): Header {
  let parsed;
  try {
    parsed = headerSchema.parse(JSON.parse(line));
  } catch (cause) {
    throw new Fault(`${path} is not a Rolebook backup.`, { cause });
  }
  if (parsed.version === 1 && migrations().some(({ folderMillis }) => folderMillis === parsed.migration)) return parsed;
  throw new Fault(`${path} was made by a newer Rolebook. Upgrade this one to restore it.`);
}

/** A database that Rolebook has only started on holds nothing to lose. */
async function clear(tx: Queries, mayReplace: boolean): Promise<void> {
  await lockMigrations(tx);
  if ((await migratedTo(tx, "To go back to this release, restore into an empty database.")) === 0) return;
  // First, as writers take it first.
  await tx.execute(sql`lock table head in access exclusive mode`);
  const used = await tx.execute(sql`select from trail_entries where via <> 'system' limit 1`);
  if (used.rows.length > 0 && !mayReplace)
    throw new Fault("This database already holds an installation. Add --replace to discard all of that.");
  for (const [kind, names] of [
    ["table", [...namesOf("TABLE"), "rolebook_migrations"]],
    ["function", namesOf("FUNCTION")],
  ] as const)
    await tx.execute(
      sql`drop ${sql.raw(kind)} if exists ${sql.join(
        names.map((name) => sql.identifier(name)),
        sql`, `,
      )}`,
    );
}

async function insert(tx: Queries, table: string, rows: readonly string[]): Promise<void> {
  if (rows.length === 0) return;
  const given = sql`json_populate_recordset(null::${sql.identifier(table)}, ${`[${rows.join()}]`})`;
  if (
    table === "decisions" &&
    (await tx.execute(sql`select where to_regproc('open_decision_day') is not null`)).rows.length > 0
  )
    await tx.execute(
      sql`select open_decision_day(day) from (select distinct (at at time zone 'UTC')::date as day from ${given}) days`,
    );
  await tx.execute(sql`insert into ${sql.identifier(table)} overriding system value select * from ${given}`);
}

async function load(tx: Queries, path: string, lines: AsyncIterable<string>, tables: readonly string[]): Promise<void> {
  const rows: string[] = [];
  let [table, bytes, count, expected] = ["", 0, 0, -1];
  const damaged = new Fault(`${path} is damaged, or was cut short.`);
  for await (const line of lines) {
    const marker = line.startsWith("[") ? (JSON.parse(line) as Marker) : null;
    if (!marker) {
      rows.push(line);
      count++;
      bytes += line.length;
    }
    if (marker || bytes > BYTES_AT_A_TIME) {
      await insert(tx, table, rows.splice(0));
      bytes = 0;
    }
    if (marker?.[0] === "end") expected = marker[1];
    if (marker?.[0] !== "table") continue;
    if (!tables.includes((table = marker[1]))) throw damaged;
  }
  if (count !== expected) throw damaged;
}

async function continueNumbering(tx: Queries, tables: readonly string[]): Promise<void> {
  const { rows } = await tx.execute<{ table: string; column: string }>(sql`
    select table_name as table, column_name as column from information_schema.columns
    where is_identity = 'YES' and table_schema = current_schema() and table_name = any(${sql.param(tables)})`);
  for (const { table, column } of rows)
    await tx.execute(
      sql`select setval(pg_get_serial_sequence(${table}, ${column}), max(${sql.identifier(column)})) from ${sql.identifier(table)}`,
    );
}

/** In one transaction: the tables as the backup's release had them, its rows, and then the migrations since. */
export async function restore(db: Database, path: string, mayReplace = false): Promise<Header> {
  const lines = linesIn(path);
  const header = headerIn(path, (await lines.next()).value as string | undefined);
  await inTransaction(db, async (tx) => {
    await clear(tx, mayReplace);
    await migrate(tx, header.migration);
    const tables = namesOf("TABLE", header.migration);
    // A closed review refuses new items.
    const triggers = (state: string): Promise<unknown> =>
      tx.execute(sql.raw(`alter table if exists review_items ${state} trigger user`));
    await tx.execute(sql`delete from head`);
    await triggers("disable");
    await load(tx, path, lines, tables);
    await triggers("enable");
    await continueNumbering(tx, tables);
    await migrate(tx);
    await tx.update(installation).set({ cookieSecret: randomBytes(32).toString("hex") });
  });
  return header;
}
