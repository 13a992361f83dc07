// Sessions that applications open for their users. Each use reads the database, so a session is
// never stale.
import { and, eq, gt, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { inTransaction } from "@/db/connection";
import type { Queries } from "@/db/connection";
import { applicationSessions } from "@/db/schema/applications";
import { users } from "@/db/schema/policy";
import { causeOf } from "@/lib/base/errors";
import { hashToken, newToken } from "@/lib/base/tokens";
import { denialInWords } from "@/lib/engine/decisions/explain";
import { sessionRulesBroken } from "@/lib/engine/decisions/separation";
import { authorizedRoles, checkSession } from "@/lib/engine/decisions/session";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id, User } from "@/lib/engine/model/types";
import { onlyRow } from "@/lib/store/store";
import type { KeyCaller } from "./key-caller";

export type Session = Pick<
  typeof applicationSessions.$inferSelect,
  "user" | "activeRoles" | "expiresAt"
>;

const NOT_NULL_VIOLATION = "23502";

export const isOpen = gt(applicationSessions.expiresAt, sql`now()`);

const openWithId = (id: string): SQL | undefined =>
  and(eq(applicationSessions.tokenHash, hashToken(id)), isOpen);

const noSession = (): never =>
  refuse("not-found", "There is no such session. It may have been closed, or have expired.");

/** The session without the active roles that the user has since lost. */
function withoutLostRoles({ policy, at }: KeyCaller, session: Session): Session {
  const user = policy.users.find(session.user) ?? noSession();
  const authorized = authorizedRoles(policy, user, at);
  return { ...session, activeRoles: session.activeRoles.filter((role) => authorized.has(role)) };
}

export async function readSession(caller: KeyCaller, id: string): Promise<Session> {
  const [stored] = await caller.store.db.select().from(applicationSessions).where(openWithId(id));
  return withoutLostRoles(caller, stored ?? noSession());
}

function roleNamed(caller: KeyCaller, user: User, name: string): Id {
  const role = caller.policy.roles.named(name);
  if (role) return role.id;
  caller.log.activation(caller, user, [], { code: "role-not-authorized" }, []);
  return refuse("forbidden", `No current assignment authorizes the role ${quote(name)}.`);
}

function refuseUnknownUser(caller: KeyCaller, name: string): never {
  caller.log.activation(caller, { name }, [], { code: "unknown-user" }, []);
  refuse("forbidden", `There is no user ${quote(name)}.`);
}

/** Refuses roles that may not be active together, and logs the attempt either way. */
function checkActivation(caller: KeyCaller, user: User, roles: readonly Id[]): void {
  const { policy, at, log } = caller;
  const denial = user.enabled
    ? checkSession(policy, user, roles, at)
    : ({ code: "user-disabled" } as const);
  log.activation(
    caller,
    user,
    roles,
    denial,
    denial ? [] : sessionRulesBroken(policy, user.id, roles, at),
  );
  if (denial) refuse(denial.code === "session-rule" ? "rule" : "forbidden", denialInWords(denial));
}

export async function openSession(
  caller: KeyCaller,
  name: string,
  roles: readonly string[],
  seconds: number,
): Promise<Session & { id: string }> {
  const user = caller.policy.users.named(name) ?? refuseUnknownUser(caller, name);
  const activeRoles = [...new Set(roles)].map((role) => roleNamed(caller, user, role));
  checkActivation(caller, user, activeRoles);
  const id = newToken();
  const expiresAt = sql`now() + make_interval(secs => ${seconds})`;
  const row = {
    tokenHash: hashToken(id),
    application: caller.key.application,
    activeRoles,
    expiresAt,
  };
  // `for share` waits for a concurrent write that disables the user. Otherwise that write would
  // miss this session, which would revive if the user were enabled again.
  const stillEnabled = sql<Id>`(select id from ${users} where id = ${user.id} and enabled for share)`;
  const opened = await caller.store.db
    .insert(applicationSessions)
    .values({ ...row, user: stillEnabled })
    .returning()
    .catch((error: unknown) => {
      if (Reflect.get(causeOf(error), "code") !== NOT_NULL_VIOLATION) throw error;
      return refuse("forbidden", denialInWords({ code: "user-disabled" }));
    });
  return { ...onlyRow(opened), id };
}

/** Locks the session's row, so that two roles added concurrently are checked together. */
function alterSession(
  caller: KeyCaller,
  id: string,
  rolesFor: (session: Session) => Id[],
): Promise<Session> {
  const own = openWithId(id);
  return inTransaction(caller.store.db, async (tx) => {
    const [stored] = await tx.select().from(applicationSessions).where(own).for("update");
    const session = withoutLostRoles(caller, stored ?? noSession());
    const activeRoles = rolesFor(session);
    await tx.update(applicationSessions).set({ activeRoles }).where(own);
    return { ...session, activeRoles };
  });
}

export function addActiveRole(caller: KeyCaller, id: string, role: string): Promise<Session> {
  return alterSession(caller, id, (session) => {
    const user = caller.policy.users.get(session.user);
    const roles = [...new Set([...session.activeRoles, roleNamed(caller, user, role)])];
    checkActivation(caller, user, roles);
    return roles;
  });
}

/**
 * An unknown role is refused. Otherwise a misspelling would let the caller believe that a role was
 * dropped.
 */
export function dropActiveRole(caller: KeyCaller, id: string, name: string): Promise<Session> {
  const dropped =
    caller.policy.roles.named(name) ?? refuse("invalid", `There is no role ${quote(name)}.`);
  return alterSession(caller, id, ({ activeRoles }) =>
    activeRoles.filter((role) => role !== dropped.id),
  );
}

export async function closeSession(db: Queries, id: string): Promise<void> {
  await db.delete(applicationSessions).where(eq(applicationSessions.tokenHash, hashToken(id)));
}
