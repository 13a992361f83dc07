import { and, eq, isNotNull, isNull } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { apiKeys } from "@/db/schema/applications";
import type { Actor } from "@/lib/store/actor";
import { noteKeysChanged } from "@/lib/store/key-ring";
import type { Turn } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { changeControls } from "@/lib/store/controls";

/** Revokes the keys, or takes that back, with an event for each. */
export async function setKeysRevoked(
  turn: Turn,
  actor: Actor,
  which: SQL | undefined,
  isRevoked: boolean,
): Promise<void> {
  const { tx, at } = turn;
  const keys = await tx
    .select()
    .from(apiKeys)
    .where(and(which, (isRevoked ? isNull : isNotNull)(apiKeys.revokedAt)));
  const revokedAt = isRevoked ? new Date(at) : null;
  for (const { id, application, hint } of keys) {
    const changed = await changeControls(tx, "key", () =>
      tx.update(apiKeys).set({ revokedAt }).where(eq(apiKeys.id, id)),
    );
    await appendEvent(
      turn,
      actor,
      isRevoked ? "key-revoked" : "key-restored",
      application,
      `Ending in ${hint}`,
      changed,
    );
  }
  if (keys.length > 0) await noteKeysChanged(tx);
}
