// Finds each link's group in a read, and what is nested in it.
import type { SystemKind } from "@/db/schema/systems";
import { addTo } from "@/lib/engine/model/grouping";
import { foldCase, quote } from "@/lib/engine/model/names";
import { Refusal } from "@/lib/engine/model/refusal";
import { eachInSteps } from "@/lib/engine/model/steps";
import type { Steps } from "@/lib/engine/model/steps";
import type { IndexedGroup } from "./indexed-read";
import type { GroupLink } from "./links";

export interface LinkedGroup extends GroupLink {
  /** Among the read's groups. */
  readonly position: number;
  readonly id: string;
}

function goneInWords(kind: SystemKind, group: string): string {
  return kind === "listing"
    ? `The listing lacks the linked group ${quote(group)}. If it has no members, add a row with the group and no account.`
    : `The system has no group ${quote(group)}, which is linked. Restore the group, or unlink it.`;
}

/** In the order of the links. Refuses unless each link fits exactly one group, and no two fit the same. */
export function* findLinkedGroups(
  kind: SystemKind,
  groups: readonly IndexedGroup[],
  links: readonly GroupLink[],
): Steps<LinkedGroup[]> {
  // In PostgreSQL, Readers is another role than readers, and must not stand in for it.
  const keyOf = kind === "postgresql" ? (name: string): string => name : foldCase;
  const byName = new Map<string, Omit<LinkedGroup, keyof GroupLink>[]>();
  const byKey: typeof byName = new Map();
  const byId: typeof byName = new Map();
  yield* eachInSteps(groups.entries(), ([position, { id, name }]) => {
    addTo(byName, name, { position, id });
    addTo(byKey, keyOf(name), { position, id });
    if (kind === "ldap" || kind === "scim") addTo(byId, id, { position, id });
  });
  const problems: string[] = [];
  const linked = new Map<number, LinkedGroup>();
  yield* eachInSteps(links, ({ group, transaction, unit }) => {
    const [found, second] =
      byName.get(group) ??
      byKey.get(keyOf(group)) ??
      byId.get(group) ??
      byId.get(keyOf(group)) ??
      [];
    const twin = found && linked.get(found.position);
    if (!found) problems.push(goneInWords(kind, group));
    else if (second)
      problems.push(
        `The link ${quote(group)} fits both ${quote(found.id)} and ${quote(second.id)}. Link one of those instead.`,
      );
    else if (twin)
      problems.push(`${quote(twin.group)} and ${quote(group)} are one group. Unlink one of them.`);
    else linked.set(found.position, { group, transaction, unit, ...found });
  });
  if (problems.length > 0)
    throw new Refusal(problems.map((message) => ({ code: "invalid", message })));
  return [...linked.values()];
}

/** By a group's position: the linked groups that its members are in, itself included. */
export function* linkedAbove(
  groups: readonly IndexedGroup[],
  linked: readonly LinkedGroup[],
): Steps<(LinkedGroup[] | undefined)[]> {
  const subgroups = new Map<number, number[]>();
  yield* eachInSteps(groups.entries(), ([position, { parents }]) => {
    for (const parent of parents) addTo(subgroups, parent, position);
  });
  const above = new Array<LinkedGroup[] | undefined>(groups.length).fill(undefined);
  for (const link of linked) {
    // A set visits each group once, so a circle ends.
    const within = new Set([link.position]);
    yield* eachInSteps(within, (position) => {
      (above[position] ??= []).push(link);
      for (const subgroup of subgroups.get(position) ?? []) within.add(subgroup);
    });
    yield;
  }
  return above;
}
