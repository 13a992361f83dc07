// Rolebook's own requests and proposals are records like any application's, under its built-in `per-record` rules.
import { and, eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { executions } from "@/db/schema/applications";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import type { Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { executedOn } from "@/lib/features/decisions/evaluate";
import { recordKey } from "@/lib/features/decisions/request";
import type { WriteTransaction } from "@/lib/store/store";

export interface OwnRecord {
  readonly type: "rolebook:request" | "rolebook:proposal";
  readonly id: number;
}

const keyOf = ({ type, id }: OwnRecord): string => recordKey({ type, id: String(id) }) ?? "";

/** In place of an application's id. */
const ROLEBOOK_ITSELF = 0;

export async function recordExecution(
  { tx, policy, at }: WriteTransaction,
  users: readonly Id[],
  transaction: BuiltInTransaction,
  record: OwnRecord,
): Promise<void> {
  const execution = {
    record: keyOf(record),
    transaction: policy.transactions.named(transaction)?.id as Id,
    resourceType: record.type,
    resourceId: String(record.id),
    application: ROLEBOOK_ITSELF,
    at: new Date(at),
  };
  for (const user of users)
    await tx
      .insert(executions)
      .values({ ...execution, user })
      .onConflictDoNothing();
}

/** What these users have executed on the record, between them. */
export async function executedBy(
  db: Queries,
  policy: Policy,
  users: readonly Id[],
  record: OwnRecord,
): Promise<string[]> {
  return [...(await executedOn(db, policy, [keyOf(record)], users)).values()].flat();
}

export async function executorsOf(
  db: Queries,
  policy: Policy,
  transaction: BuiltInTransaction,
  record: OwnRecord,
): Promise<Id[]> {
  const id = policy.transactions.named(transaction)?.id as Id;
  const rows = await db
    .select()
    .from(executions)
    .where(and(eq(executions.record, keyOf(record)), eq(executions.transaction, id)));
  return rows.map(({ user }) => user);
}
