import { eq } from "drizzle-orm";
import { z } from "zod";
import { deleteRows, putRows } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { groupMembers, groups, skippedMembers } from "@/db/schema/directory";
import { cleanName, foldCase, quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id } from "@/lib/engine/model/types";
import type { Actor } from "@/lib/store/actor";
import { onlyRow } from "@/lib/store/store";
import type { WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { memberChangesInWords } from "./member-words";
import { syncGroups } from "./sync-groups";

export type Group = typeof groups.$inferSelect;

export interface GroupState {
  readonly name: string;
  readonly externalId: string | null;
}

export type SkippedMember = Pick<typeof skippedMembers.$inferSelect, "value" | "name" | "cause">;

export interface MemberChanges {
  /** People who become members. */
  readonly joined: readonly Id[];
  /** Members who leave. */
  readonly left: readonly Id[];
  readonly skipped: readonly SkippedMember[];
  /** The values of members who were skipped before, and are no longer sent or have now joined. */
  readonly unskipped: readonly string[];
}

const needs = "rolebook:provision";

export async function groupWithId(db: Queries, id: string): Promise<Group> {
  const [group] = z.guid().safeParse(id).success
    ? await db.select().from(groups).where(eq(groups.id, id))
    : [];
  return group ?? refuse("not-found", "There is no such group.");
}

export async function membersOf(db: Queries, group: string): Promise<Id[]> {
  const rows = await db
    .select()
    .from(groupMembers)
    .where(eq(groupMembers.group, group))
    .orderBy(groupMembers.user);
  return rows.map(({ user }) => user);
}

async function noteSkipped(
  { tx, at }: WriteTransaction,
  group: string,
  { skipped, unskipped }: MemberChanges,
): Promise<void> {
  const gone = unskipped.map((value) => ({ group, value }));
  const sent = skipped.map((member) => ({ ...member, group, sentAt: new Date(at) }));
  await deleteRows(tx, skippedMembers, gone, ["group", "value"]);
  await putRows(tx, skippedMembers, sent, ["group", "value"]);
}

async function moveMembers(
  write: WriteTransaction,
  actor: Actor,
  { id, name }: Group,
  joined: readonly Id[],
  left: readonly Id[],
): Promise<void> {
  if (joined.length + left.length === 0) return;
  const rows = (users: readonly Id[]): { group: string; user: Id }[] =>
    users.map((user) => ({ group: id, user }));
  await deleteRows(write.tx, groupMembers, rows(left), ["group", "user"]);
  await putRows(write.tx, groupMembers, rows(joined));

  const change = {
    group: { id, name },
    joined: joined.map((user) => namedIn(write.policy.users, user)),
    left: left.map((user) => namedIn(write.policy.users, user)),
  };
  const reason = memberChangesInWords(change);
  const { effects } = await syncGroups(write, { actor, needs, reason }, [...joined, ...left]);
  if (effects.length === 0)
    await appendEvent(write, actor, {
      kind: "directory-changed",
      variant: "members-changed",
      ...change,
    });
}

/** Creates the group or, given `old`, updates it. */
export async function saveGroup(
  write: WriteTransaction,
  actor: Actor,
  old: Group | null,
  state: GroupState,
  members: MemberChanges,
): Promise<Group> {
  const { tx } = write;
  const name = cleanName(state.name, "group name");
  const { externalId } = state;
  const { joined, left } = members;
  const isSame =
    old?.name === name && old.externalId === externalId && joined.length + left.length === 0;
  const row = {
    name,
    nameKey: foldCase(name),
    externalId,
    modifiedAt: isSame ? old.modifiedAt : new Date(write.at),
  };
  const [namesake] = await tx.select().from(groups).where(eq(groups.nameKey, row.nameKey));
  if (namesake && namesake.id !== old?.id)
    refuse("exists", `There is already a group ${quote(namesake.name)}.`);
  const group = onlyRow(
    old
      ? await tx.update(groups).set(row).where(eq(groups.id, old.id)).returning()
      : await tx
          .insert(groups)
          .values({ ...row, createdAt: row.modifiedAt })
          .returning(),
  );
  if (old?.name !== name) {
    const what = old
      ? ({ variant: "group-renamed", previousName: old.name } as const)
      : ({ variant: "group-added" } as const);
    await appendEvent(write, actor, {
      kind: "directory-changed",
      ...what,
      group: { id: group.id, name },
    });
  }
  await noteSkipped(write, group.id, members);
  await moveMembers(write, actor, group, joined, left);
  return group;
}

export async function deleteGroup(
  write: WriteTransaction,
  actor: Actor,
  group: Group,
): Promise<void> {
  await moveMembers(write, actor, group, [], await membersOf(write.tx, group.id));
  await write.tx.delete(groups).where(eq(groups.id, group.id));
  await appendEvent(write, actor, {
    kind: "directory-changed",
    variant: "group-deleted",
    group: { id: group.id, name: group.name },
  });
}
