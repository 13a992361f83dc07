// Who has submitted or decided an approval. These are stored as executions, like an application's,
// so that the engine's built-in `per-record` rules apply to them.
import { and, eq, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { executions } from "@/db/schema/applications";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import type { Id, Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { executedOn } from "@/lib/features/decisions/live-state";
import { recordKey } from "@/lib/features/decisions/request";
import type { WriteTransaction } from "@/lib/store/store";
import { APPROVAL_TYPES } from "./approval";
import type { Approval, ApprovalType } from "./approval";

type ApprovalRef = Pick<Approval, "type" | "id">;

const resourceTypeOf = (type: ApprovalType): string => `rolebook:${type}`;

const keyOf = ({ type, id }: ApprovalRef): string =>
  recordKey({ type: resourceTypeOf(type), id: String(id) }) ?? "";

/** In place of an application's id. */
const ROLEBOOK_ITSELF = 0;

export async function recordExecution(
  { tx, policy, at }: WriteTransaction,
  users: readonly Id[],
  transaction: BuiltInTransaction,
  record: ApprovalRef,
): Promise<void> {
  const execution = {
    record: keyOf(record),
    transaction: policy.transactions.named(transaction)?.id as Id,
    resourceType: resourceTypeOf(record.type),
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

/** The transactions that any of these users has executed on the approval. */
export async function executedBy(
  db: Queries,
  policy: Policy,
  users: readonly Id[],
  record: ApprovalRef,
): Promise<string[]> {
  return executedOn(db, policy, keyOf(record), users);
}

export async function executorsOf(
  db: Queries,
  policy: Policy,
  transaction: BuiltInTransaction,
  record: ApprovalRef,
): Promise<Id[]> {
  const id = policy.transactions.named(transaction)?.id as Id;
  const rows = await db
    .select()
    .from(executions)
    .where(and(eq(executions.record, keyOf(record)), eq(executions.transaction, id)));
  return rows.map(({ user }) => user);
}

/** A condition on the approvals' table: the user has executed the transaction on the row. */
export function wasExecutedBy(
  policy: Policy,
  user: Id,
  transaction: BuiltInTransaction,
  type: ApprovalType,
): SQL {
  const matches = and(
    eq(executions.user, user),
    eq(executions.resourceType, resourceTypeOf(type)),
    eq(executions.transaction, policy.transactions.named(transaction)?.id ?? 0),
  );
  const ids = sql`select ${executions.resourceId} from ${executions} where ${matches}`;
  return sql`${APPROVAL_TYPES[type].table.id}::text in (${ids})`;
}

export type WithDecider<Row> = Row & { readonly decider: Ref | null };

/**
 * A row stores only its decider's user name, which may be someone else's by now. So the person is
 * looked for among those who acted on that approval.
 */
export async function withDeciders<Row extends { id: number; deciderName: string | null }>(
  db: Queries,
  policy: Policy,
  type: ApprovalType,
  rows: readonly Row[],
): Promise<WithDecider<Row>[]> {
  const keys = rows.map(({ id }) => keyOf({ type, id }));
  const acted = await db.select().from(executions).where(among(executions.record, keys));
  return rows.map((row, i) => {
    const named = policy.users.named(row.deciderName ?? "")?.id;
    const own = acted.find(({ record, user }) => record === keys[i] && user === named);
    return { ...row, decider: own ? policy.users.ref(own.user) : null };
  });
}
