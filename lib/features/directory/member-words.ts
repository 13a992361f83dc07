import { plural } from "@/lib/base/plural";
import type { Named } from "@/lib/store/trail-events";

/** One user by name, and several by their number. */
export function usersInWords(users: readonly Named[]): string {
  const [first] = users;
  return first && users.length === 1 ? first.name : plural(users.length, "person", "people");
}

export function memberChangesInWords(change: {
  readonly group: { readonly name: string };
  readonly joined: readonly Named[];
  readonly left: readonly Named[];
}): string {
  const moves = (["joined", "left"] as const)
    .filter((move) => change[move].length > 0)
    .map((move) => `${usersInWords(change[move])} ${move}`);
  return `${moves.join(" and ")} the group ${change.group.name}`;
}
