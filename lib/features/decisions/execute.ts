import { sql } from "drizzle-orm";
import { inTransaction } from "@/db/connection";
import { executions } from "@/db/schema/applications";
import { head } from "@/db/schema/trail";
import { authorize } from "@/lib/store/actor";
import { refuseStoppedKey, workingKey } from "@/lib/store/credentials";
import { onlyRow } from "@/lib/store/store";
import { evaluate } from "./evaluate";
import type { Evaluated } from "./evaluate";
import type { KeyCaller } from "./key-caller";
import { recordKey, toStorableText } from "./request";
import type { Evaluation } from "./request";

/**
 * The last queued execution for each record. If executions waited in the database instead, one
 * stuck record would use up the connection pool.
 */
const queues = new Map<string, Promise<unknown>>();

/**
 * Decides and records an allow atomically, and resolves only after the commit. Also returns the
 * caller with the policy that made the decision.
 */
export function execute(caller: KeyCaller, request: Evaluation): Promise<[KeyCaller, Evaluated]> {
  const record = recordKey(request.resource) ?? "";
  const result = (queues.get(record) ?? Promise.resolve()).then(() =>
    executeOn(record, caller, request),
  );
  const last: Promise<unknown> = result
    .catch(() => undefined)
    .then(() => queues.get(record) === last && queues.delete(record));
  queues.set(record, last);
  return result;
}

async function executeOn(
  record: string,
  caller: KeyCaller,
  request: Evaluation,
): Promise<[KeyCaller, Evaluated]> {
  const { store, actor } = caller;
  const { resource } = request;

  const evaluated = await inTransaction(store.db, async (tx) => {
    // A stalled instance must not hold the record's lock, or block those that wait for it, for
    // ever.
    await tx.execute(
      sql`set local lock_timeout = '5s'; set local idle_in_transaction_session_timeout = '10s'`,
    );
    // One execution at a time for each record, across instances, so that each sees what the
    // previous one recorded.
    await tx.execute(sql`select pg_advisory_xact_lock(hashtextextended(${record}, 0))`);
    // The policy or the keys may have changed during the wait. If so, start again with the current
    // ones.
    const stamps = onlyRow(
      await tx.select({ policy: head.revisionHash, keys: head.keysStamp }).from(head),
    );
    if (stamps.policy !== caller.hash || stamps.keys !== caller.keyRing.stamp) return null;
    const at = Date.now();
    const key = workingKey(caller, actor.credential ?? "", at) ?? refuseStoppedKey();
    authorize(caller.policy, actor, "rolebook:record-executions", at);
    const result = onlyRow(await evaluate({ ...caller, key, at }, [request], tx));
    if (!result.decision.allowed) return result;
    const { assignment, allocation } = result.decision.grant;
    const names = {
      resourceType: toStorableText(resource.type),
      resourceId: toStorableText(resource.id),
    };
    await tx
      .insert(executions)
      .values({
        record,
        user: assignment.user,
        transaction: allocation.transaction,
        ...names,
        application: key.application,
        at: new Date(at),
      })
      .onConflictDoNothing();
    return result;
  });
  if (!evaluated) return executeOn(record, { ...caller, ...(await store.current()) }, request);
  caller.log.decision(caller, "execution", evaluated);
  return [caller, evaluated];
}
