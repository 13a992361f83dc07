import { holdingsOf, includedRoles, includingRoles } from "@/lib/engine/decisions/hierarchy";
import { rulesBrokenByRole } from "@/lib/engine/decisions/separation";
import type { Id, Ref, Role } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { refsOf, truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";

export interface GraphRole {
  readonly role: Role;
  /** The owner's name, or empty. */
  readonly owner: string;
  readonly seniors: Truncated<Ref>;
  readonly juniors: Truncated<Ref>;
  readonly transactions: Truncated<Ref>;
  readonly inherited: number;
  readonly broken: readonly Ref[];
  /** The roles on screen that are above and below this one, also through hidden roles. */
  readonly above: readonly Id[];
  readonly below: readonly Id[];
}

export function viewGraphRole(policy: Policy, id: Id, shown: readonly Id[]): GraphRole | null {
  const role = policy.roles.find(id);
  if (!role) return null;
  const including = includingRoles(policy, [id]);
  const included = includedRoles(policy, id);
  const own = policy.allocationsByRole.of(id);
  return {
    role,
    owner: role.owner === null ? "" : policy.users.get(role.owner).name,
    seniors: truncate(refsOf(policy, "role", policy.seniors.of(id).keys()), 30),
    juniors: truncate(refsOf(policy, "role", policy.juniors.of(id).keys()), 30),
    transactions: truncate(refsOf(policy, "transaction", own.keys()), 30),
    inherited: holdingsOf(policy, id).size - own.size,
    broken: refsOf(
      policy,
      "rule",
      rulesBrokenByRole(policy, id).map((rule) => rule.id),
    ),
    above: shown.filter((other) => other !== id && including.has(other)),
    below: shown.filter((other) => other !== id && included.has(other)),
  };
}
