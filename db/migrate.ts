import { join } from "node:path";
import { sql } from "drizzle-orm";
import { readMigrationFiles } from "drizzle-orm/migrator";
import type { MigrationMeta } from "drizzle-orm/migrator";
import { OperatorError } from "@/lib/base/errors";
import { packageRoot } from "@/lib/base/package-root";
import { checkServer } from "./check-server";
import type { Queries } from "./connection";

const MIGRATION_LOCK = 1992_0001;

export function migrations(): MigrationMeta[] {
  return readMigrationFiles({ migrationsFolder: join(packageRoot(), "db", "migrations") });
}

/**
 * Instances that start together migrate one at a time. The lock belongs to the transaction, so it
 * works through PgBouncer too.
 */
export async function lockMigrations(tx: Queries): Promise<void> {
  await checkServer(tx);
  await tx.execute(sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`);
}

export async function lastMigration(tx: Queries): Promise<number> {
  const { rows } = await tx.execute<{ done: number | null }>(
    sql`select max(created_at)::float8 as done from rolebook_migrations`,
  );
  return rows[0]?.done ?? 0;
}

/**
 * The timestamp of the last migration applied, or 0. Throws if that migration is newer than this
 * release.
 */
export async function migratedTo(
  tx: Queries,
  remedy = "Upgrade this one to open it.",
): Promise<number> {
  if (
    (await tx.execute(sql`select where to_regclass('rolebook_migrations') is null`)).rows.length > 0
  )
    return 0;
  const done = await lastMigration(tx);
  if (migrations().every(({ folderMillis }) => folderMillis < done))
    throw new OperatorError(`The database was written by a newer Rolebook. ${remedy}`);
  return done;
}

/**
 * Replaces Drizzle's migrator, which opens its own transaction and so can't run under the migration
 * lock or inside a restore.
 */
export async function migrate(tx: Queries, upTo = Infinity): Promise<void> {
  await lockMigrations(tx);
  await tx.execute(
    sql`create table if not exists rolebook_migrations (id serial primary key, hash text not null, created_at bigint)`,
  );
  const done = await migratedTo(tx);
  for (const { sql: statements, hash, folderMillis } of migrations()) {
    if (folderMillis <= done || folderMillis > upTo) continue;
    for (const statement of statements) await tx.execute(sql.raw(statement));
    await tx.execute(
      sql`insert into rolebook_migrations (hash, created_at) values (${hash}, ${folderMillis})`,
    );
  }
}
