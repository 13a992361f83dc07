// Executions are committed in groups: one flush to disk serves all that arrived meanwhile.
import { sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { readThenWrite } from "@/db/connection";
import type { Database } from "@/db/connection";
import { inBatches } from "@/lib/base/batches";
import { isRefusal } from "@/lib/engine/model/refusal";
import type { Refusal } from "@/lib/engine/model/refusal";
import type { Id } from "@/lib/engine/model/types";
import { authorize } from "@/lib/store/actor";
import { refuseStoppedKey, workingKey } from "@/lib/store/credentials";
import { matches } from "@/lib/store/stamps";
import type { Store } from "@/lib/store/store";
import { decideRequest, resolveRequest } from "./evaluate";
import type { Evaluated, ResolvedRequest } from "./evaluate";
import type { KeyCaller } from "./key-caller";
import { liveStateIn, liveStateQuery, noteExecution } from "./live-state";
import type { LiveState } from "./live-state";
import { toStorableText } from "./request";
import type { Evaluation } from "./request";

interface Execution {
  readonly caller: KeyCaller;
  /** In the caller's version of the policy. */
  readonly resolved: ResolvedRequest;
  readonly record: string;
}

function executionOf(caller: KeyCaller, request: Evaluation): Execution {
  const resolved = resolveRequest(caller.policy, request);
  return { caller, resolved, record: resolved.record ?? "" };
}

/** An execution that is not in it was not decided, and must be tried again. */
type Results = Map<Execution, Evaluated | Refusal>;

/** Each takes a lock, and PostgreSQL has room for a few thousand in all. */
const MAX_IN_GROUP = 200;

/**
 * One execution at a time for each record, across instances, so that each sees what the previous one
 * recorded. A group leaves out a record that is locked, so that it holds up no other.
 */
function lockRecords(all: readonly Execution[], mayWait: boolean): SQL {
  const lock = mayWait
    ? sql`pg_advisory_xact_lock(hashtextextended(record, 0)) is not null`
    : sql`pg_try_advisory_xact_lock(hashtextextended(record, 0))`;
  const records = sql.param([...new Set(all.map(({ record }) => record))]);
  // A stalled instance must not hold a record's lock, or block those that wait for it, for ever.
  return sql`
    with limits as materialized (select set_config('lock_timeout', ${mayWait ? "5s" : "100ms"}, true),
      set_config('idle_in_transaction_session_timeout', '10s', true), ${records}::text[] as records)
    select record from limits, unnest(records) as record where ${lock}`;
}

/** The caller as of now: its key may have expired, or lost its role, during the wait. */
function reauthorized(caller: KeyCaller): KeyCaller {
  const at = Date.now();
  const key = workingKey(caller, caller.actor.credential ?? "", at) ?? refuseStoppedKey();
  authorize(caller.policy, caller.actor, "rolebook:record-executions", at);
  return { ...caller, key, at };
}

type Row = [
  record: string,
  user: Id,
  transaction: Id,
  type: string,
  id: string,
  application: Id,
  at: string,
];

function insertOf(rows: readonly Row[]): SQL {
  return sql`
    insert into executions (record_key, user_id, transaction_id, resource_type, resource_id, application_id, at)
    select r->>0, (r->>1)::int, (r->>2)::int, r->>3, r->>4, (r->>5)::int, (r->>6)::timestamptz
    from jsonb_array_elements(${JSON.stringify(rows)}::jsonb) as r on conflict do nothing`;
}

function decideLocked(
  locked: readonly Execution[],
  state: LiveState,
): { result: Results; write: SQL | null } {
  const results: Results = new Map();
  const rows: Row[] = [];
  for (const execution of locked) {
    // The policy or the keys have changed during the wait.
    if (!matches(execution.caller, state)) continue;
    try {
      const caller = reauthorized(execution.caller);
      const evaluated = decideRequest(caller, execution.resolved, state);
      results.set(execution, evaluated);
      if (!evaluated.decision.allowed) continue;
      const { record } = execution;
      const { resource } = execution.resolved.request;
      const {
        assignment: { user },
        allocation: { transaction },
      } = evaluated.decision.grant;
      noteExecution(state, record, user, transaction);
      const [type, id] = [resource.type, resource.id].map(toStorableText) as [string, string];
      const at = new Date(caller.at).toISOString();
      rows.push([record, user, transaction, type, id, caller.key.application, at]);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      results.set(execution, error);
    }
  }
  return { result: results, write: rows.length > 0 ? insertOf(rows) : null };
}

function decideAndRecord(
  db: Database,
  all: readonly Execution[],
  mayWait: boolean,
): Promise<Results> {
  // The state has a statement of its own, so that it sees what was committed before the locks were got.
  const reads = [lockRecords(all, mayWait), liveStateQuery(all.map(({ resolved }) => resolved))];
  return readThenWrite(db, reads, ([locks = [], state = []]) => {
    const records = new Set((locks as { record: string }[]).map(({ record }) => record));
    return decideLocked(
      all.filter(({ record }) => records.has(record)),
      liveStateIn(state),
    );
  });
}

const groups = new WeakMap<Store, (execution: Execution) => Promise<Results>>();

function executeInGroup(execution: Execution): Promise<Results> {
  const { store } = execution.caller;
  const join =
    groups.get(store) ??
    inBatches(async (all: readonly Execution[]) => {
      const results: Results = new Map();
      for (let start = 0; start < all.length; start += MAX_IN_GROUP) {
        const group = all.slice(start, start + MAX_IN_GROUP);
        // After a failure each is tried alone, and reports the cause if it fails again.
        const decided = await decideAndRecord(store.db, group, false).catch(() => null);
        if (!decided) break;
        for (const entry of decided) results.set(...entry);
      }
      return results;
    });
  groups.set(store, join);
  return join(execution);
}

/**
 * The last execution that waits for each record. If they all waited in the database instead, one
 * stuck record would use up the connection pool.
 */
const queues = new Map<string, Promise<unknown>>();

function executeAlone(execution: Execution): Promise<Results> {
  const { record, caller } = execution;
  const result = (queues.get(record) ?? Promise.resolve()).then(() =>
    decideAndRecord(caller.store.db, [execution], true),
  );
  const last: Promise<unknown> = result
    .catch(() => undefined)
    .then(() => queues.get(record) === last && queues.delete(record));
  queues.set(record, last);
  return result;
}

/**
 * Decides and records an allow atomically, and resolves only after the commit. Also returns the
 * caller with the policy that made the decision.
 */
export async function execute(
  caller: KeyCaller,
  request: Evaluation,
): Promise<[KeyCaller, Evaluated]> {
  let execution = executionOf(caller, request);
  let result = (await executeInGroup(execution)).get(execution);
  while (!result) {
    const version = await caller.store.current();
    const isOutdated = version.policy !== execution.caller.policy;
    execution = executionOf({ ...caller, ...version }, request);
    result = (await (isOutdated ? executeInGroup : executeAlone)(execution)).get(execution);
  }
  if (isRefusal(result)) throw result;
  caller.log.decision(execution.caller, "execution", result);
  return [execution.caller, result];
}
