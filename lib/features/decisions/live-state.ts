// What a decision needs beside the policy: its session, and what the user has executed on its
// record. Neither is ever cached, so neither is ever stale.
import { sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { PgDialect } from "drizzle-orm/pg-core";
import type { Database, Queries } from "@/db/connection";
import { inBatches } from "@/lib/base/batches";
import type { Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { readStamps, STAMP_COLUMNS } from "@/lib/store/stamps";
import type { Stamps } from "@/lib/store/stamps";
import { onlyRow } from "@/lib/store/store";

export interface Wanted {
  readonly sessionHash?: string;
  readonly history?: { readonly record: string; readonly user: Id };
}

export interface LiveState extends Stamps {
  /** The open ones, by the hash of their id. */
  readonly sessions: ReadonlyMap<
    string,
    { readonly user: Id; readonly activeRoles: readonly Id[] }
  >;
  /** The transactions executed, by `historyKey`. */
  readonly executed: Map<string, Id[]>;
}

export const historyKey = (record: string, user: Id): string => `${record} ${user}`;

export function isWanted({ sessionHash, history }: Wanted): boolean {
  return sessionHash !== undefined || history !== undefined;
}

export function noteExecution(state: LiveState, record: string, user: Id, transaction: Id): void {
  const key = historyKey(record, user);
  state.executed.set(key, [...(state.executed.get(key) ?? []), transaction]);
}

type Columns = {
  sessions: [hash: string, user: Id, activeRoles: Id[]][] | null;
  executed: [record: string, user: Id, transaction: Id][] | null;
};

/** A table that nobody asks about is left out, since planning the query is most of its cost. */
function columnsFor(all: readonly Wanted[]): SQL {
  const hashes = all.flatMap(({ sessionHash }) => sessionHash ?? []);
  const histories = all.flatMap(({ history }) => history ?? []);
  const sessions = sql`(select json_agg(json_build_array(token_hash, user_id, active_roles))
    from application_sessions where token_hash = any(${sql.param(hashes)}) and expires_at > now())`;
  const records = sql.param(histories.map(({ record }) => record));
  const users = sql.param(histories.map(({ user }) => user));
  // `offset 0` makes it one index lookup for each pair, whatever the table's statistics say.
  const executed = sql`(select json_agg(json_build_array(asked.record, asked.who, done.transaction_id))
    from unnest(${records}::text[], ${users}::int[]) as asked(record, who),
    lateral (select transaction_id from executions where record_key = asked.record and user_id = asked.who offset 0) as done)`;
  return sql`${hashes.length > 0 ? sessions : sql`null`} as sessions, ${histories.length > 0 ? executed : sql`null`} as executed`;
}

function stateOf({ hash, stamp, sessions, executed }: Stamps & Columns): LiveState {
  const state: LiveState = {
    hash,
    stamp,
    sessions: new Map(sessions?.map(([id, user, activeRoles]) => [id, { user, activeRoles }])),
    executed: new Map(),
  };
  for (const row of executed ?? []) noteExecution(state, ...row);
  return state;
}

export function liveStateQuery(all: readonly Wanted[]): SQL {
  return sql`select ${sql.raw(STAMP_COLUMNS)}, ${columnsFor(all)} from head`;
}

/** From the rows of `liveStateQuery`. */
export function liveStateIn(rows: unknown[]): LiveState {
  return stateOf(onlyRow(rows) as Stamps & Columns);
}

export async function readLiveState(db: Queries, all: readonly Wanted[]): Promise<LiveState> {
  return liveStateIn((await db.execute(liveStateQuery(all))).rows);
}

/** The names of the transactions that any of these users has executed on the record. */
export async function executedOn(
  db: Queries,
  policy: Policy,
  record: string,
  users: readonly Id[],
): Promise<string[]> {
  const { executed } = await readLiveState(
    db,
    users.map((user) => ({ history: { record, user } })),
  );
  return [...executed.values()].flat().flatMap((id) => policy.transactions.find(id)?.name ?? []);
}

const dialect = new PgDialect();

/** Reads the stamps, sessions and histories of concurrent requests in one round trip. */
export function liveStateReader(db: Database): (wanted: Wanted) => Promise<LiveState> {
  return inBatches(async (all) =>
    stateOf(await readStamps<Columns>(db, dialect.sqlToQuery(columnsFor(all)))),
  );
}
