// Signs as Standard Webhooks specifies: https://www.standardwebhooks.com
import { randomBytes } from "node:crypto";
import type { DeliveryAttempt, webhooks } from "@/db/schema/events";
import { keyIdIn } from "@/lib/base/secret-keys";
import type { SecretKeys } from "@/lib/base/secret-keys";
import { refuse } from "@/lib/engine/model/refusal";
import type { AddressGuard } from "@/lib/features/network/guard";
import { decryptFrom } from "@/lib/store/secrets";
import { post } from "./post";
import { OLD_WEBHOOK_SECRET, WEBHOOK_SECRET, WEBHOOK_URL } from "./secret-places";

export type Webhook = typeof webhooks.$inferSelect;

export const newWebhookSecret = (): string => `whsec_${randomBytes(32).toString("base64")}`;

export function hasKeyFor(keys: SecretKeys, ...stored: string[]): boolean {
  const { ids } = keys;
  return stored.every((each) => ids.includes(keyIdIn(each) ?? ""));
}

function secretsOf(keys: SecretKeys, { secret, oldSecret, oldSecretUntil }: Webhook): string[] {
  const isOverlapping = oldSecret !== null && Date.now() < Number(oldSecretUntil);
  return [
    decryptFrom(keys, WEBHOOK_SECRET, secret),
    ...(isOverlapping && hasKeyFor(keys, oldSecret)
      ? [decryptFrom(keys, OLD_WEBHOOK_SECRET, oldSecret)]
      : []),
  ];
}

/** Refuses if the webhook's secrets can't be read. Any other failure is in the result. */
export async function sendSigned(
  { keys, guard }: { readonly keys: SecretKeys; readonly guard: AddressGuard },
  webhook: Webhook,
  { eventId, body }: { readonly eventId: string; readonly body: string },
  stop?: AbortSignal,
): Promise<DeliveryAttempt> {
  const url = new URL(decryptFrom(keys, WEBHOOK_URL, webhook.url));
  // The trail vouches for the origin alone, so the URL must not lead elsewhere.
  if (url.origin !== webhook.origin)
    refuse("invalid", "The stored address was altered outside Rolebook. Enter it again.");
  const { Webhook: Signer } = await import("standardwebhooks");
  const now = new Date();
  const headers = {
    "content-type": "application/json",
    "user-agent": "Rolebook",
    "webhook-id": eventId,
    "webhook-timestamp": Math.floor(now.getTime() / 1000),
    "webhook-signature": secretsOf(keys, webhook)
      .map((secret) => new Signer(secret).sign(eventId, now, body))
      .join(" "),
  };
  return post(guard, { url, isTrusted: webhook.isTrusted, headers, body }, stop);
}
