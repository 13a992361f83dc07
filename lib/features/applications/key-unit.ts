// A unit administrator's key acts wherever its service account holds that role.
import { currentAssignments } from "@/lib/engine/decisions/session";
import { UNIT_ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { hasEnded } from "@/lib/engine/model/types";
import type { Id, Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import type { ApiKey } from "@/lib/store/key-ring";
import type { WriteTransaction } from "@/lib/store/store";

/** The units at which the key acts now. Null if it is not a unit administrator's. */
export function unitsOfKey(
  policy: Policy,
  { application, role }: Pick<ApiKey, "application" | "role">,
  at: Instant,
): Id[] | null {
  if (policy.roles.find(role)?.name !== UNIT_ADMINISTRATOR) return null;
  const account = policy.users.find(application);
  const held = account ? currentAssignments(policy, account, at) : [];
  return held.flatMap((assignment) => (assignment.role === role && assignment.unit) || []);
}

/** Making a key must not give it more than the unit named, nor widen the account's other keys. */
export function checkKeyUnit(
  { policy, keyRing, at }: WriteTransaction,
  names: { readonly name: string; readonly role: string; readonly unit: string | undefined },
): void {
  const role = policy.roles.match(names.role);
  if (!role) return;
  if (role.name !== UNIT_ADMINISTRATOR) {
    if (names.unit === undefined) return;
    refuse("invalid", `Only a key with the role ${UNIT_ADMINISTRATOR} takes a unit.`);
  }
  const account = policy.users.match(names.name);
  const unit = policy.units.match(names.unit ?? "");
  if (!account?.service || !unit) return;
  const held = policy.assignmentsOf(account.id, role.id);
  const hasKeys = [...keyRing.keys.values()].some(
    (key) => key.application === account.id && key.role === role.id && !hasEnded(key, at),
  );
  if (held.some((assignment) => assignment.unit !== unit.id))
    refuse(
      "invalid",
      `${quote(account.name)} administers another unit, and all its keys act at all its units. Give this key another name.`,
    );
  if (hasKeys && held.length === 0)
    refuse(
      "invalid",
      `The stopped keys of ${quote(account.name)} would work again, at ${quote(unit.name)}. Revoke them first, or give this key another name.`,
    );
}
