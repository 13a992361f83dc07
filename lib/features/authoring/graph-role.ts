import { z } from "zod";
import { countHoldings, includedRoles, includingRoles } from "@/lib/engine/decisions/hierarchy";
import { rulesBrokenByRole } from "@/lib/engine/decisions/separation";
import type { Id, Ref, Role } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { searchFor } from "@/lib/features/views/paging";
import { refsOf, truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";

/** How much of each list to give. The search is for the transactions. */
export const roleListsSchema = z
  .object({ search: z.string(), limit: z.int().min(1) })
  .default({ search: "", limit: 30 });
export type RoleLists = z.infer<typeof roleListsSchema>;

export interface GraphRole {
  readonly role: Role;
  /** The owner's name, or empty. */
  readonly owner: string;
  readonly seniors: Truncated<Ref>;
  readonly juniors: Truncated<Ref>;
  readonly transactions: Truncated<Ref>;
  /** How many transactions it has itself, and only through juniors. */
  readonly direct: number;
  readonly inherited: number;
  readonly broken: readonly Ref[];
  /** The roles on screen that are above and below this one, also through hidden roles. */
  readonly above: readonly Id[];
  readonly below: readonly Id[];
}

export function viewGraphRole(
  policy: Policy,
  id: Id,
  shown: readonly Id[],
  { search, limit }: RoleLists,
): GraphRole | null {
  const role = policy.roles.find(id);
  if (!role) return null;
  const including = includingRoles(policy, [id]);
  const included = includedRoles(policy, id);
  const own = policy.allocationsByRole.of(id);
  const matches = searchFor(search);
  const found = policy.transactions
    .sortedAmong(new Set(own.keys()))
    .filter(({ name }) => matches(name));
  return {
    role,
    owner: role.owner === null ? "" : policy.users.get(role.owner).name,
    seniors: truncate(refsOf(policy, "role", policy.seniors.of(id).keys()), limit),
    juniors: truncate(refsOf(policy, "role", policy.juniors.of(id).keys()), limit),
    transactions: {
      items: found.slice(0, limit).map((each) => policy.transactions.ref(each.id)),
      total: found.length,
    },
    direct: own.size,
    inherited: countHoldings(policy, id) - own.size,
    broken: refsOf(
      policy,
      "rule",
      rulesBrokenByRole(policy, id).map((rule) => rule.id),
    ),
    above: shown.filter((other) => other !== id && including.has(other)),
    below: shown.filter((other) => other !== id && included.has(other)),
  };
}
