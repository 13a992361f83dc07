// Creates, updates and deletes users on behalf of the directory.
import { and, eq } from "drizzle-orm";
import { putRows } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { drafts } from "@/db/schema/authoring";
import { directoryUsers, groupMembers } from "@/db/schema/directory";
import { users } from "@/db/schema/policy";
import { identities, passwords } from "@/db/schema/sign-in";
import type { Change, ChangeOf } from "@/lib/engine/model/changes";
import { hasLeft } from "@/lib/engine/model/types";
import type { User } from "@/lib/engine/model/types";
import type { Actor } from "@/lib/store/actor";
import { commitInWrite } from "@/lib/store/commit";
import type { Committed } from "@/lib/store/commit";
import type { WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { recordingDeactivation } from "./deactivations";
import { linkReports } from "./managers";
import { syncGroups } from "./sync-groups";

type DirectoryRecord = typeof directoryUsers.$inferSelect;

/**
 * A user, with the directory's record of them. `listing` is absent until the directory first writes
 * the user.
 */
export interface Person {
  readonly user: User;
  readonly listing: DirectoryRecord | undefined;
}

type Listed = Pick<DirectoryRecord, "externalId" | "active" | "details" | "awaitedManager">;

/** A field that is undefined stays as it is. The manager is a user name. */
export type Job = Pick<ChangeOf<"updateUser">, "title" | "department" | "manager">;

export interface PersonState extends Listed {
  readonly name: string;
  readonly displayName: string | null;
  readonly email: string | null;
  readonly job: Job;
}

const needs = "rolebook:provision";
const NO_JOB: Job = { title: null, department: null, manager: null };

/** Undefined for a service account, and for someone whom the directory has deleted. */
export async function personOf(db: Queries, user: User | undefined): Promise<Person | undefined> {
  if (!user || user.service) return undefined;
  const [listing] = await db.select().from(directoryUsers).where(eq(directoryUsers.user, user.id));
  return listing?.deleted ? undefined : { user, listing };
}

async function saveDirectoryRecord(
  { tx, at }: WriteTransaction,
  user: User,
  { externalId, active, details, awaitedManager }: Listed,
  old?: DirectoryRecord,
  deleted = false,
): Promise<DirectoryRecord> {
  const times = { createdAt: old?.createdAt ?? new Date(at), modifiedAt: new Date(at) };
  const listing = { user: user.id, externalId, active, details, awaitedManager, deleted, ...times };
  await putRows(tx, directoryUsers, [listing], ["user"]);
  return listing;
}

/**
 * Deletes the password, linked identities and draft of an account that may pass to someone else.
 */
async function removeSignInMethods(tx: Queries, user: User): Promise<void> {
  for (const table of [passwords, identities, drafts])
    await tx.delete(table).where(eq(table.user, user.id));
}

async function wasDisabledByDirectory({ tx }: WriteTransaction, { id }: User): Promise<boolean> {
  return (await tx.$count(users, and(eq(users.id, id), eq(users.disabledBy, "directory")))) > 0;
}

/** The person as saved, once those who waited for them as their manager are linked. */
async function arrived(
  write: WriteTransaction,
  actor: Actor,
  { after, revision }: Committed,
  listing: DirectoryRecord,
): Promise<Person> {
  const user = after.users.get(listing.user);
  await linkReports({ ...write, policy: after, revision }, actor, user, listing.externalId);
  return { user, listing };
}

/** `isReused` is for reusing the account of someone whom the directory deleted. */
export async function updatePerson(
  write: WriteTransaction,
  actor: Actor,
  { user, listing: old }: Person,
  state: PersonState,
  isReused = false,
): Promise<Person> {
  const { name, displayName, email, active } = state;
  // The directory may enable only a user whom it disabled. Otherwise switching someone off and on
  // there would overrule an administrator, as it would once a leaving date has come.
  const isBack = active && !user.enabled && (isReused || old?.active === false);
  const returns = isBack && !hasLeft(user, write.at) && (await wasDisabledByDirectory(write, user));
  // A returning user also starts with no access: an old file or proposal may have assigned them
  // roles while they were away.
  const isCleared = isReused || returns || (!active && (old?.active !== false || user.enabled));
  // A reused account may be someone else's now.
  const job = isReused ? { ...NO_JOB, ...state.job } : state.job;
  const changes: Change[] = [
    ...(isCleared ? [{ op: "offboardUser", user: user.name } as const] : []),
    {
      op: "updateUser",
      user: user.name,
      name,
      displayName,
      email,
      ...job,
      enabled: returns || undefined,
    },
  ];
  const listing = await saveDirectoryRecord(write, user, state, old);
  const reason = `${!active ? "Deactivated" : returns ? "Reactivated" : "Updated"} by the directory`;
  const follow = (): Promise<Committed> =>
    syncGroups(write, { actor, needs, reason }, [user.id], changes);
  const committed = await (isCleared && !active
    ? recordingDeactivation(write, actor, user, old, follow)
    : follow());
  // Okta never deletes users, so a new `externalId` is how a leaver's name passes to someone else.
  if (!user.enabled && old?.externalId && old.externalId !== state.externalId)
    await removeSignInMethods(write.tx, user);
  return arrived(write, actor, committed, listing);
}

export async function addPerson(
  write: WriteTransaction,
  actor: Actor,
  state: PersonState,
): Promise<Person> {
  const { name, displayName, email, active, job } = state;
  const namesake = write.policy.users.match(name);
  // A deleted person's account is reused, with no access, so that their executions still count
  // under `per-record` rules.
  if (namesake && !namesake.service && !(await personOf(write.tx, namesake)))
    return updatePerson(write, actor, { user: namesake, listing: undefined }, state, true);
  const committed = await commitInWrite(write, {
    actor,
    needs,
    source: "directory",
    reason: "Provisioned by the directory",
    changes: [
      { op: "addUser", user: name, displayName, email, ...job, enabled: active, expect: "new" },
    ],
  });
  const user = committed.after.users.match(name) as User;
  return arrived(write, actor, committed, await saveDirectoryRecord(write, user, state));
}

/**
 * Offboards the user and removes their means of signing in. The account stays, disabled, with its
 * history.
 */
export async function deletePerson(
  write: WriteTransaction,
  actor: Actor,
  { user, listing }: Person,
): Promise<void> {
  const { tx } = write;
  await tx.delete(groupMembers).where(eq(groupMembers.user, user.id));
  const reason = "Deleted by the directory";
  const { effects } = await recordingDeactivation(write, actor, user, listing, () =>
    syncGroups(
      write,
      { actor, needs, reason },
      [user.id],
      [{ op: "offboardUser", user: user.name }],
    ),
  );
  if (effects.length === 0)
    await appendEvent(write, actor, {
      kind: "directory-deleted",
      user: namedIn(write.policy.users, user.id),
    });
  await removeSignInMethods(tx, user);
  await saveDirectoryRecord(
    write,
    user,
    { externalId: null, active: false, details: {}, awaitedManager: null },
    listing,
    true,
  );
}
