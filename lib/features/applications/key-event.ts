import type { apiKeys } from "@/db/schema/applications";
import type { WriteTransaction } from "@/lib/store/store";
import { namedIn } from "@/lib/store/trail-events";
import type { EventKind, TrailEvent } from "@/lib/store/trail-events";

/** Picks the fields one by one, so that the key's hash stays out of the event. */
export function keyEvent(
  { policy }: WriteTransaction,
  kind: Extract<EventKind, `key-${string}`>,
  { id, hint, application, role }: typeof apiKeys.$inferSelect,
): TrailEvent {
  return {
    kind,
    application: namedIn(policy.users, application),
    key: { id, hint },
    role: namedIn(policy.roles, role),
  };
}
