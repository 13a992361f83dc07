// A directory sends people in any order, so a manager may arrive after those who report to them.
import { and, eq, or, sql } from "drizzle-orm";
import { directoryUsers } from "@/db/schema/directory";
import type { Change } from "@/lib/engine/model/changes";
import { foldCase } from "@/lib/engine/model/names";
import type { User } from "@/lib/engine/model/types";
import { toId } from "@/lib/features/views/paging";
import type { Actor } from "@/lib/store/actor";
import { commitInWrite } from "@/lib/store/commit";
import type { WriteTransaction } from "@/lib/store/store";

export interface ManagerLink {
  /** A user name. */
  readonly manager: string | null;
  readonly awaitedManager: string | null;
}

/** SCIM asks for the manager's id. Okta sends what it is set up to, so the others count too. */
async function peopleKnownAs({ tx, policy }: WriteTransaction, sent: string): Promise<User[]> {
  const sharing = await tx
    .select({ user: directoryUsers.user })
    .from(directoryUsers)
    .where(eq(directoryUsers.externalId, sent));
  const byId = [policy.users.find(toId(sent) ?? 0)];
  const byExternalId = sharing.map(({ user }) => policy.users.find(user));
  for (const matches of [byId, byExternalId, [policy.users.match(sent)]]) {
    const people = matches.flatMap((user) => (user && !user.service ? user : []));
    if (people.length > 0) return people;
  }
  return [];
}

/** It never refuses, as a manager is no reason to hold up a joiner or a leaver. */
export async function findManager(
  write: WriteTransaction,
  report: User | undefined,
  sent: string | null,
): Promise<ManagerLink> {
  const nobody = { manager: null, awaitedManager: null };
  if (sent === null) return nobody;
  const [manager, ...others] = await peopleKnownAs(write, sent);
  if (others.length > 0 || (manager && manager.id === report?.id)) return nobody;
  const { user, deleted } = directoryUsers;
  return manager &&
    (await write.tx.$count(directoryUsers, and(eq(user, manager.id), deleted))) === 0
    ? { ...nobody, manager: manager.name }
    : { ...nobody, awaitedManager: foldCase(sent) };
}

/**
 * Links those who wait for this person. Ids don't count: Rolebook hands them out, so one that was
 * sent before its user existed meant someone else.
 */
export async function linkReports(
  write: WriteTransaction,
  actor: Actor,
  manager: User,
  externalId: string | null,
): Promise<void> {
  const { awaitedManager, details, user } = directoryUsers;
  const byName = eq(awaitedManager, foldCase(manager.name));
  // Unlike a name, an external id is case-sensitive.
  const byExternalId =
    externalId === null
      ? undefined
      : and(eq(awaitedManager, foldCase(externalId)), sql`${details}->>'manager' = ${externalId}`);
  const waiting = await write.tx
    .update(directoryUsers)
    .set({ awaitedManager: null, modifiedAt: new Date(write.at) })
    .where(or(byName, byExternalId))
    .returning({ user });
  const changes = waiting.flatMap(({ user: id }): Change | [] => {
    const report = write.policy.users.get(id);
    // Someone may have chosen a manager in Rolebook meanwhile.
    if (report.manager !== null || id === manager.id) return [];
    return { op: "updateUser", user: report.name, manager: manager.name };
  });
  if (changes.length === 0) return;
  const reason = "Their manager was provisioned by the directory";
  await commitInWrite(write, { actor, needs: "rolebook:provision", reason, changes });
}
