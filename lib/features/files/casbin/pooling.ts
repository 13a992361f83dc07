// An import adds to a role of the same name. With domains, that would carry one domain's grants into
// another, as when each tenant has a file of its own.
import { includingRoles } from "@/lib/engine/decisions/hierarchy";
import { foldCase, quote } from "@/lib/engine/model/names";
import type { Problem } from "@/lib/engine/model/refusal";
import type { Policy } from "@/lib/engine/state/policy";
import type { ImportOptions } from "../source/options";
import type { DomainRole, Reading } from "../source/statements";

type Links = Pick<DomainRole, "transactions" | "juniors">;

const textOf = ({ transactions, juniors }: Links): string =>
  JSON.stringify([transactions.toSorted(), juniors.map(foldCase).sort()]);

/** Whether the policy has the role with other links, and someone holds it outside its domains. */
function isHeldOtherwise(policy: Policy, role: DomainRole): boolean {
  const old = policy.roles.match(role.name);
  if (!old) return false;
  const stored = {
    transactions: [...policy.allocationsByRole.of(old.id).keys()].map((id) =>
      policy.nameOf("transaction", id),
    ),
    juniors: [...policy.juniors.of(old.id).keys()].map((id) => policy.nameOf("role", id)),
  };
  if (textOf(stored) === textOf(role)) return false;
  const own = new Set(role.domains.map((domain) => policy.units.match(domain)?.id));
  return [...includingRoles(policy, [old.id])].some((id) =>
    [...policy.assignmentsByRole.of(id).values()].some(
      ({ unit }) => unit === null || !own.has(unit),
    ),
  );
}

export function pooledRoles(
  policy: Policy,
  readings: readonly Reading[],
  { prune }: ImportOptions,
): Problem[] {
  const first = new Map<string, DomainRole>();
  return readings
    .flatMap(({ domainRoles }) => domainRoles ?? [])
    .flatMap((role): Problem | [] => {
      const other = first.get(foldCase(role.name)) ?? role;
      first.set(foldCase(role.name), other);
      const cause =
        textOf(other) !== textOf(role)
          ? `has other grants at ${other.where()}`
          : !prune && isHeldOtherwise(policy, role)
            ? "exists with other grants, and is held outside the domains that have it here"
            : null;
      if (!cause) return [];
      const message = `${role.where()}: the role ${quote(role.name)} ${cause}, so one domain would get another's grants. Put all the domains in one file, or rename the role.`;
      return { code: "invalid", message };
    });
}
