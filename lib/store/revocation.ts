// What a person was trusted with ends with the trust. It is ended, not merely refused, so that coming back revives nothing.
import { and, eq, inArray, isNotNull, isNull, or, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { among } from "../../db/bulk";
import type { Queries } from "../../db/connection";
import { apiKeys, applicationSessions } from "../../db/schema/applications";
import { reviewItems, reviews } from "../../db/schema/reviews";
import { consoleSessions, oneTimeLinks } from "../../db/schema/sign-in";
import type { Outcome } from "../engine/apply";
import { ADMINISTRATOR } from "../engine/built-ins";
import type { Id } from "../engine/model";
import { appendEvent } from "../trail/append";
import { changeControls } from "../trail/controls";
import type { Actor } from "./actor";
import { noteKeysChanged } from "./key-ring";
import type { Turn } from "./store";

/** Those whom the change touched, and who are disabled or deleted after it. */
function disabledIn({ effects, after }: Outcome): Id[] {
  const touched = effects.flatMap(({ kind, before }) =>
    kind === "assignment" ? (before?.user ?? []) : kind === "user" ? (before?.id ?? []) : [],
  );
  return [...new Set(touched)].filter((user) => !after.users.find(user)?.enabled);
}

/** Someone who is only disabled for a while keeps their assignments. A leaver has none. */
export function leaversIn(outcome: Outcome): Id[] {
  return disabledIn(outcome).filter((user) => outcome.after.assignmentsByUser.of(user).size === 0);
}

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

export async function endSignIns(turn: Turn, actor: Actor, outcome: Outcome): Promise<void> {
  const { tx } = turn;
  const administrator = outcome.before.roles.named(ADMINISTRATOR)?.id;
  const demoted = outcome.effects.flatMap(({ kind, before }) =>
    kind === "assignment" && before && before.role === administrator ? before.user : [],
  );
  const disabled = disabledIn(outcome);
  if (disabled.length + demoted.length === 0) return;
  await tx.delete(consoleSessions).where(among(consoleSessions.user, disabled));
  await tx
    .delete(applicationSessions)
    .where(or(among(applicationSessions.user, disabled), among(applicationSessions.application, disabled)));
  await tx
    .delete(oneTimeLinks)
    .where(or(among(oneTimeLinks.user, disabled), among(oneTimeLinks.issuer, [...disabled, ...demoted])));
  // A leaver saw each key that they made.
  await setKeysRevoked(
    turn,
    actor,
    or(among(apiKeys.application, disabled), among(apiKeys.maker, leaversIn(outcome))),
    true,
  );
}

export function isOfOpenReview(tx: Queries): SQL {
  return inArray(reviewItems.review, tx.select({ id: reviews.id }).from(reviews).where(isNull(reviews.closedAt)));
}

/** A leaver reviews nothing more, and a former owner nothing that came to them as the owner. */
export async function endReviewDuties({ tx, revision }: Turn, outcome: Outcome): Promise<void> {
  const leavers = leaversIn(outcome);
  const passedOn = outcome.effects.flatMap(({ kind, before, after }) =>
    kind === "role" && before?.owner && after && after.owner !== before.owner ? before.id : [],
  );
  if (leavers.length + passedOn.length === 0) return;
  const isNoLongerOwner = and(
    eq(reviewItems.asOwner, true),
    among(reviewItems.role, passedOn),
    sql`not exists (select from roles where id = ${reviewItems.role} and owner_id = ${reviewItems.reviewer})`,
  );
  await tx
    .update(reviewItems)
    .set({ dutyEndedIn: revision })
    .where(
      and(
        isOfOpenReview(tx),
        isNull(reviewItems.dutyEndedIn),
        or(among(reviewItems.reviewer, leavers), isNoLongerOwner),
      ),
    );
}
