import type { Grant } from "../decisions/decision";
import { accessOf } from "../decisions/effective-access";
import { ANY_UNIT } from "../decisions/limits";
import type { FieldFor, KeyField } from "../facts/kinds";
import { accountFor } from "../model/exhaustive";
import type { Id, Instant, User } from "../model/types";
import type { Policy } from "../state/policy";
import { ancestryOf, reaches } from "../state/unit-tree";
import type { Outcome } from "./apply";

export interface UserImpact {
  readonly user: Id;
  readonly gains: readonly Id[];
  readonly loses: readonly Id[];
  /** Kept, but for more objects, modes, records or units; or for fewer. One may be both. */
  readonly widened: readonly Id[];
  readonly narrowed: readonly Id[];
  /** The units at which something is gained, or lost. Null stands for everywhere. */
  readonly gainedAt: readonly (Id | null)[];
  readonly lostAt: readonly (Id | null)[];
}

export const SHIFTS = ["gains", "widened", "narrowed", "loses"] as const;

/** By name, with those who were deleted last. */
export function affectedByName({
  before,
  after,
  affected,
}: Pick<Outcome, "before" | "after" | "affected">): User[] {
  const deleted = new Set([...affected].filter((id) => !after.users.find(id)));
  return [...after.users.sortedAmong(affected), ...before.users.sortedAmong(deleted)];
}

function grantsOf(policy: Policy, id: Id, at: Instant): Map<Id, Grant[]> {
  const user = policy.users.find(id);
  return user ? accessOf(policy, user, at, { unit: ANY_UNIT }) : new Map<Id, Grant[]>();
}

// An assignment's limits show through `accessOf`, unless one is in its key and so makes another
// assignment.
accountFor<FieldFor<"allocation"> | KeyField<"assignment">>({
  access: "extentOf",
  onlyOwn: "extentOf",
  user: "grantsOf",
  role: "grantsOf",
  unit: "extentOf",
});

interface Extent {
  /** An object and mode, or "" for all. */
  readonly part: string;
  readonly onlyOwn: string | null;
  readonly unit: Id | null;
}

function extentOf(policy: Policy, grants: readonly Grant[]): Extent[] {
  return grants.flatMap(
    ({ assignment: { unit }, allocation: { transaction, access, onlyOwn } }) => {
      const bindings = access ?? policy.transactions.get(transaction).access;
      const parts =
        bindings.length === 0
          ? [""]
          : bindings.flatMap(({ object, modes }) => modes.map((mode) => `${object}\n${mode}`));
      return parts.map((part) => ({ part, onlyOwn, unit }));
    },
  );
}

/** One version of the policy, for comparing with another. */
interface Side {
  readonly policy: Policy;
  /** By unit, those below it that have another parent in the other version, or are not in it. */
  readonly movedBelow: ReadonlyMap<Id | null, readonly Id[]>;
}

function sideOf(policy: Policy, other: Policy): Side {
  const movedBelow = new Map<Id | null, Id[]>();
  for (const { id, parent } of policy.units.all()) {
    if (other.units.find(id)?.parent === parent) continue;
    for (const above of ancestryOf(policy, parent)) {
      if (!movedBelow.get(above)?.push(id)) movedBelow.set(above, [id]);
    }
  }
  return { policy, movedBelow };
}

/** The units at which these grants give something that the others do not. */
function surplusOf(
  side: Side,
  grants: readonly Grant[],
  other: Side,
  others: readonly Grant[],
): (Id | null)[] {
  const rivals = extentOf(other.policy, others);
  return extentOf(side.policy, grants).flatMap(({ part, onlyOwn, unit }) => {
    const covering = rivals.filter(
      (rival) =>
        (rival.part === part || rival.part === "") &&
        (rival.onlyOwn === null || rival.onlyOwn === onlyOwn),
    );
    const isNew = (place: Id | null): boolean =>
      !covering.some((rival) => reaches(other.policy, rival.unit, place));
    return isNew(unit) ? [unit] : (side.movedBelow.get(unit) ?? []).filter(isNew);
  });
}

/**
 * Who gains and loses which transactions, and whose reach within one moves: to other objects, modes,
 * records or units.
 */
export function impactOf(
  { before, after, affected, at }: Pick<Outcome, "before" | "after" | "affected" | "at">,
  beforeAt = at,
): UserImpact[] {
  const was = sideOf(before, after);
  const is = sideOf(after, before);
  const isAlike = (old: Grant, now: Grant | undefined): boolean => {
    const { unit } = old.assignment;
    if (old.allocation !== now?.allocation || unit !== now.assignment.unit) return false;
    return !was.movedBelow.has(unit) && !is.movedBelow.has(unit);
  };

  return [...affected].flatMap((user) => {
    const had = grantsOf(before, user, beforeAt);
    const has = grantsOf(after, user, at);
    const shifts: Record<(typeof SHIFTS)[number], Id[]> = {
      gains: [],
      widened: [],
      narrowed: [],
      loses: [],
    };
    const gainedAt = new Set<Id | null>();
    const lostAt = new Set<Id | null>();
    for (const [id, old] of had) {
      if (has.has(id)) continue;
      shifts.loses.push(id);
      for (const { assignment } of old) lostAt.add(assignment.unit);
    }
    for (const [id, grants] of has) {
      const old = had.get(id);
      if (!old) {
        shifts.gains.push(id);
        for (const { assignment } of grants) gainedAt.add(assignment.unit);
      } else if (
        old.length !== grants.length ||
        old.some((grant, i) => !isAlike(grant, grants[i])) ||
        before.transactions.get(id) !== after.transactions.get(id)
      ) {
        const more = surplusOf(is, grants, was, old);
        const less = surplusOf(was, old, is, grants);
        if (more.length > 0) shifts.widened.push(id);
        if (less.length > 0) shifts.narrowed.push(id);
        for (const unit of more) gainedAt.add(unit);
        for (const unit of less) lostAt.add(unit);
      }
    }
    if (gainedAt.size + lostAt.size === 0) return [];
    return { user, ...shifts, gainedAt: [...gainedAt], lostAt: [...lostAt] };
  });
}
