import { and, eq, isNull, ne, not, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { consoleSessions } from "@/db/schema/sign-in";
import { hashToken, newToken } from "@/lib/base/tokens";
import { denialInWords } from "@/lib/engine/decisions/explain";
import { authorizedRoles, checkSession } from "@/lib/engine/decisions/session";
import { labelOf } from "@/lib/engine/model/built-ins";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { isActive } from "@/lib/engine/model/types";
import type { Id } from "@/lib/engine/model/types";
import { factorsOf } from "@/lib/features/second-factor/factors";
import { withFactor } from "@/lib/features/second-factor/proof";
import type { FactorProof } from "@/lib/features/second-factor/proof";
import { themselves, writeAtStage } from "@/lib/features/second-factor/session";
import type { OwnSession, SessionWork } from "@/lib/features/second-factor/session";
import { ANONYMOUS } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import {
  asksForFactor,
  isSessionAlive,
  readSession,
  rolesInForce,
  SESSION_ENDED,
  stageOf,
} from "@/lib/store/console-session";
import type { SignInStage } from "@/lib/store/console-session";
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

/** The session starts with no active role, and may still need a second factor. */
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
  provider?: { name: string; issuer: string; authenticatedAt?: Date },
): Promise<string> {
  if (!isActive(write.policy.users.find(user), write.at))
    refuse("forbidden", "This account is disabled.");
  const token = newToken();
  await write.tx.delete(consoleSessions).where(not(isSessionAlive));
  await write.tx.insert(consoleSessions).values({
    tokenHash: hashToken(token),
    user,
    activeRoles: [],
    issuer: provider?.issuer,
    authenticatedAt: provider?.authenticatedAt,
  });
  // With a second factor, the sign-in is recorded once that has been given.
  if ((await factorsOf(write.tx, user)).length > 0) return token;
  await appendEvent(write, themselves(user), {
    kind: "signed-in",
    user: namedIn(write.policy.users, user),
    provider: provider ? { name: provider.name, issuer: provider.issuer } : null,
  });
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

export interface OpenSession extends OwnSession {
  readonly stage: SignInStage;
  /** Null until it is signed in. Every caller in the console comes from here. */
  readonly caller: Caller | null;
}

export async function findSession(store: Store, sessionKey: string): Promise<OpenSession | null> {
  const session = await readSession(store.db, sessionKey);
  if (!session) return null;
  const { policy, revision } = await store.current();
  const user = policy.users.find(session.user);
  const at = Date.now();
  if (!user || !isActive(user, at)) return null;
  const stage = stageOf(policy, session);
  // A password alone must not keep a session open.
  if (session.secondsUnseen > 30 && stage !== "give-factor")
    await store.db
      .update(consoleSessions)
      .set({ seenAt: sql`now()` })
      .where(and(eq(consoleSessions.tokenHash, sessionKey), isSessionAlive));

  const open = { store, user, sessionKey };
  if (stage !== "signed-in") return { ...open, stage, caller: null };
  const authorized = authorizedRoles(policy, user, at);
  const roles = rolesInForce(policy, session).filter((role) => authorized.has(role));
  const actor = { via: "console", user: user.id, roles, credential: sessionKey } as const;
  return { ...open, stage, caller: { ...open, policy, revision, at, actor } };
}

export async function findCaller(store: Store, token: string): Promise<Caller | null> {
  return (await findSession(store, hashToken(token)))?.caller ?? null;
}

/**
 * Replaces the session's active roles. Without a second factor, a newly active role that asks for
 * one is refused as "unauthorized", which tells the screen to ask.
 */
export function activateRoles(
  caller: Caller,
  wanted: readonly Id[],
  factor?: { readonly proof: FactorProof; readonly url: string },
): Promise<void> {
  const { user, actor, sessionKey } = caller;
  const roles = [...new Set(wanted)];
  const activate: SessionWork<void> = async (write, session) => {
    const { policy } = write;
    const denial = checkSession(policy, policy.users.get(user.id), roles, write.at);
    if (denial)
      refuse(denial.code === "role-not-authorized" ? "forbidden" : "rule", denialInWords(denial));
    const confirmedRoles = roles.filter(
      (role) =>
        factor ?? (session.activeRoles.includes(role) && session.confirmedRoles.includes(role)),
    );
    const asking = roles.find(
      (role) => !confirmedRoles.includes(role) && asksForFactor(policy, session.markedRoles, role),
    );
    if (asking !== undefined) {
      const name = quote(labelOf(policy.roles.get(asking).name));
      refuse("unauthorized", `Activating ${name} needs your second factor.`);
    }
    await write.tx
      .update(consoleSessions)
      .set({ activeRoles: roles, confirmedRoles })
      .where(eq(consoleSessions.tokenHash, sessionKey));
    await appendEvent(
      write,
      { ...actor, roles },
      {
        kind: "roles-activated",
        user: namedIn(policy.users, user.id),
        roles: roles.map((role) => namedIn(policy.roles, role)),
      },
    );
  };
  return factor
    ? withFactor({ ...caller, url: factor.url }, "signed-in", factor.proof, activate)
    : writeAtStage(caller, ["signed-in"], activate);
}

/** Also for a session that is still signing in, which has no actor. */
export function signOut({
  store,
  user,
  sessionKey,
  actor = themselves(user.id),
}: OwnSession & Partial<Caller>): Promise<void> {
  // Signing out must never be refused, even if the session has just ended.
  return store.write(ANONYMOUS, async (write) => {
    await write.tx.delete(consoleSessions).where(eq(consoleSessions.tokenHash, sessionKey));
    await appendEvent(write, actor, {
      kind: "signed-out",
      user: namedIn(write.policy.users, user.id),
    });
  });
}

export async function checkOwnPassword(
  { store: { db }, user }: OwnSession,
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
    if (!session) refuse("forbidden", SESSION_ENDED);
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
