// pg-boss is used for its tables and statements only. Its workers, timers and pool never start, so
// nothing is cached that a restore could make stale, and no connection holds any state.
import { sql } from "drizzle-orm";
import type pg from "pg";
import type PgBoss from "pg-boss";
import { inTransaction } from "@/db/connection";
import type { Database, Queries } from "@/db/connection";
import { refuse } from "@/lib/engine/model/refusal";

const SCHEMA = "rolebook_queue";
export const JOBS = sql.raw(`${SCHEMA}.job`);
export const LANES = sql.raw(`${SCHEMA}.queue`);

/** Its statements run on `db`, so inside the caller's transaction if that is one. */
export async function bossOn(db: Queries): Promise<PgBoss> {
  // Loaded on first use, since most commands and many installations never need it.
  const { default: Boss } = await import("pg-boss");
  const client = Reflect.get(db, "$client") as pg.Pool | pg.PoolClient;
  return new Boss({
    db: { executeSql: (text, values) => client.query(text, values) },
    schema: SCHEMA,
    supervise: false,
    schedule: false,
  });
}

export async function isInstalled(db: Queries): Promise<boolean> {
  const { rows } = await db.execute(sql`
    select from pg_class join pg_namespace on pg_namespace.oid = relnamespace
    where nspname = ${SCHEMA} and relname = 'version'`);
  return rows.length > 0;
}

async function refuseWithoutPrivilege(db: Queries): Promise<void> {
  const { rows } = await db.execute<{ user: string; database: string }>(sql`
    select quote_ident(current_user) as user, quote_ident(current_database()) as database
    where not has_database_privilege(current_database(), 'CREATE')`);
  for (const { user, database } of rows)
    refuse(
      "invalid",
      `Webhooks and mail need a queue, which Rolebook keeps in the schema ${SCHEMA}, and the database user ${user} may not create it. ` +
        `Have a database administrator run: GRANT CREATE ON DATABASE ${database} TO ${user};`,
    );
}

/** Creates or upgrades the queue's schema. pg-boss commits that itself, so this takes the pool. */
export async function install(db: Database): Promise<void> {
  if (!(await isInstalled(db))) await refuseWithoutPrivilege(db);
  await (await bossOn(db)).start();
}

/** For a restore: the jobs belong to the history that is being discarded. */
export async function dropQueue(tx: Queries): Promise<void> {
  if (await isInstalled(tx)) await tx.execute(sql.raw(`drop schema ${SCHEMA} cascade`));
}

/**
 * A transaction for work beside the one writer. It neither waits for a change nor delays one. A
 * restore locks `head` before all else, so starting there too rules out a deadlock with it.
 */
export function inQueueTransaction<Result>(
  db: Database,
  work: (tx: Queries) => Promise<Result>,
): Promise<Result> {
  return inTransaction(db, async (tx) => {
    await tx.execute(
      sql`set local idle_in_transaction_session_timeout = '30s'; lock table head in access share mode`,
    );
    return work(tx);
  });
}
