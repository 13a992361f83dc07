import { conflictAmong } from "@/lib/engine/decisions/separation";
import type { Conflict } from "@/lib/engine/decisions/separation";
import type { Assignment, Id, Instant, Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { reaches, widestOf } from "@/lib/engine/state/unit-tree";
import { byUnitName, overlaps } from "@/lib/features/views/unit-scope";

export interface PlacedConflict extends Conflict {
  /** Null for everywhere, and under a rule that counts all units together. */
  readonly unit: Ref | null;
}

export function assignmentsIn({ members }: Conflict): Assignment[] {
  return [...members.values()].flatMap((assignments) => [...assignments]);
}

/**
 * The conflict at each of the widest units where it holds, with the assignments that take part
 * there. With `near`, only where that unit is concerned.
 */
export function conflictsByUnit(
  policy: Policy,
  conflict: Conflict,
  at: Instant,
  near?: Id,
): PlacedConflict[] {
  const isNear = (unit: Id | null): boolean => near === undefined || overlaps(policy, unit, near);
  const units = [...new Set(assignmentsIn(conflict).map(({ unit }) => unit))];
  if (conflict.rule.scope === "anywhere")
    return units.some(isNear) ? [{ ...conflict, unit: null }] : [];
  const broken = units.filter((unit) =>
    conflictAmong(policy, conflict, at, (held) => reaches(policy, held.unit, unit)),
  );
  return widestOf(policy, broken)
    .filter(isNear)
    .flatMap((unit) => {
      const here = conflictAmong(policy, conflict, at, (held) => overlaps(policy, held.unit, unit));
      return here ? { ...here, unit: policy.units.refOrNull(unit) } : [];
    })
    .sort((a, b) => byUnitName(a.unit, b.unit));
}
