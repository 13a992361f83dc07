// People's own sessions in the console.
import { and, desc, eq, ne } from "drizzle-orm";
import { consoleSessions } from "@/db/schema/sign-in";
import { hashToken } from "@/lib/base/tokens";
import type { Instant } from "@/lib/engine/model/types";
import { factorsOf } from "@/lib/features/second-factor/factors";
import type { Caller } from "@/lib/store/caller";
import { isSessionAlive } from "@/lib/store/console-session";
import type { Store } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";

const MAX_BROWSER_LENGTH = 80;

interface OwnSessionRow {
  /** The hash of the session's token: enough to end the session, but not to use it. */
  readonly handle: string;
  /** Null if the browser did not say, or the session is older than this release. */
  readonly browser: string | null;
  readonly startedAt: Instant;
  readonly seenAt: Instant;
  readonly isCurrent: boolean;
  readonly awaitsFactor: boolean;
}

export async function noteBrowser({ db }: Store, token: string, browser: string): Promise<void> {
  await db
    .update(consoleSessions)
    .set({ browser: browser.slice(0, MAX_BROWSER_LENGTH) || null })
    .where(eq(consoleSessions.tokenHash, hashToken(token)));
}

/** This session first, and then the most recently used. */
export async function ownSessions({ store, user, sessionKey }: Caller): Promise<OwnSessionRow[]> {
  const hasFactor = (await factorsOf(store.db, user.id)).length > 0;
  const rows = await store.db
    .select()
    .from(consoleSessions)
    .where(and(eq(consoleSessions.user, user.id), isSessionAlive))
    .orderBy(desc(eq(consoleSessions.tokenHash, sessionKey)), desc(consoleSessions.seenAt));
  return rows.map(({ tokenHash, browser, startedAt, seenAt, hasGivenFactor }) => ({
    handle: tokenHash,
    browser,
    startedAt: startedAt.getTime(),
    seenAt: seenAt.getTime(),
    isCurrent: tokenHash === sessionKey,
    awaitsFactor: hasFactor && !hasGivenFactor,
  }));
}

/** Ends one of the caller's other sessions, or all of them for null. Returns how many ended. */
export function endOtherSessions(
  { store, user, actor, sessionKey }: Caller,
  handle: string | null,
): Promise<number> {
  const { tokenHash } = consoleSessions;
  const isOther = and(eq(consoleSessions.user, user.id), ne(tokenHash, sessionKey), isSessionAlive);
  return store.write({ ...actor, roles: [] }, async (write) => {
    const { rowCount } = await write.tx
      .delete(consoleSessions)
      .where(and(isOther, handle === null ? undefined : eq(tokenHash, handle)));
    const event = { kind: "session-ended", user: namedIn(write.policy.users, user.id) } as const;
    for (let ended = 0; ended < (rowCount ?? 0); ended++) await appendEvent(write, actor, event);
    return rowCount ?? 0;
  });
}
