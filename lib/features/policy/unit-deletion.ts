import { stateKey } from "@/lib/engine/facts/stating";
import type { Change } from "@/lib/engine/model/changes";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { unitsWithin } from "@/lib/engine/state/unit-tree";
import { assignmentsAt } from "./users";

/** What becomes of the units below one that is deleted. */
export const SUBUNIT_FATES = ["move-up", "delete"] as const;
export type SubunitFate = (typeof SUBUNIT_FATES)[number];

export interface UnitDeletion {
  /** The units below it, at any depth. */
  readonly below: number;
  /** The assignments that would be removed, ended ones included, and the people who have them. */
  readonly assignments: number;
  readonly people: number;
  /** Null if they are too many for one form. */
  readonly changes: readonly Change[] | null;
}

const MAX_CHANGES = 2000;

/**
 * The changes that clear a unit and delete it. They name each assignment, so one that a colleague
 * adds meanwhile is not removed unseen: it stops the deletion.
 */
export function planDeletion(policy: Policy, id: Id, fate: SubunitFate): UnitDeletion {
  const unit = policy.units.find(id) ?? refuse("not-found", "This unit has been deleted.");
  const within = unitsWithin(policy, [id]);
  const deleted = fate === "delete" ? [...within] : [id];
  const moved = fate === "delete" ? [] : [...policy.subunits.of(id).values()];
  const removed = assignmentsAt(policy, deleted);
  const parent = policy.units.refOrNull(unit.parent)?.name ?? null;
  const changes = (): Change[] => [
    ...removed.map((assignment): Change => ({
      op: "deassignUser",
      ...stateKey("assignment", assignment, policy.nameOf),
    })),
    ...moved.map(({ name }): Change => ({ op: "updateUnit", unit: name, parent })),
    ...deleted.map((each): Change => ({ op: "deleteUnit", unit: policy.units.get(each).name })),
  ];
  return {
    below: within.size - 1,
    assignments: removed.length,
    people: new Set(removed.map(({ user }) => user)).size,
    changes: removed.length + moved.length + deleted.length > MAX_CHANGES ? null : changes(),
  };
}
