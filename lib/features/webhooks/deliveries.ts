// A delivery is the record, and its job in the queue holds only its id.
import { and, asc, eq, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { webhookDeliveries, webhooks } from "@/db/schema/events";
import type { DeliveryAttempt } from "@/db/schema/events";
import type { PublicEvent } from "@/lib/features/events/derive";
import { addJobs, openLane } from "@/lib/features/queue/lanes";
import type { WriteTransaction } from "@/lib/store/store";
import { KEPT_ATTEMPTS } from "./limits";
import type { Webhook } from "./send";

export type Delivery = typeof webhookDeliveries.$inferSelect;

export interface DeliveryJob {
  readonly delivery: number;
}

/** The name of a webhook's lane, and of its reader of the events. */
export const laneOf = (webhook: number): string => `webhook-${webhook}`;

/** NaN for another feature's lane. */
export const webhookOfLane = (lane: string): number => Number(/^webhook-(\d+)$/.exec(lane)?.[1]);

export async function findWebhook(db: Queries, id: number): Promise<Webhook | undefined> {
  return (await db.select().from(webhooks).where(eq(webhooks.id, id)))[0];
}

export function queueDeliveries(
  tx: Queries,
  webhook: number,
  deliveries: readonly { readonly id: number }[],
): Promise<void> {
  const jobs = deliveries.map(({ id }): DeliveryJob => ({ delivery: id }));
  return addJobs(
    tx,
    laneOf(webhook),
    jobs.sort((a, b) => a.delivery - b.delivery),
  );
}

export async function addDeliveries(
  tx: Queries,
  webhook: number,
  events: readonly PublicEvent[],
): Promise<void> {
  if (events.length === 0) return;
  // One parameter: building a statement with thousands would hold up decisions.
  const { rows } = await tx.execute<{ id: number }>(sql`
    insert into ${webhookDeliveries} (webhook_id, event_id, type, body, state)
    select ${webhook}, event ->> 'id', event ->> 'type', event::text, 'pending'
    from json_array_elements(${JSON.stringify(events)}) with ordinality as given (event, position)
    order by position returning id::float8`);
  await queueDeliveries(tx, webhook, rows);
}

/** For a lane that is new, as after a restore. */
export async function queuePending(tx: Queries, webhook: number): Promise<void> {
  const pending = await tx
    .select({ id: webhookDeliveries.id })
    .from(webhookDeliveries)
    .where(and(eq(webhookDeliveries.webhook, webhook), eq(webhookDeliveries.state, "pending")))
    .orderBy(asc(webhookDeliveries.id));
  await queueDeliveries(tx, webhook, pending);
}

export async function openWebhookLane(write: WriteTransaction, webhook: number): Promise<void> {
  if (await openLane(write, laneOf(webhook))) await queuePending(write.tx, webhook);
}

export async function recordAttempt(
  tx: Queries,
  { id, attempts }: Delivery,
  attempt: DeliveryAttempt,
  state: Delivery["state"],
): Promise<void> {
  await tx
    .update(webhookDeliveries)
    .set({ state, attempts: [...attempts, attempt].slice(-KEPT_ATTEMPTS), updatedAt: sql`now()` })
    .where(eq(webhookDeliveries.id, id));
}
