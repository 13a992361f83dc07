// What operations do to a group's members. Only those whom they name are read, so the group's size
// costs nothing.
import { and, eq } from "drizzle-orm";
import type { Filter } from "scim2-parse-filter";
import { z } from "zod";
import { among } from "@/db/bulk";
import { directoryUsers, groupMembers, groups, skippedMembers } from "@/db/schema/directory";
import { HttpError } from "@/lib/adapters/http/route";
import { yieldingToEventLoop } from "@/lib/base/event-loop";
import { quote } from "@/lib/engine/model/names";
import type { Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { toStorableText } from "@/lib/features/decisions/request";
import type { Group, MemberChanges, SkippedMember } from "@/lib/features/directory/groups";
import { toId } from "@/lib/features/views/paging";
import { fieldOf, isObject, listIn } from "./attributes";
import type { Reader } from "./endpoint";
import { reject, scimError } from "./errors";
import { newBudget, testOf } from "./filter";
import type { Budget } from "./filter";
import type { Operation } from "./operations";

/** Past this many, reading the whole group is cheaper than naming them in a query. */
const MAX_LOOKED_UP = 10_000;
/** The most skipped members to store from one request. They are kept for a person to read. */
const MAX_SKIPPED = 1000;

type Reference = {
  readonly value: string;
  readonly display: string | undefined;
  readonly type: string | undefined;
};

export function referenceTo({ users }: Policy, user: Id): Reference {
  return { value: String(user), display: users.find(user)?.name, type: "User" };
}

/** One operation, with its members parsed. */
interface Edit {
  readonly operation: Operation;
  readonly removesAll: boolean;
  /** The only ids that its filter can match, where that is known. */
  readonly candidates: readonly string[] | undefined;
  readonly removed: readonly string[];
  readonly added: readonly Reference[];
}

function textIn(value: unknown): string | undefined {
  return (typeof value === "string" && value !== "") || typeof value === "number"
    ? toStorableText(String(value))
    : undefined;
}

function candidatesOf(policy: Policy, filter: Filter): string[] | undefined {
  if ("filters" in filter) {
    const each = filter.filters.map((inner) => candidatesOf(policy, inner));
    if (filter.op === "and") return each.find((ids) => ids !== undefined);
    return each.every((ids) => ids !== undefined) ? each.flat() : undefined;
  }
  if (filter.op !== "eq") return undefined;
  const wanted = textIn(filter.compValue) ?? "";
  const path = filter.attrPath.toLowerCase();
  return path === "value"
    ? [wanted]
    : path === "display"
      ? [String(policy.users.match(wanted)?.id)]
      : undefined;
}

async function readEdit(
  policy: Policy,
  operation: Operation,
  fail: (error: HttpError) => void,
): Promise<Edit> {
  const { op, filter, value } = operation;
  const items = op === "remove" && filter ? [] : listIn(value);
  const removed: string[] = [];
  const added: Reference[] = [];
  for await (const item of yieldingToEventLoop(items)) {
    const id = textIn(isObject(item) ? fieldOf(item, "value") : item);
    if (id === undefined) continue;
    // SCIM 1.1 marks a removal on the member itself.
    if (op === "remove" || textIn(fieldOf(item, "operation"))?.toLowerCase() === "delete")
      removed.push(id);
    else
      added.push({
        value: id,
        display: textIn(fieldOf(item, "display")),
        type: textIn(fieldOf(item, "type")),
      });
  }
  const readable = removed.length + added.length;
  // A list with no readable member must not be treated as an empty list.
  const isNonsense = readable === 0 && items.length > 0;
  if (isNonsense || (op === "remove" && readable < items.length))
    fail(scimError("invalidValue", "Each of members needs a value."));
  else if (readable < items.length) added.push({ value: "", display: undefined, type: undefined });
  const removesAll =
    !filter && !isNonsense && (op === "replace" || (op === "remove" && (value ?? null) === null));
  return {
    operation,
    removesAll,
    candidates: filter && candidatesOf(policy, filter),
    removed,
    added,
  };
}

/** Undefined where any member may be affected. */
function idsNamedBy(edits: readonly Edit[]): string[] | undefined {
  const ids: string[] = [];
  for (const { operation, removesAll, candidates = null, removed, added } of edits) {
    const count = ids.length + (candidates?.length ?? 0) + removed.length + added.length;
    if (removesAll || (operation.filter && !candidates) || count > MAX_LOOKED_UP) return undefined;
    ids.push(...(candidates ?? []), ...removed, ...added.map(({ value }) => value));
  }
  return ids;
}

async function storedMembers(
  { tx }: Reader,
  { id }: Group,
  ids?: readonly string[],
): Promise<{ people: Id[]; skipped: string[] }> {
  const users = ids?.flatMap((value) => toId(value) ?? []);
  const people = await tx
    .select({ user: groupMembers.user })
    .from(groupMembers)
    .where(and(eq(groupMembers.group, id), users && among(groupMembers.user, users)));
  const skipped = await tx
    .select({ value: skippedMembers.value })
    .from(skippedMembers)
    .where(and(eq(skippedMembers.group, id), ids && among(skippedMembers.value, ids)));
  return { people: people.map(({ user }) => user), skipped: skipped.map(({ value }) => value) };
}

async function applyEdit(
  members: Map<string, Reference>,
  edit: Edit,
  spend: Budget,
): Promise<void> {
  const { op, path, attribute, filter } = edit.operation;
  if (edit.removesAll) members.clear();
  if (filter) {
    // A filter that names its members costs no more than its own length, so it has a budget of its
    // own.
    const matches = testOf(
      filter,
      attribute.subAttributes ?? [],
      edit.candidates ? newBudget() : spend,
    );
    const before = members.size;
    for await (const id of yieldingToEventLoop(edit.candidates ?? members.keys())) {
      const member = members.get(id);
      if (member && matches(member)) members.delete(id);
    }
    if (op !== "remove" && members.size === before)
      reject("noTarget", `Nothing matches ${quote(path)}.`);
  }
  for await (const id of yieldingToEventLoop(edit.removed)) members.delete(id);
  for await (const member of yieldingToEventLoop(edit.added)) members.set(member.value, member);
}

/** Sorts new members into the people who join, and the rest. */
async function identify(
  { tx, policy }: Reader,
  sent: readonly Reference[],
): Promise<Pick<MemberChanges, "joined" | "skipped">> {
  const isGroup = ({ type }: Reference): boolean => type?.toLowerCase() === "group";
  const ids: Id[] = [];
  for await (const { value } of yieldingToEventLoop(sent))
    if (policy.users.find(toId(value) ?? 0)) ids.push(Number(value));
  const rows = await tx
    .select({ user: directoryUsers.user })
    .from(directoryUsers)
    .where(and(eq(directoryUsers.deleted, true), among(directoryUsers.user, ids)));
  const deleted = new Set(rows.map(({ user }) => user));

  const joined: Id[] = [];
  const others: SkippedMember[] = [];
  for await (const member of yieldingToEventLoop(sent)) {
    const user = isGroup(member) ? undefined : policy.users.find(toId(member.value) ?? 0);
    if (user && !user.service && !deleted.has(user.id)) joined.push(user.id);
    else if (others.length < MAX_SKIPPED) {
      const cause = user
        ? user.service
          ? "service"
          : "deleted"
        : isGroup(member)
          ? "group"
          : "unknown";
      others.push({ value: member.value, name: user?.name ?? member.display ?? null, cause });
    }
  }
  const groupIds = others
    .map(({ value }) => value)
    .filter((value) => z.guid().safeParse(value).success);
  const nested =
    groupIds.length > 0 ? await tx.select().from(groups).where(among(groups.id, groupIds)) : [];
  const names = new Map(nested.map(({ id, name }) => [id, name]));
  const skipped = others.map((member): SkippedMember => {
    const name = names.get(member.value);
    return name === undefined ? member : { ...member, name, cause: "group" };
  });
  return { joined, skipped };
}

/**
 * An operation that fails is skipped. The first failure is returned along with the other
 * operations' changes.
 */
export async function memberChanges(
  reader: Reader,
  group: Group | null,
  operations: readonly Operation[],
  startsEmpty: boolean,
): Promise<MemberChanges & { failure: HttpError | undefined }> {
  let failure: HttpError | undefined;
  const fail = (error: unknown): void => {
    if (!(error instanceof HttpError)) throw error;
    failure ??= error;
  };
  const edits: Edit[] = [];
  for await (const operation of yieldingToEventLoop(operations))
    edits.push(await readEdit(reader.policy, operation, fail));
  const stored = group
    ? await storedMembers(reader, group, startsEmpty ? undefined : idsNamedBy(edits))
    : { people: [], skipped: [] };

  // One who was skipped stays so until sent again, even if their id has since been given to
  // someone.
  const skippedBefore = new Set(
    stored.skipped.map((value): Reference => ({ value, display: undefined, type: undefined })),
  );
  const members = new Map<string, Reference>();
  if (!startsEmpty) {
    for (const member of skippedBefore) members.set(member.value, member);
    for (const user of stored.people) members.set(String(user), referenceTo(reader.policy, user));
  }
  const spend = newBudget();
  for await (const edit of yieldingToEventLoop(edits))
    await applyEdit(members, edit, spend).catch(fail);

  const peopleBefore = new Set(stored.people.map(String));
  const sent: Reference[] = [];
  for await (const member of yieldingToEventLoop(members.values()))
    if (!skippedBefore.has(member) && !peopleBefore.has(member.value)) sent.push(member);
  return {
    ...(await identify(reader, sent)),
    left: stored.people.filter((user) => !members.has(String(user))),
    unskipped: [...skippedBefore]
      .filter((member) => members.get(member.value) !== member)
      .map(({ value }) => value),
    failure,
  };
}
