"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import { attemptInWords, succeeded } from "@/lib/features/webhooks/attempt-words";
import {
  addWebhook,
  editWebhook,
  pauseWebhook,
  removeWebhook,
  rotateWebhook,
} from "@/lib/features/webhooks/manage";
import type { WebhookFields } from "@/lib/features/webhooks/manage";
import { redeliver, retryDeliveries, testWebhook } from "@/lib/features/webhooks/resend";
import type { Actor } from "@/lib/store/actor";
import type { Store } from "@/lib/store/store";

const fieldsSchema = z.object({
  url: z.string(),
  events: z.array(z.string().max(100)).max(1000).optional(),
  description: z.string().optional(),
});

function onWebhook<Value>(
  id: number,
  work: (store: Store, actor: Actor, id: number) => Promise<Value>,
): Promise<Result<Value>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-settings");
    return work(store, actor, z.int32().parse(id));
  });
}

export async function createWebhook(
  fields: WebhookFields,
): Promise<Result<{ id: number; secret: string }>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-settings");
    return addWebhook(store, actor, fieldsSchema.parse(fields));
  });
}

export async function saveWebhook(
  id: number,
  fields: Partial<WebhookFields>,
): Promise<Result<void>> {
  return onWebhook(id, (...which) => editWebhook(...which, fieldsSchema.partial().parse(fields)));
}

export async function setWebhookPaused(id: number, isPaused: boolean): Promise<Result<void>> {
  return onWebhook(id, (...which) => pauseWebhook(...which, z.boolean().parse(isPaused)));
}

export async function rotateWebhookSecret(id: number): Promise<Result<string>> {
  return onWebhook(id, rotateWebhook);
}

export async function deleteWebhook(id: number): Promise<Result<void>> {
  return onWebhook(id, removeWebhook);
}

export async function sendWebhookTest(
  id: number,
): Promise<Result<{ hasSucceeded: boolean; words: string }>> {
  return onWebhook(id, async (...which) => {
    const attempt = await testWebhook(...which);
    return { hasSucceeded: succeeded(attempt), words: attemptInWords(attempt) };
  });
}

export async function redeliverEvent(id: number, delivery: number): Promise<Result<void>> {
  return onWebhook(id, (...which) => redeliver(...which, z.int().parse(delivery)));
}

export async function retryWebhook(id: number): Promise<Result<number>> {
  return onWebhook(id, retryDeliveries);
}
