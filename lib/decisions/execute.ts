import { sql } from "drizzle-orm";
import { inTransaction } from "../../db/connection";
import { executions } from "../../db/schema/applications";
import { head } from "../../db/schema/trail";
import type { KeyCaller } from "../applications/caller";
import { onlyRow } from "../store/store";
import { evaluate } from "./evaluate";
import type { Judged } from "./evaluate";
import { recordKey, storable } from "./request";
import type { Evaluation } from "./request";

/** Decides, and records an allow, as one step. It answers only after the commit, with the caller as of the policy that decided. */
export async function execute(caller: KeyCaller, request: Evaluation): Promise<[KeyCaller, Judged]> {
  const { store, key } = caller;
  const { resource } = request;
  const record = recordKey(resource) ?? "";

  const judged = await inTransaction(store.db, async (tx) => {
    // One at a time for each record, on every instance: each then sees what the last one recorded.
    await tx.execute(sql`select pg_advisory_xact_lock(hashtextextended(${record}, 0))`);
    // The wait may have been long, and the last one may already have followed a newer policy.
    if (onlyRow(await tx.select({ hash: head.revisionHash }).from(head)).hash !== caller.hash) return null;
    const at = Date.now();
    const result = onlyRow(await evaluate({ ...caller, at }, [request], tx));
    if (!result.decision.allowed) return result;
    const { assignment, allocation } = result.decision.grant;
    const names = { resourceType: storable(resource.type), resourceId: storable(resource.id) };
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
  if (!judged) return execute({ ...caller, ...(await store.current()) }, request);
  caller.log.decision(caller, "execution", judged);
  return [caller, judged];
}
