import { and, eq, sql } from "drizzle-orm";
import { among } from "@/db/bulk";
import { groupMembers, groups } from "@/db/schema/directory";
import { toNameKey } from "@/lib/engine/model/names";
import { deleteGroup, groupWithId, saveGroup } from "@/lib/features/directory/groups";
import type { Group } from "@/lib/features/directory/groups";
import { toId } from "@/lib/features/views/paging";
import { GROUP } from "./attributes";
import type { Resource } from "./attributes";
import { linksBy, metaOf } from "./endpoint";
import type { Endpoint } from "./endpoint";
import { reject } from "./errors";
import { demandedOf } from "./filter";
import { memberChanges, referenceTo } from "./members";
import type { Operation } from "./operations";
import { patched } from "./patch";

interface SentGroup {
  readonly displayName?: string;
  readonly externalId?: string;
}

const isOnMembers = ({ attribute }: Operation): boolean => attribute.name === "members";

function resourceOf(group: Group, members?: Resource[]): Resource {
  return {
    id: group.id,
    externalId: group.externalId ?? undefined,
    displayName: group.name,
    members,
    meta: metaOf(GROUP, group),
  };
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
      name === undefined ? undefined : eq(groups.nameKey, toNameKey(name)),
      id === undefined ? undefined : sql`${groups.id}::text = ${id}`,
      externalId === undefined ? undefined : eq(groups.externalId, externalId),
    );
    return tx.select().from(groups).where(isWanted).orderBy(groups.createdAt, groups.id);
  },

  async show({ tx, policy }, found, wanted) {
    if (wanted !== "all" && wanted.length === 0) return found.map((group) => resourceOf(group));
    const ids = found.map(({ id }) => id);
    const users = wanted === "all" ? undefined : wanted.flatMap((id) => toId(id) ?? []);
    const rows = await tx
      .select()
      .from(groupMembers)
      .where(and(among(groupMembers.group, ids), users && among(groupMembers.user, users)))
      .orderBy(groupMembers.user);
    const links = linksBy(
      rows.map(({ group, user }) => ({ of: group, ...referenceTo(policy, user) })),
    );
    return found.map((group) => resourceOf(group, links.get(group.id) ?? []));
  },

  async save(write, actor, old, { isPatch, operations }) {
    const { displayName, externalId }: SentGroup = await patched(
      old && isPatch ? resourceOf(old) : {},
      operations.filter((operation) => !isOnMembers(operation)),
    );
    const name = displayName ?? reject("invalidValue", "displayName is required.");
    const { failure, ...members } = await memberChanges(
      write,
      old,
      operations.filter(isOnMembers),
      !isPatch,
    );
    if (failure) throw failure;
    return saveGroup(write, actor, old, { name, externalId: externalId || null }, members);
  },

  async revoke(write, actor, group, { operations }) {
    const { left, unskipped } = await memberChanges(
      write,
      group,
      operations.filter(isOnMembers),
      false,
    );
    if (left.length === 0) return false;
    await saveGroup(write, actor, group, group, { left, unskipped, joined: [], skipped: [] });
    return true;
  },

  remove: deleteGroup,
};
