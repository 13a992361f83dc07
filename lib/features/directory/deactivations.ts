// A deactivation takes effect at once. It is recorded so that it can be undone, and flagged if it
// is part of a burst.
import { and, countDistinct, eq, gt, isNull, ne } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { apiKeys } from "@/db/schema/applications";
import { accessRequests } from "@/db/schema/approvals";
import { deactivations } from "@/db/schema/directory";
import type { DeactivationLosses } from "@/db/schema/directory";
import { users } from "@/db/schema/policy";
import { leaverIn } from "@/lib/engine/model/facts";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id, User } from "@/lib/engine/model/types";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import type { Committed } from "@/lib/store/commit";
import { onlyRow } from "@/lib/store/store";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { grantsOf } from "./sync-groups";

export type Deactivation = typeof deactivations.$inferSelect;

/**
 * A burst is a tenth of all people within an hour, but at least 5 people. 100 people are always a
 * burst.
 */
const BURST = { ms: 3_600_000, share: 0.1, min: 5, max: 100 };

const isFlagged = eq(deactivations.state, "flagged");
export const isRestorable = ne(deactivations.state, "restored");

async function lossesOf(
  tx: Queries,
  user: Id,
  externalId: string | null,
): Promise<DeactivationLosses> {
  const grants = (await grantsOf(tx, [user])).filter(({ state }) => state === "given");
  const keys = await tx
    .select({ id: apiKeys.id })
    .from(apiKeys)
    .where(and(eq(apiKeys.maker, user), isNull(apiKeys.revokedAt)));
  const requests = await tx
    .select({ id: accessRequests.id })
    .from(accessRequests)
    .where(and(eq(accessRequests.user, user), eq(accessRequests.state, "waiting")));
  return {
    externalId,
    grants: grants.map(({ role, unit, isOwn, ownFrom, ownUntil }) => ({
      role,
      unit,
      isOwn,
      ownFrom: ownFrom && ownFrom.getTime(),
      ownUntil: ownUntil && ownUntil.getTime(),
    })),
    keys: keys.map(({ id }) => id),
    requests: requests.map(({ id }) => id),
  };
}

async function isUnusual(tx: Queries, people: number): Promise<boolean> {
  if (people < BURST.min) return false;
  const remaining = await tx.$count(users, and(eq(users.enabled, true), eq(users.service, false)));
  return people >= Math.min(BURST.max, BURST.share * (remaining + people));
}

async function flagBurst(write: WriteTransaction, actor: Actor): Promise<void> {
  const { tx, at } = write;
  const isRecent = gt(deactivations.at, new Date(at - BURST.ms));
  // Once a deactivation is flagged, so is every one that follows within the hour.
  const [ongoing] = await tx
    .select({ at: deactivations.at })
    .from(deactivations)
    .where(and(isRecent, isFlagged))
    .limit(1);
  const isNew = and(isRecent, eq(deactivations.state, "ordinary"));
  if (!ongoing) {
    const { people } = onlyRow(
      await tx
        .select({ people: countDistinct(deactivations.user) })
        .from(deactivations)
        .where(isNew),
    );
    if (!(await isUnusual(tx, people))) return;
    await appendEvent(write, actor, { kind: "directory-flagged", userCount: people });
  }
  await tx.update(deactivations).set({ state: "flagged" }).where(isNew);
}

/** Runs `deactivate`, and records what the user lost by it. */
export async function recordingDeactivation(
  write: WriteTransaction,
  actor: Actor,
  user: User,
  listing: { readonly externalId: string | null } | undefined,
  deactivate: () => Promise<Committed>,
): Promise<Committed> {
  const taken = await lossesOf(write.tx, user.id, listing?.externalId ?? null);
  const committed = await deactivate();
  if (!committed.effects.some((effect) => effect.kind !== "user" || leaverIn(effect)))
    return committed;
  const { revision } = committed;
  await write.tx
    .insert(deactivations)
    .values({ revision, user: user.id, at: new Date(write.at), taken, state: "ordinary" });
  await flagBurst(write, actor);
  return committed;
}

export async function countFlagged(db: Queries): Promise<number> {
  return onlyRow(
    await db
      .select({ people: countDistinct(deactivations.user) })
      .from(deactivations)
      .where(isFlagged),
  ).people;
}

/**
 * Confirms that these people have really left. Their deactivations lose the flag, so restoring all
 * flagged ones skips them.
 */
export function confirmDeactivations(
  store: Store,
  actor: Actor,
  revisions: readonly number[],
): Promise<void> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, "rolebook:edit-policy", write.at);
    const confirmed = await write.tx
      .update(deactivations)
      .set({ state: "confirmed" })
      .where(and(among(deactivations.revision, revisions), isFlagged))
      .returning({ user: deactivations.user });
    const ids = [...new Set(confirmed.map(({ user }) => user))];
    if (ids.length === 0) refuse("stale", "These are no longer flagged.");
    await appendEvent(write, actor, {
      kind: "directory-confirmed",
      users: ids.map((id) => namedIn(write.policy.users, id)),
    });
  });
}
