// Setting webhooks up. Each change is recorded in the trail, and none of it with a secret.
import { eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { webhooks } from "@/db/schema/events";
import { same } from "@/lib/engine/model/facts";
import { cleanText } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { cleanFilter } from "@/lib/features/events/filter";
import { removeReader, startReader } from "@/lib/features/events/follow";
import { AddressGuard } from "@/lib/features/network/guard";
import { clearLane, retryNow } from "@/lib/features/queue/lanes";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import { changeControls } from "@/lib/store/controls";
import { decryptFrom, encryptFor } from "@/lib/store/secrets";
import { onlyRow } from "@/lib/store/store";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { findWebhook, laneOf, openWebhookLane } from "./deliveries";
import { MAX_WEBHOOKS, OLD_SECRET_HOURS } from "./limits";
import { OLD_WEBHOOK_SECRET, WEBHOOK_SECRET, WEBHOOK_URL } from "./secret-places";
import { hasKeyFor, newWebhookSecret } from "./send";
import type { Webhook } from "./send";
import { parseWebhookUrl } from "./url";

export interface WebhookFields {
  readonly url: string;
  /** Types, or families such as `user.*`. Without any, all events are sent. */
  readonly events?: readonly string[];
  readonly description?: string;
}

const NEEDS = "rolebook:manage-settings";

export async function authorizeNow(store: Store, actor: Actor): Promise<void> {
  authorize((await store.current()).policy, actor, NEEDS, Date.now());
}

export async function requireWebhook(db: Queries, id: number): Promise<Webhook> {
  return (await findWebhook(db, id)) ?? refuse("not-found", `There is no webhook ${id}.`);
}

export function writeWebhook<Result>(
  store: Store,
  actor: Actor,
  id: number,
  work: (write: WriteTransaction, webhook: Webhook) => Promise<Result>,
): Promise<Result> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, NEEDS, write.at);
    return work(write, await requireWebhook(write.tx, id));
  });
}

/** It may look a name up, so it runs before the write lock is taken. */
async function addressOf(
  store: Store,
  actor: Actor,
  typed: string,
  guard = new AddressGuard(),
): Promise<Pick<Webhook, "origin" | "url" | "isTrusted">> {
  await authorizeNow(store, actor);
  const url = parseWebhookUrl(typed);
  const isTrusted = actor.via === "command";
  if (!isTrusted) await guard.check(url.hostname);
  return {
    origin: url.origin,
    url: encryptFor(store.secretKeys, WEBHOOK_URL, url.href),
    isTrusted,
  };
}

const update = (tx: Queries, id: number, fields: Partial<Webhook>): PromiseLike<unknown> =>
  tx.update(webhooks).set(fields).where(eq(webhooks.id, id));

/** It gets the events that follow its own creation. The secret can't be shown again. */
export async function addWebhook(
  store: Store,
  actor: Actor,
  fields: WebhookFields,
  guard?: AddressGuard,
): Promise<{ readonly id: number; readonly secret: string }> {
  const address = await addressOf(store, actor, fields.url, guard);
  const events = cleanFilter(fields.events ?? []);
  const description = cleanText(fields.description ?? null, "description");
  const secret = newWebhookSecret();
  const stored = encryptFor(store.secretKeys, WEBHOOK_SECRET, secret);
  return store.write(actor, async (write) => {
    const { tx, policy, at } = write;
    authorize(policy, actor, NEEDS, at);
    if ((await tx.$count(webhooks)) >= MAX_WEBHOOKS)
      refuse("invalid", `There are ${MAX_WEBHOOKS} webhooks already. Delete one first.`);
    let id = 0;
    const controls = await changeControls(tx, "webhook", async () => {
      const row = { ...address, events, description, secret: stored, createdAt: new Date(at) };
      ({ id } = onlyRow(await tx.insert(webhooks).values(row).returning({ id: webhooks.id })));
    });
    await openWebhookLane(write, id);
    const webhook = { id, origin: address.origin };
    await appendEvent(write, actor, { kind: "webhook-added", webhook, events }, { controls });
    await startReader(tx, laneOf(id));
    return { id, secret };
  });
}

/** A field that is left out stays as it is. A URL from the console ends the command line's trust. */
export async function editWebhook(
  store: Store,
  actor: Actor,
  id: number,
  { url, events, description }: Partial<WebhookFields>,
  guard?: AddressGuard,
): Promise<void> {
  const hasNewUrl = url !== undefined;
  const fields = {
    ...(hasNewUrl && (await addressOf(store, actor, url, guard))),
    ...(events && { events: cleanFilter(events) }),
    ...(description !== undefined && { description: cleanText(description, "description") }),
  };
  await writeWebhook(store, actor, id, async (write, before) => {
    const { tx } = write;
    const webhook = { ...before, ...fields };
    if (same(webhook, before)) return;
    const controls = await changeControls(tx, "webhook", () => update(tx, id, fields));
    if (hasNewUrl) await retryNow(tx, laneOf(id));
    const event = { kind: "webhook-changed", webhook, events: webhook.events, hasNewUrl } as const;
    await appendEvent(write, actor, event, { controls });
  });
}

/** While it is paused its cursor stays, so nothing is lost. */
export function pauseWebhook(
  store: Store,
  actor: Actor,
  id: number,
  isPaused: boolean,
): Promise<void> {
  return writeWebhook(store, actor, id, async (write, webhook) => {
    if (webhook.isPaused === isPaused) return;
    const { tx } = write;
    const controls = await changeControls(tx, "webhook", () => update(tx, id, { isPaused }));
    if (!isPaused) await retryNow(tx, laneOf(id));
    const kind = isPaused ? "webhook-paused" : "webhook-resumed";
    await appendEvent(write, actor, { kind, webhook }, { controls });
  });
}

/** Returns the new secret. The one before it signs too for a day, if it can still be read. */
export function rotateWebhook(store: Store, actor: Actor, id: number): Promise<string> {
  const keys = store.secretKeys;
  return writeWebhook(store, actor, id, async (write, webhook) => {
    const secret = newWebhookSecret();
    const old =
      hasKeyFor(keys, webhook.secret) && decryptFrom(keys, WEBHOOK_SECRET, webhook.secret);
    await update(write.tx, id, {
      secret: encryptFor(keys, WEBHOOK_SECRET, secret),
      oldSecret: old ? encryptFor(keys, OLD_WEBHOOK_SECRET, old) : null,
      oldSecretUntil: old ? new Date(write.at + OLD_SECRET_HOURS * 3_600_000) : null,
    });
    await appendEvent(write, actor, { kind: "webhook-rotated", webhook });
    return secret;
  });
}

/** Its empty lane is dropped later, because that could have to wait, and this holds the write lock. */
export function removeWebhook(store: Store, actor: Actor, id: number): Promise<void> {
  return writeWebhook(store, actor, id, async (write, webhook) => {
    const { tx } = write;
    await removeReader(tx, laneOf(id));
    await clearLane(tx, laneOf(id));
    const controls = await changeControls(tx, "webhook", () =>
      tx.delete(webhooks).where(eq(webhooks.id, id)),
    );
    await appendEvent(write, actor, { kind: "webhook-removed", webhook }, { controls });
  });
}
