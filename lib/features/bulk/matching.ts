import { z } from "zod";
import { refuse } from "@/lib/engine/model/refusal";
import { findDirectMembers } from "@/lib/features/policy/members";
import { findUsers } from "@/lib/features/policy/users";
import type { PolicyAt } from "@/lib/features/views/paging";
import { checkSize } from "./request";
import type { Selected } from "./request";

/** The Users list or a role's members, with the filters from its address. */
export const listFilterSchema = z.strictObject({
  role: z.int().optional(),
  q: z.string().optional(),
  show: z.string().optional(),
  unit: z.string().optional(),
});
export type ListFilter = z.infer<typeof listFilterSchema>;

/** Every row that matches now, on any page of the list. */
export async function findMatching(
  snapshot: PolicyAt,
  { role: id, ...query }: ListFilter,
): Promise<Selected[]> {
  if (id === undefined) {
    const users = await findUsers(snapshot, query);
    checkSize(users.length, "people");
    return users.map((user) => ({ user: user.id }));
  }
  const role = snapshot.policy.roles.find(id) ?? refuse("not-found", "There is no such role.");
  const members = await findDirectMembers(snapshot, role, query);
  checkSize(members.length, "assignments");
  return members.map(({ user, unit }) => ({ user, unit }));
}
