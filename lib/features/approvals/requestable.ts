// The roles and units that the request form offers.
import { currentAssignments } from "@/lib/engine/decisions/session";
import { includedRoles } from "@/lib/engine/decisions/hierarchy";
import type { Id } from "@/lib/engine/model/types";
import { unitsWithin } from "@/lib/engine/state/unit-tree";
import { lookUp } from "@/lib/features/policy/lookup";
import type { Choice } from "@/lib/features/policy/lookup";
import type { Truncated } from "@/lib/features/views/refs";
import { authorize, decideFor, may } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { rolesOwnedBy } from "./delegation";

/** A role that is held for a time or at a unit is still offered, to extend it. */
function lookUpRoles({ policy, user, at }: Caller, search: string): Promise<Truncated<Choice>> {
  const heldInFull = new Set(
    currentAssignments(policy, user, at)
      .filter(({ unit, until }) => unit === null && until === null)
      .flatMap(({ role }) => [...includedRoles(policy, role)]),
  );
  return lookUp(policy, { kind: "role", search }, (id) => !heldInFull.has(id));
}

/** An owner needs every unit, to add a member at any of them. */
function seesEveryUnit(caller: Caller): boolean {
  const { policy, actor, user, at } = caller;
  const manages = ({ id }: { id: Id }): boolean =>
    decideFor(policy, actor, "rolebook:manage-members", at, { role: id }).allowed;
  return may(caller, "rolebook:read-policy") || rolesOwnedBy(policy, user.id).some(manages);
}

/**
 * Units may be customers or tenants, so their names are not listed to everyone. Most people see
 * those that their own assignments reach, and find another only by typing its whole name.
 */
async function lookUpUnits(caller: Caller, search: string): Promise<Truncated<Choice>> {
  const { policy, user, at } = caller;
  if (seesEveryUnit(caller)) return lookUp(policy, { kind: "unit", search });
  const own = unitsWithin(
    policy,
    currentAssignments(policy, user, at).flatMap(({ unit }) => unit ?? []),
  );
  const named = policy.units.match(search)?.id;
  const found = await lookUp(policy, { kind: "unit", search }, (id) => id === named || own.has(id));
  // The detail names the units above.
  return { ...found, items: found.items.map((choice) => ({ ...choice, detail: null })) };
}

export async function lookUpToRequest(
  caller: Caller,
  search: string,
  kind: "role" | "unit",
): Promise<Truncated<Choice>> {
  authorize(caller.policy, caller.actor, "rolebook:request", caller.at, { executed: [] });
  return kind === "role" ? lookUpRoles(caller, search) : lookUpUnits(caller, search);
}
