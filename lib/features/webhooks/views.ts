// What the pages and `webhook list` show. No URL beyond its origin, and no secret.
import { and, asc, desc, eq, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { webhookDeliveries, webhooks } from "@/db/schema/events";
import type { DeliveryAttempt } from "@/db/schema/events";
import type { Instant } from "@/lib/engine/model/types";
import { readerLags } from "@/lib/features/events/follow";
import { pageOfQueried } from "@/lib/features/views/paging";
import type { Page, Query } from "@/lib/features/views/paging";
import { may } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import type { Store } from "@/lib/store/store";
import { attemptInWords, succeeded } from "./attempt-words";
import { laneOf } from "./deliveries";
import type { Delivery } from "./deliveries";
import { IS_GIVEN_UP } from "./resend";
import { hasKeyFor } from "./send";
import type { Webhook } from "./send";

export type WebhookStatus = "paused" | "no-key" | "failing" | "working" | "new";

export interface WebhookView extends Pick<
  Webhook,
  "id" | "origin" | "description" | "events" | "isTrusted" | "isPaused"
> {
  readonly status: WebhookStatus;
  readonly createdAt: Instant;
  /** Until when the previous secret signs too. */
  readonly oldSecretUntil: Instant | null;
  readonly pending: number;
  readonly failed: number;
  /** Entries of the trail whose events are not queued yet. */
  readonly entriesBehind: number;
  readonly lastAttempt: { readonly at: Instant; readonly words: string } | null;
}

const { id: deliveryId, webhook: owner, state, attempts, updatedAt } = webhookDeliveries;

const countWhere = (condition: SQL): SQL<number> =>
  sql`count(*) filter (where ${condition})`.mapWith(Number);

/** For each webhook that has any, the deliveries that wait and those that were given up. */
export async function deliveryCounts(
  db: Queries,
): Promise<{ webhook: number; pending: number; failed: number }[]> {
  return db
    .select({
      webhook: owner,
      pending: countWhere(eq(state, "pending")),
      failed: countWhere(IS_GIVEN_UP),
    })
    .from(webhookDeliveries)
    .where(sql`${state} in ('pending', 'failed')`)
    .groupBy(owner);
}

async function lastAttemptOf(db: Queries, webhook: number): Promise<DeliveryAttempt | undefined> {
  // The newest of each state, which the index finds without reading the rest.
  const { rows } = await db.execute<{ attempt: DeliveryAttempt }>(sql`
    select attempt from unnest(array['pending', 'delivered', 'failed']) as states (name), lateral (
      select ${attempts} -> -1 as attempt, ${updatedAt} as at from ${webhookDeliveries}
      where ${owner} = ${webhook} and ${state} = states.name and ${attempts} <> '[]'
      order by ${updatedAt} desc limit 1) as newest
    order by at desc limit 1`);
  return rows[0]?.attempt;
}

function statusOf({ secretKeys }: Store, webhook: Webhook, last?: DeliveryAttempt): WebhookStatus {
  if (webhook.isPaused) return "paused";
  if (!hasKeyFor(secretKeys, webhook.url, webhook.secret)) return "no-key";
  return !last ? "new" : succeeded(last) ? "working" : "failing";
}

/** All of them, or the one with this id. */
export async function listWebhooks(store: Store, only?: number): Promise<WebhookView[]> {
  const { db } = store;
  const isWanted = only === undefined ? undefined : eq(webhooks.id, only);
  const all = await db.select().from(webhooks).where(isWanted).orderBy(asc(webhooks.id));
  const counts = await deliveryCounts(db);
  const lags = await readerLags(db);
  const views: WebhookView[] = [];
  for (const webhook of all) {
    const { id, origin, description, events, isTrusted, isPaused } = webhook;
    const { pending = 0, failed = 0 } = counts.find((each) => each.webhook === id) ?? {};
    const last = await lastAttemptOf(db, id);
    const until = Number(webhook.oldSecretUntil);
    views.push({
      id,
      origin,
      description,
      events,
      isTrusted,
      isPaused,
      pending,
      failed,
      status: statusOf(store, webhook, last),
      createdAt: webhook.createdAt.getTime(),
      oldSecretUntil: until > Date.now() ? until : null,
      entriesBehind: lags.get(laneOf(id)) ?? 0,
      lastAttempt: last ? { at: last.at, words: attemptInWords(last) } : null,
    });
  }
  return views;
}

interface AttemptView {
  readonly at: Instant;
  readonly ms: number;
  readonly words: string;
  readonly excerpt: string;
}

export interface DeliveryView extends Pick<Delivery, "id" | "eventId" | "type" | "state"> {
  /** Indented, and cut short if it is long. */
  readonly body: string;
  /** Newest first. */
  readonly attempts: readonly AttemptView[];
}

const SHOWN_CHARACTERS = 4000;

/** Newest first. An answer may quote the URL in a form that was not recognised, so auditors see none. */
export function listDeliveries(
  caller: Caller,
  webhook: number,
  query: Query,
): Promise<Page<DeliveryView>> {
  const seesAnswers = may(caller, "rolebook:manage-settings");
  const wanted = state.enumValues.find((each) => each === query.state);
  const { eventId, type } = webhookDeliveries;
  const start = sql<string>`left(${webhookDeliveries.body}, ${SHOWN_CHARACTERS})`;
  return pageOfQueried(async ({ limit, offset }) => {
    const rows = await caller.store.db
      .select({ id: deliveryId, eventId, type, state, attempts, body: start })
      .from(webhookDeliveries)
      .where(and(eq(owner, webhook), wanted && eq(state, wanted)))
      .orderBy(desc(deliveryId))
      .limit(limit)
      .offset(offset);
    return rows.map(({ body, ...row }) => ({
      ...row,
      body: body.length < SHOWN_CHARACTERS ? JSON.stringify(JSON.parse(body), null, 2) : `${body}…`,
      attempts: row.attempts.toReversed().map((attempt) => ({
        at: attempt.at,
        ms: attempt.ms,
        words: attemptInWords(attempt),
        excerpt: seesAnswers ? attempt.excerpt : "",
      })),
    }));
  }, query);
}
