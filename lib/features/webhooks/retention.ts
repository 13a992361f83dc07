import { lt, sql } from "drizzle-orm";
import type { Database } from "@/db/connection";
import { webhookDeliveries, webhooks } from "@/db/schema/events";
import { inQueueTransaction } from "@/lib/features/queue/boss";
import { dropLane, openLanes } from "@/lib/features/queue/lanes";
import { webhookOfLane } from "./deliveries";
import { DELIVERED_DAYS, FAILED_DAYS, KEPT_DELIVERED } from "./limits";

/** Deletes old deliveries, secrets that no longer sign, and the lanes of deleted webhooks. */
export async function purgeWebhookHistory(db: Database): Promise<void> {
  // Lanes first: one that is seen here was committed with its webhook.
  const lanes = await openLanes(db);
  const ids = (await db.select({ id: webhooks.id }).from(webhooks)).map(({ id }) => id);
  for (const id of ids)
    await inQueueTransaction(db, (tx) =>
      tx.execute(sql`
        delete from ${webhookDeliveries} where webhook_id = ${id} and (
          state = 'failed' and updated_at < now() - make_interval(days => ${FAILED_DAYS})
          or state = 'delivered' and (updated_at < now() - make_interval(days => ${DELIVERED_DAYS})
            or id <= (select id from ${webhookDeliveries} where webhook_id = ${id} and state = 'delivered'
              order by id desc offset ${KEPT_DELIVERED} limit 1)))`),
    );
  if (ids.length > 0)
    await db
      .update(webhooks)
      .set({ oldSecret: null, oldSecretUntil: null })
      .where(lt(webhooks.oldSecretUntil, new Date()));
  for (const lane of lanes) {
    const id = webhookOfLane(lane);
    if (!Number.isNaN(id) && !ids.includes(id)) await dropLane(db, lane);
  }
}
