import { byName } from "@/lib/engine/model/names";
import type { Effect, Id, Ref } from "@/lib/engine/model/types";
import { subjectOf } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { ancestryOf, reaches, unitsWithin } from "@/lib/engine/state/unit-tree";

/**
 * A hard limit on what a reader may see: only assignments held at these units. Nothing shows of an
 * assignment held elsewhere, above or everywhere: no path, count, name or reason. Rows are worked
 * out as if those did not exist, so a wider assignment never hides a row. The one exception is that
 * access which is denied in fact is never shown as allowed.
 *
 * Make one with `limitTo`, or pass the top units to `parseReportQuery`. It never comes from a URL.
 */
export interface UnitLimit {
  readonly within: ReadonlySet<Id>;
}

/**
 * The top units and all below them. `policy` must be today's, even for a report on the past: a unit
 * takes its history along when it moves.
 */
export function limitTo(policy: Policy, tops: Iterable<Id>): UnitLimit {
  return { within: unitsWithin(policy, tops) };
}

export interface UnitScope {
  /** The reader's own filter: whatever counts at this unit, or at one below it. */
  readonly unit?: Id;
  readonly units?: UnitLimit;
}

export function isWithin(limit: UnitLimit | undefined, unit: Id | null): boolean {
  return !limit || (unit !== null && limit.within.has(unit));
}

/** Whether the effect is about an assignment that the limit lets one see. */
export function isEffectWithin(limit: UnitLimit, effect: Effect): boolean {
  return effect.kind === "assignment" && isWithin(limit, subjectOf(effect).unit);
}

/** Whether either reaches the other. */
export function overlaps(policy: Policy, a: Id | null, b: Id | null): boolean {
  return reaches(policy, a, b) || reaches(policy, b, a);
}

/** Every unit that overlaps this one, and null for everywhere. */
export function unitsOverlapping(policy: Policy, unit: Id): Set<Id | null> {
  return new Set([null, ...ancestryOf(policy, unit), ...unitsWithin(policy, [unit])]);
}

export function isInScope(policy: Policy, { unit, units }: UnitScope, heldAt: Id | null): boolean {
  return isWithin(units, heldAt) && (unit === undefined || overlaps(policy, heldAt, unit));
}

/** With everywhere first. */
export function byUnitName(a: Ref | null, b: Ref | null): number {
  return a && b ? byName(a, b) : Number(a !== null) - Number(b !== null);
}

/** Everyone who has an assignment within the limit. */
export function usersWithin(policy: Policy, { within }: UnitLimit): Set<Id> {
  const users = new Set<Id>();
  for (const unit of within)
    for (const { user } of policy.assignmentsByUnit.of(unit).values()) users.add(user);
  return users;
}
