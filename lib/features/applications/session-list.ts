// The open sessions of the console and of applications, and ending one.
import { eq, sql } from "drizzle-orm";
import { among } from "@/db/bulk";
import { applicationSessions } from "@/db/schema/applications";
import { consoleSessions } from "@/db/schema/sign-in";
import type { Id, Instant, Ref } from "@/lib/engine/model/types";
import { isOpen } from "@/lib/features/decisions/sessions";
import { PAGE_SIZE, toId } from "@/lib/features/views/paging";
import type { Page, Query } from "@/lib/features/views/paging";
import { authorize } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { isSessionAlive } from "@/lib/store/console-session";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";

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
    .orderBy(sql`started_at ${sql.raw(query.sort === "oldest" ? "asc" : "desc")}, token_hash`)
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
