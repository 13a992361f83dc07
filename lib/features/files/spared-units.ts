// A unit can't be deleted while anything is held at it or lies below it, so pruning spares the units
// that hold what it leaves alone.
import { assignmentKey } from "@/lib/engine/facts/keys";
import { isReserved } from "@/lib/engine/model/names";
import type { Assignment, Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { ancestryOf } from "@/lib/engine/state/unit-tree";

export interface GivenByDirectory {
  /** The assignments that groups gave, by `assignmentKey`. */
  readonly fromGroups: ReadonlySet<string>;
  /** Each role that a group gives, with where it gives it. */
  readonly mappings: readonly Pick<Assignment, "role" | "unit">[];
}

/**
 * The units that the files lack and that must stay. `lacks` answers for units and roles. `parents`
 * are further units to keep, because a unit below them stays where it is.
 */
export function sparedUnits(
  policy: Policy,
  lacks: (id: Id) => boolean,
  { fromGroups, mappings }: GivenByDirectory,
  parents: readonly (Id | null)[] = [],
): Set<Id> {
  // A deleted role takes its assignments and mappings with it, whoever gave them.
  const stays = (held: Assignment): boolean =>
    isReserved(policy.roles.get(held.role).name) ||
    (!lacks(held.role) &&
      (policy.users.get(held.user).service || fromGroups.has(assignmentKey(held))));
  const inUse = [
    ...parents,
    ...mappings.flatMap(({ role, unit }) => (lacks(role) ? [] : [unit])),
    ...policy.units
      .all()
      .flatMap(({ id }) =>
        lacks(id) && [...policy.assignmentsByUnit.of(id).values()].some(stays) ? id : [],
      ),
  ];
  const spared = new Set<Id>();
  for (const unit of inUse) {
    for (const id of ancestryOf(policy, unit)) {
      // Above a unit that the files have, they say what there is.
      if (!lacks(id)) break;
      spared.add(id);
    }
  }
  return spared;
}
