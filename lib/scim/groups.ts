import { and, eq, sql } from "drizzle-orm";
import { among } from "../../db/bulk";
import { directoryUsers, groupMembers, groups } from "../../db/schema/directory";
import { deleteGroup, groupWithId, saveGroup } from "../directory/groups";
import type { Group } from "../directory/groups";
import type { Id } from "../engine/model";
import { foldCase, quote, tidy } from "../engine/names";
import type { Turn } from "../store/store";
import { toId } from "../views/paging";
import { GROUP } from "./attributes";
import { linksBy, metaOf } from "./endpoint";
import type { Endpoint } from "./endpoint";
import { reject } from "./errors";
import { demandedOf } from "./filter";

interface SentGroup {
  readonly displayName?: string;
  readonly externalId?: string;
  readonly members?: readonly { value?: string }[];
}

async function peopleAmong(turn: Turn, members: SentGroup["members"] = []): Promise<Id[]> {
  const ids = members.map(({ value }) => toId(value) ?? 0);
  const gone = await turn.tx
    .select({ user: directoryUsers.user })
    .from(directoryUsers)
    .where(and(eq(directoryUsers.deleted, true), among(directoryUsers.user, ids)));
  const people = new Set(ids.filter((id) => turn.policy.users.find(id)?.service === false));
  for (const { user } of gone) people.delete(user);
  const stranger = members.find((_member, i) => !people.has(ids[i] as Id));
  if (!stranger) return [...people];
  return reject(
    "invalidValue",
    `The member ${quote(stranger.value ?? "")} is not a user's id. Groups can't be nested.`,
  );
}

export const GROUPS: Endpoint<Group> = {
  schema: GROUP,
  links: "members",

  find: ({ tx }, id) => groupWithId(tx, id),

  candidates({ tx }, filter) {
    const [name, id, externalId] = ["displayName", "id", "externalId"].map((attribute) =>
      demandedOf(filter, attribute),
    );
    const isWanted = and(
      name === undefined ? undefined : eq(groups.nameKey, foldCase(tidy(name))),
      id === undefined ? undefined : sql`${groups.id}::text = ${id}`,
      externalId === undefined ? undefined : eq(groups.externalId, externalId),
    );
    return tx.select().from(groups).where(isWanted).orderBy(groups.createdAt, groups.id);
  },

  async show({ tx, policy }, found, withLinks) {
    const wanted = among(
      groupMembers.group,
      found.map(({ id }) => id),
    );
    const rows = withLinks ? await tx.select().from(groupMembers).where(wanted).orderBy(groupMembers.user) : [];
    const links = linksBy(
      rows.map(({ group, user }) => ({ of: group, value: String(user), display: policy.users.find(user)?.name })),
    );
    return found.map((group) => ({
      id: group.id,
      externalId: group.externalId ?? undefined,
      displayName: group.name,
      members: withLinks ? (links.get(group.id) ?? []) : undefined,
      meta: metaOf(GROUP, group),
    }));
  },

  async save(turn, actor, old, { displayName, externalId, members }: SentGroup) {
    const name = displayName ?? reject("invalidValue", "displayName is required.");
    return saveGroup(turn, actor, old, {
      name,
      externalId: externalId || null,
      members: await peopleAmong(turn, members),
    });
  },

  revokes: "members",
  revocationIn(current: SentGroup, sent: SentGroup) {
    if (!sent.members) return null;
    const wanted = new Set(sent.members.map(({ value }) => value));
    const members = current.members?.filter(({ value }) => wanted.has(value));
    return members?.length === current.members?.length ? null : { ...current, members };
  },

  remove: deleteGroup,
};
