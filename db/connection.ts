import type { SQL } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import type { NodePgDatabase } from "drizzle-orm/node-postgres";
import { PgDialect } from "drizzle-orm/pg-core";
import pg from "pg";

/** The pool or an open transaction: whatever queries can run on. */
export type Queries = NodePgDatabase;
export type Database = NodePgDatabase & { $client: pg.Pool };

export const STANDBY = "this PostgreSQL is a standby, which may not have the latest revocation";

/** A connection can die silently. Without a timeout, its query would wait for ever. */
const QUERY_MS = 60_000;

/** `hasNoTimeout` is for migrations and restores, whose queries may take any length of time. */
export function connect(url: string, hasNoTimeout = false): Database {
  const pool = new pg.Pool({
    connectionString: url,
    application_name: "rolebook",
    connectionTimeoutMillis: 10_000,
    // A query is sent without waiting for the answer to the one before: see `readThenWrite`.
    pipeline: true,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    query_timeout: hasNoTimeout ? undefined : QUERY_MS,
    async onConnect(client): Promise<void> {
      // Times are read as text. In another time zone or date style some would be misread, and an
      // expired assignment could become current again.
      await client.query("set timezone = 'UTC'; set datestyle = 'ISO'");
      if ((await client.query("select where pg_is_in_recovery()")).rows.length > 0)
        throw new Error(STANDBY);
    },
  });
  // A lost connection is reported by the query that fails. But an `error` event with no listener
  // would end the process.
  const ignore = (): void => undefined;
  pool.on("error", ignore).on("connect", (client) => client.on("error", ignore));
  return drizzle(pool);
}

/**
 * Forces a synchronous commit. Otherwise a crash could undo a revocation that was reported as done.
 */
const DURABLY =
  "select set_config('synchronous_commit', 'on', true) where current_setting('synchronous_commit') = 'off'";

type Isolation = "read committed" | "repeatable read read only";

const begin = (client: pg.PoolClient, kind: Isolation): Promise<unknown> =>
  client.query(`begin isolation level ${kind}; ${DURABLY}`);

async function commit(client: pg.PoolClient): Promise<void> {
  const { command } = await client.query("commit");
  if (command !== "COMMIT") throw new Error("The database rolled the transaction back.");
}

async function rollingBackOnError<Result>(
  db: Database,
  work: (client: pg.PoolClient) => Promise<Result>,
): Promise<Result> {
  const client = await db.$client.connect();
  try {
    const result = await work(client);
    client.release();
    return result;
  } catch (error) {
    await client.query({ text: "rollback", query_timeout: 5000 } as pg.QueryConfig).then(
      () => client.release(),
      () => client.release(true),
    );
    throw error;
  }
}

/**
 * Replaces Drizzle's `transaction`, which hides the cause behind a failed rollback and returns a
 * broken connection to the pool.
 */
export function inTransaction<Result>(
  db: Database,
  work: (tx: Queries) => Promise<Result>,
  kind: Isolation = "read committed",
): Promise<Result> {
  return rollingBackOnError(db, async (client) => {
    await begin(client, kind);
    const result = await work(drizzle(client));
    await commit(client);
    return result;
  });
}

const dialect = new PgDialect();

/**
 * A whole transaction in two round trips: first the `reads`, which run in order, and then the write
 * that `decide` gives for their rows.
 */
export function readThenWrite<Result>(
  db: Database,
  reads: readonly SQL[],
  decide: (rows: unknown[][]) => { result: Result; write: SQL | null },
): Promise<Result> {
  return rollingBackOnError(db, async (client) => {
    const send = (statement: SQL): Promise<pg.QueryResult> => {
      const { sql, params } = dialect.sqlToQuery(statement);
      return client.query(sql, params);
    };
    const [, ...found] = await Promise.all([begin(client, "read committed"), ...reads.map(send)]);
    const { result, write } = decide(found.map(({ rows }) => rows));
    await Promise.all([write && send(write), commit(client)]);
    return result;
  });
}

/**
 * Runs the work in a new transaction, unless `db` already is one. Outside a transaction, a
 * statement that timed out could still commit later.
 */
export function atomically<Result>(
  db: Queries,
  work: (tx: Queries) => Promise<Result>,
): Promise<Result> {
  return Reflect.get(db, "$client") instanceof pg.Pool
    ? inTransaction(db as Database, work)
    : work(db);
}
