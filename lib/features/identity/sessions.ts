import { and, eq, isNull, ne, not, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { consoleSessions } from "@/db/schema/sign-in";
import { hashToken, newToken } from "@/lib/base/tokens";
import { denialInWords } from "@/lib/engine/decisions/explain";
import { authorizedRoles, checkSession } from "@/lib/engine/decisions/session";
import { refuse } from "@/lib/engine/model/refusal";
import { isActive } from "@/lib/engine/model/types";
import type { Id } from "@/lib/engine/model/types";
import { ANONYMOUS } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { isSessionAlive } from "@/lib/store/credentials";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import {
  hashNewPassword,
  isPasswordInUse,
  matchesHash,
  replacePassword,
  storedHash,
} from "./passwords";
import { mayAttempt, resetAttempts } from "./throttle";
import type { Attempt } from "./throttle";

export type SignInResult = { readonly token: string } | { readonly refused: "wrong" | "throttled" };

/** The session starts with no active role. */
export async function signIn(
  store: Store,
  attempt: Attempt,
  password: string,
): Promise<SignInResult> {
  if (!(await mayAttempt(store.db, attempt))) return { refused: "throttled" };
  const user = (await store.current()).policy.users.match(attempt.name)?.id ?? 0;
  const hash = await storedHash(store.db, user);
  if (!(await matchesHash(hash, password))) return { refused: "wrong" };

  return store.write(ANONYMOUS, async (write) => {
    // Checked again under the lock, in case the password was reset or the user disabled meanwhile.
    if (!isActive(write.policy.users.find(user), write.at)) return { refused: "wrong" };
    if ((await storedHash(write.tx, user)) !== hash) return { refused: "wrong" };
    if (!(await isPasswordInUse(write.tx, user))) return { refused: "wrong" };
    await resetAttempts(write.tx, attempt);
    return { token: await startSession(write, user) };
  });
}

export async function startSession(
  write: WriteTransaction,
  user: Id,
  provider?: { name: string; issuer: string },
): Promise<string> {
  if (!isActive(write.policy.users.find(user), write.at))
    refuse("forbidden", "This account is disabled.");
  const token = newToken();
  await write.tx.delete(consoleSessions).where(not(isSessionAlive));
  await write.tx
    .insert(consoleSessions)
    .values({ tokenHash: hashToken(token), user, activeRoles: [], issuer: provider?.issuer });
  await appendEvent(
    write,
    { via: "console", user, roles: [], credential: null },
    {
      kind: "signed-in",
      user: namedIn(write.policy.users, user),
      provider: provider ? { name: provider.name, issuer: provider.issuer } : null,
    },
  );
  return token;
}

/**
 * Ends the sessions that were opened through this issuer, or by password if it is null. The actor's
 * own session stays.
 */
export async function endSessionsBy(
  tx: Queries,
  issuer: string | null,
  actor: Actor,
): Promise<void> {
  const own = ("user" in actor && actor.credential) || "";
  const cameBy =
    issuer === null ? isNull(consoleSessions.issuer) : eq(consoleSessions.issuer, issuer);
  await tx.delete(consoleSessions).where(and(cameBy, ne(consoleSessions.tokenHash, own)));
}

export async function findCaller(store: Store, token: string): Promise<Caller | null> {
  const sessionKey = hashToken(token);
  const own = and(eq(consoleSessions.tokenHash, sessionKey), isSessionAlive);
  const isStale = sql<boolean>`${consoleSessions.seenAt} < now() - interval '30 seconds'`;
  const [session] = await store.db
    .select({ user: consoleSessions.user, activeRoles: consoleSessions.activeRoles, isStale })
    .from(consoleSessions)
    .where(own);
  if (!session) return null;
  if (session.isStale)
    await store.db
      .update(consoleSessions)
      .set({ seenAt: sql`now()` })
      .where(own);

  const { policy, revision } = await store.current();
  const user = policy.users.find(session.user);
  const at = Date.now();
  if (!user || !isActive(user, at)) return null;
  const authorized = authorizedRoles(policy, user, at);
  const roles = session.activeRoles.filter((role) => authorized.has(role));
  const actor = { via: "console", user: user.id, roles, credential: sessionKey } as const;
  return { store, policy, revision, at, user, actor, sessionKey };
}

/** Replaces the session's active roles. */
export function activateRoles(
  { store, user, actor, sessionKey }: Caller,
  wanted: readonly Id[],
): Promise<void> {
  const roles = [...new Set(wanted)];
  return store.write({ ...actor, roles: [] }, async (write) => {
    const denial = checkSession(write.policy, write.policy.users.get(user.id), roles, write.at);
    if (denial)
      refuse(denial.code === "role-not-authorized" ? "forbidden" : "rule", denialInWords(denial));
    await write.tx
      .update(consoleSessions)
      .set({ activeRoles: roles })
      .where(eq(consoleSessions.tokenHash, sessionKey));
    await appendEvent(
      write,
      { ...actor, roles },
      {
        kind: "roles-activated",
        user: namedIn(write.policy.users, user.id),
        roles: roles.map((role) => namedIn(write.policy.roles, role)),
      },
    );
  });
}

export function signOut({ store, actor, sessionKey }: Caller): Promise<void> {
  // Signing out must never be refused, even if the session has just ended.
  return store.write(ANONYMOUS, async (write) => {
    await write.tx.delete(consoleSessions).where(eq(consoleSessions.tokenHash, sessionKey));
    await appendEvent(write, actor, {
      kind: "signed-out",
      user: namedIn(write.policy.users, actor.user),
    });
  });
}

export async function checkOwnPassword(
  { store: { db }, user }: Caller,
  password: string,
): Promise<void> {
  if (!(await mayAttempt(db, user)))
    refuse("forbidden", "There have been too many attempts. Try again later.");
  if (!(await matchesHash(await storedHash(db, user.id), password)))
    refuse("invalid", "The current password is not right.");
  await resetAttempts(db, user);
}

/** Ends the user's other sessions, and keeps this one. */
export async function changePassword(caller: Caller, current: string, next: string): Promise<void> {
  const { store, user, actor, sessionKey } = caller;
  const hashed = await hashNewPassword(next, user.name);
  await checkOwnPassword(caller, current);
  await store.write({ ...actor, roles: [] }, async (write) => {
    const [session] = await write.tx
      .select()
      .from(consoleSessions)
      .where(eq(consoleSessions.tokenHash, sessionKey));
    if (!session) refuse("forbidden", "Your session has ended. Sign in again.");
    await replacePassword(write.tx, user.id, hashed);
    await write.tx.insert(consoleSessions).values(session);
    await appendEvent(write, actor, {
      kind: "password-set",
      user: namedIn(write.policy.users, user.id),
    });
  });
}

export function countSessions(db: Queries, user: Id): Promise<number> {
  return db.$count(consoleSessions, and(eq(consoleSessions.user, user), isSessionAlive));
}
