// What administrators see of applications and of open sessions, and how they end one.
import { desc, eq, sql } from "drizzle-orm";
import { among } from "@/db/bulk";
import { apiKeys, applications, applicationSessions } from "@/db/schema/applications";
import { consoleSessions } from "@/db/schema/sign-in";
import { byName } from "@/lib/engine/model/names";
import type { Id, Instant, Ref } from "@/lib/engine/model/types";
import { isOpen } from "@/lib/features/decisions/sessions";
import { PAGE_SIZE, toId } from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import { authorize } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { isOrphaned, isSessionAlive, outlivesMaker } from "@/lib/store/credentials";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";

export interface KeyView {
  readonly id: number;
  readonly hint: string;
  readonly role: Ref;
  readonly maker: Ref | null;
  readonly createdAt: Instant;
  readonly expiresAt: Instant | null;
  readonly usedAt: Instant | null;
  /**
   * `stopped` and `to-rotate` both mean that the key's maker may no longer make keys. A `to-rotate`
   * key still works.
   */
  readonly state: "working" | "rotated" | "to-rotate" | "stopped" | "expired" | "revoked";
}

export interface ApplicationView {
  readonly account: Ref;
  readonly isEnabled: boolean;
  readonly requiresSessions: boolean;
  readonly keys: readonly KeyView[];
}

const MAX_DEAD_KEYS = 3;

type KeyRow = typeof apiKeys.$inferSelect;

function stateOf({ policy, at }: PolicyAt, key: KeyRow): KeyView["state"] {
  if (key.revokedAt) return "revoked";
  if (key.expiresAt && key.expiresAt.getTime() <= at) return "expired";
  const orphaned = isOrphaned(policy, key, at);
  if (orphaned && !outlivesMaker(policy, key)) return "stopped";
  if (key.isRotated) return "rotated";
  return orphaned ? "to-rotate" : "working";
}

export async function listApplications(caller: Caller): Promise<ApplicationView[]> {
  const { db } = caller.store;
  const { policy } = caller;
  const rows = await db.select().from(apiKeys).orderBy(desc(apiKeys.id));
  const view = (key: KeyRow): KeyView => ({
    id: key.id,
    hint: key.hint,
    role: policy.roles.ref(key.role),
    maker: key.maker === null ? null : policy.users.ref(key.maker),
    createdAt: key.createdAt.getTime(),
    expiresAt: key.expiresAt && key.expiresAt.getTime(),
    usedAt: key.usedAt && key.usedAt.getTime(),
    state: stateOf(caller, key),
  });
  return (await db.select().from(applications))
    .filter(({ user }) => policy.users.find(user))
    .map(({ user, requiresSessions }) => {
      const keys = rows
        .filter(({ application, role }) => application === user && policy.roles.find(role))
        .map(view);
      const dead = keys.filter(({ state }) => state === "revoked" || state === "expired");
      const shown = [...keys.filter((key) => !dead.includes(key)), ...dead.slice(0, MAX_DEAD_KEYS)];
      return {
        account: policy.users.ref(user),
        isEnabled: policy.users.get(user).enabled,
        requiresSessions,
        keys: shown,
      };
    })
    .sort((a, b) => byName(a.account, b.account));
}

export interface SessionRow {
  /** The hash of the session's id: enough to end the session, but not to use it. */
  readonly handle: string;
  readonly user: Ref;
  /** Null for the console. */
  readonly application: Ref | null;
  readonly roles: readonly Ref[];
  readonly startedAt: Instant;
}

export async function listSessions(
  { store: { db }, policy }: Caller,
  query: Query,
): Promise<Page<SessionRow>> {
  const number = toId(query.page) ?? 1;
  const only = toId(query.user);
  const of = (table: typeof applicationSessions | typeof consoleSessions) =>
    ({
      handle: table.tokenHash,
      user: table.user,
      roles: table.activeRoles,
      startedAt: table.startedAt,
    }) as const;
  const wanted = (
    table: typeof applicationSessions | typeof consoleSessions,
  ): ReturnType<typeof sql> => (only ? among(table.user, [only]) : sql`true`);
  const rows = await db
    .select({
      ...of(applicationSessions),
      application: sql<Id>`${applicationSessions.application}`,
    })
    .from(applicationSessions)
    .where(sql`${isOpen} and ${wanted(applicationSessions)}`)
    .unionAll(
      db
        .select({ ...of(consoleSessions), application: sql<Id>`0` })
        .from(consoleSessions)
        .where(sql`${isSessionAlive} and ${wanted(consoleSessions)}`),
    )
    .orderBy(sql`started_at desc, token_hash`)
    .limit(PAGE_SIZE + 1)
    .offset((number - 1) * PAGE_SIZE);
  const shown = rows.slice(0, PAGE_SIZE).filter(({ user }) => policy.users.find(user));
  return {
    number,
    first: (number - 1) * PAGE_SIZE + 1,
    hasNext: rows.length > PAGE_SIZE,
    total: null,
    rows: shown.map(({ handle, user, application, roles, startedAt }) => ({
      handle,
      user: policy.users.ref(user),
      application: policy.users.find(application) ? policy.users.ref(application) : null,
      roles: roles.filter((role) => policy.roles.find(role)).map((role) => policy.roles.ref(role)),
      startedAt: startedAt.getTime(),
    })),
  };
}

export function endSession({ store, actor }: Caller, handle: string): Promise<void> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, "rolebook:manage-sign-in", write.at);
    for (const table of [applicationSessions, consoleSessions]) {
      const ended = await write.tx
        .delete(table)
        .where(eq(table.tokenHash, handle))
        .returning({ user: table.user });
      for (const { user } of ended)
        await appendEvent(write, actor, {
          kind: "session-ended",
          user: namedIn(write.policy.users, user),
        });
    }
  });
}
