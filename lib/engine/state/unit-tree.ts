import type { Id } from "../model/types";
import type { Policy } from "./policy";

const NO_UNITS: readonly Id[] = [];

/** The unit and all above it, nearest first. Empty for no unit, or for an unknown one. */
export function ancestryOf(policy: Policy, id: Id | null): readonly Id[] {
  if (id === null) return NO_UNITS;
  const known = policy.ancestries.get(id);
  if (known) return known;
  const ancestry = new Set<Id>();
  // A policy under edit may hold a cycle, which is refused once the edits are done.
  for (let unit = policy.units.find(id); unit && !ancestry.has(unit.id);) {
    ancestry.add(unit.id);
    unit = unit.parent === null ? undefined : policy.units.find(unit.parent);
  }
  const list = [...ancestry];
  if (list.length > 0) policy.ancestries.set(id, list);
  return list;
}

/**
 * Whether what is held at `heldAt` counts at `unit`. A null `heldAt` reaches everywhere, and nothing
 * else reaches a null `unit`.
 */
export function reaches(policy: Policy, heldAt: Id | null, unit: Id | null): boolean {
  return heldAt === null || ancestryOf(policy, unit).includes(heldAt);
}

/** The units and all below them. */
export function unitsWithin(policy: Policy, tops: Iterable<Id>): Set<Id> {
  const units = new Set(tops);
  for (const unit of units) for (const child of policy.subunits.of(unit).keys()) units.add(child);
  return units;
}

/** Without repeats, and without those that another of them reaches. */
export function widestOf<Place extends Id | null>(
  policy: Policy,
  places: Iterable<Place>,
): Place[] {
  const all = new Set<Id | null>(places);
  if (all.has(null)) return [null as Place];
  return [...all].filter(
    (unit) => !ancestryOf(policy, unit).some((above) => above !== unit && all.has(above)),
  ) as Place[];
}
