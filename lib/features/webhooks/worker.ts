// Turns events into deliveries, and sends them. Each webhook has its own cursor and its own lane.
import { eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { webhookDeliveries, webhooks } from "@/db/schema/events";
import type { DeliveryAttempt } from "@/db/schema/events";
import { logger } from "@/lib/base/log";
import { isRefusal } from "@/lib/engine/model/refusal";
import { passes } from "@/lib/features/events/filter";
import { followEvents, readerLags } from "@/lib/features/events/follow";
import type { Follower } from "@/lib/features/events/follow";
import type { AddressGuard } from "@/lib/features/network/guard";
import { backlogs } from "@/lib/features/queue/lanes";
import { QueueRunner } from "@/lib/features/queue/worker";
import type { Job, JobResult } from "@/lib/features/queue/worker";
import { ROLEBOOK } from "@/lib/store/actor";
import type { Store } from "@/lib/store/store";
import { attemptInWords, succeeded } from "./attempt-words";
import {
  addDeliveries,
  findWebhook,
  laneOf,
  queuePending,
  recordAttempt,
  webhookOfLane,
} from "./deliveries";
import type { DeliveryJob } from "./deliveries";
import { MAX_QUEUED, MAX_UNTRIED } from "./limits";
import { pauseWebhook } from "./manage";
import { hasKeyFor, sendSigned } from "./send";
import type { Webhook } from "./send";

/** A webhook whose key this instance lacks is left to one that has it. */
function maySend({ secretKeys }: Store, { isPaused, url, secret }: Webhook): boolean {
  return !isPaused && hasKeyFor(secretKeys, url, secret);
}

function followerOf(lane: string): Follower {
  const id = webhookOfLane(lane);
  return {
    async isFull(tx) {
      const [{ jobs = 0, retrying = 0 } = {}] = await backlogs(tx, lane);
      return jobs >= MAX_QUEUED || jobs - retrying >= MAX_UNTRIED;
    },
    async handle(tx, events) {
      const webhook = await findWebhook(tx, id);
      const wanted = events.filter(({ event }) => webhook && passes(webhook.events, event.type));
      await addDeliveries(
        tx,
        id,
        wanted.map(({ event }) => event),
      );
    },
  };
}

async function feed({ db }: Store, lanes: readonly string[]): Promise<void> {
  const lags = await readerLags(db);
  const errors: unknown[] = [];
  // One webhook's fault must not stop those after it.
  for (const lane of lanes.filter((each) => lags.get(each)))
    await followEvents(db, lane, followerOf(lane)).catch((error: unknown) => errors.push(error));
  if (errors.length > 0) throw errors[0];
}

function asFailedAttempt(error: unknown): DeliveryAttempt {
  if (!isRefusal(error)) throw error;
  return { at: Date.now(), ms: 0, status: null, error: error.message, excerpt: "" };
}

/** Standard Webhooks' way for a receiver to say that it wants no more. */
const GONE = 410;

async function deliver(
  store: Store,
  guard: AddressGuard,
  { data, isLastAttempt, signal }: Job<DeliveryJob>,
): Promise<JobResult | null> {
  const [found] = await store.db
    .select({ delivery: webhookDeliveries, webhook: webhooks })
    .from(webhookDeliveries)
    .innerJoin(webhooks, eq(webhooks.id, webhookDeliveries.webhook))
    .where(eq(webhookDeliveries.id, data.delivery));
  if (found?.delivery.state !== "pending") return { isDone: true };
  const { delivery, webhook } = found;
  if (!maySend(store, webhook)) return null;

  const sender = { keys: store.secretKeys, guard };
  const attempt = await sendSigned(sender, webhook, delivery, signal).catch(asFailedAttempt);
  if (attempt.status === GONE) await pauseWebhook(store, ROLEBOOK, webhook.id, true);
  const isDone = succeeded(attempt);
  const state = isDone ? "delivered" : isLastAttempt ? "failed" : "pending";
  async function record(tx: Queries): Promise<void> {
    await recordAttempt(tx, delivery, attempt, state);
    if (state !== "failed") return;
    const cause = attemptInWords(attempt);
    logger.warn({ webhook: webhook.id, event: delivery.eventId, cause }, "A delivery was given up");
  }
  return { isDone, record };
}

export function webhookRunner(store: Store, guard: AddressGuard): QueueRunner<DeliveryJob> {
  return new QueueRunner<DeliveryJob>(store.db, {
    label: "Webhooks",
    concurrency: 4,
    async lanes() {
      const all = await store.db.select().from(webhooks);
      return all.filter((webhook) => maySend(store, webhook)).map(({ id }) => laneOf(id));
    },
    refill: (tx, lane) => queuePending(tx, webhookOfLane(lane)),
    feed: (lanes) => feed(store, lanes),
    run: (job) => deliver(store, guard, job),
  });
}
