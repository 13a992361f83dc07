import { and, eq, isNotNull, isNull } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { apiKeys } from "@/db/schema/applications";
import type { Actor } from "@/lib/store/actor";
import { changeControls } from "@/lib/store/controls";
import { invalidateKeyCache } from "@/lib/store/key-ring";
import type { WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { keyEvent } from "./key-event";

/** Revokes or reinstates the keys, with a trail event for each. */
export async function setKeysRevoked(
  write: WriteTransaction,
  actor: Actor,
  which: SQL | undefined,
  isRevoked: boolean,
): Promise<void> {
  const { tx, at } = write;
  const keys = await tx
    .select()
    .from(apiKeys)
    .where(and(which, (isRevoked ? isNull : isNotNull)(apiKeys.revokedAt)));
  const revokedAt = isRevoked ? new Date(at) : null;
  for (const key of keys) {
    const changed = await changeControls(tx, "key", () =>
      tx.update(apiKeys).set({ revokedAt }).where(eq(apiKeys.id, key.id)),
    );
    await appendEvent(
      write,
      actor,
      keyEvent(write, isRevoked ? "key-revoked" : "key-restored", key),
      { controls: changed },
    );
  }
  if (keys.length > 0) await invalidateKeyCache(tx);
}
