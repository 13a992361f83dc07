import { join } from "node:path";
import { sql } from "drizzle-orm";
import { readMigrationFiles } from "drizzle-orm/migrator";
import { migrate as runMigrations } from "drizzle-orm/node-postgres/migrator";
import { Fault } from "../lib/fault";
import { packageRoot } from "../lib/package-root";
import { inTransaction } from "./connection";
import type { Database, Queries } from "./connection";

const MIGRATION_LOCK = 1992_0001;

export async function migrate(db: Database): Promise<void> {
  const config = {
    migrationsFolder: join(packageRoot(), "db", "migrations"),
    migrationsSchema: "public",
    migrationsTable: "rolebook_migrations",
  };
  // One connection holds the lock while another migrates, so instances that start together take turns.
  await inTransaction(db, async (tx) => {
    await checkServer(tx);
    await tx.execute(sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`);
    await runMigrations(db, config);
    const newest = Math.max(...readMigrationFiles(config).map(({ folderMillis }) => folderMillis));
    const { rows } = await tx.execute(sql`select from rolebook_migrations where created_at > ${newest}`);
    if (rows.length > 0) throw new Fault("The database was written by a newer Rolebook. Upgrade this one to open it.");
  });
}

async function checkServer(tx: Queries): Promise<void> {
  const { rows } = await tx.execute<{ version: number; encoding: string }>(
    sql`select current_setting('server_version_num')::int / 10000 as version, current_setting('server_encoding') as encoding`,
  );
  for (const { version, encoding } of rows) {
    if (version < 15) throw new Fault(`Rolebook needs PostgreSQL 15 or later, and this is ${version}.`);
    if (encoding !== "UTF8") throw new Fault(`Rolebook needs a database encoded in UTF8, and this one is ${encoding}.`);
  }
}
