// What a person can have sent: a test, or deliveries again.
import { randomBytes } from "node:crypto";
import { and, asc, eq, inArray, ne, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { webhookDeliveries } from "@/db/schema/events";
import type { DeliveryAttempt } from "@/db/schema/events";
import { refuse } from "@/lib/engine/model/refusal";
import type { PublicEvent } from "@/lib/features/events/derive";
import { AddressGuard } from "@/lib/features/network/guard";
import { retryNow } from "@/lib/features/queue/lanes";
import { activeRoleNames, actorName } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { succeeded } from "./attempt-words";
import { laneOf, openWebhookLane, queueDeliveries } from "./deliveries";
import { MAX_QUEUED } from "./limits";
import { authorizeNow, requireWebhook, writeWebhook } from "./manage";
import { sendSigned } from "./send";

/** A failed test has been seen by whoever sent it, and is owed to nobody. */
export const IS_GIVEN_UP = sql`(${webhookDeliveries.state} = 'failed' and ${webhookDeliveries.type} <> 'webhook.test')`;

/** Sent at once and only once, past the queue, so it works while paused and with no server. */
export async function testWebhook(
  store: Store,
  actor: Actor,
  id: number,
  guard = new AddressGuard(),
): Promise<DeliveryAttempt> {
  await authorizeNow(store, actor);
  const { policy } = await store.current();
  const webhook = await requireWebhook(store.db, id);
  const event: PublicEvent = {
    id: `test_${randomBytes(12).toString("hex")}`,
    type: "webhook.test",
    at: new Date().toISOString(),
    revision: null,
    actor: {
      name: actorName(policy, actor),
      via: actor.via,
      roles: activeRoleNames(policy, actor),
    },
    data: { webhook: { id, origin: webhook.origin }, comment: null },
  };
  const delivery = {
    webhook: id,
    eventId: event.id,
    type: event.type,
    body: JSON.stringify(event),
  };
  const attempt = await sendSigned({ keys: store.secretKeys, guard }, webhook, delivery);
  const state = succeeded(attempt) ? "delivered" : "failed";
  await writeWebhook(store, actor, id, async ({ tx }) => {
    await tx.insert(webhookDeliveries).values({ ...delivery, state, attempts: [attempt] });
  });
  return attempt;
}

async function queueAgain(write: WriteTransaction, webhook: number, which: SQL): Promise<number> {
  const { tx } = write;
  const { id, state } = webhookDeliveries;
  await openWebhookLane(write, webhook);
  const chosen = tx
    .select({ id })
    .from(webhookDeliveries)
    .where(and(eq(webhookDeliveries.webhook, webhook), ne(state, "pending"), which))
    .orderBy(asc(id))
    .limit(MAX_QUEUED);
  const queued = await tx
    .update(webhookDeliveries)
    .set({ state: "pending" })
    .where(inArray(id, chosen))
    .returning({ id });
  await queueDeliveries(tx, webhook, queued);
  return queued.length;
}

/** With the same id and body, and a whole new round of retries. */
export function redeliver(store: Store, actor: Actor, id: number, delivery: number): Promise<void> {
  return writeWebhook(store, actor, id, async (write) => {
    if ((await queueAgain(write, id, eq(webhookDeliveries.id, delivery))) === 0)
      refuse("stale", "That delivery is waiting to be sent already, or is no longer kept.");
  });
}

/** For a receiver that is back: ends every back-off, and queues what was given up. Returns how many. */
export function retryDeliveries(store: Store, actor: Actor, id: number): Promise<number> {
  return writeWebhook(store, actor, id, async (write) => {
    const givenUp = await queueAgain(write, id, IS_GIVEN_UP);
    return givenUp + (await retryNow(write.tx, laneOf(id)));
  });
}
