import type { Grant } from "../decisions/decide";
import { accessOf } from "../decisions/effective-access";
import type { FieldFor, KeyField } from "../facts/kinds";
import { accountFor } from "../model/exhaustive";
import type { Id, Instant, User } from "../model/types";
import type { Policy } from "../state/policy";
import type { Outcome } from "./apply";

export interface UserImpact {
  readonly user: Id;
  readonly gains: readonly Id[];
  readonly loses: readonly Id[];
  /** Kept, but for more objects, modes or records than before; or for fewer. One may be both. */
  readonly widened: readonly Id[];
  readonly narrowed: readonly Id[];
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
  return user ? accessOf(policy, user, at) : new Map<Id, Grant[]>();
}

// An assignment's limits show through `accessOf`, unless one is in its key and so makes another
// assignment.
accountFor<FieldFor<"allocation"> | KeyField<"assignment">>({
  access: "extentOf",
  onlyOwn: "extentOf",
  user: "grantsOf",
  role: "grantsOf",
});

/** Each object and mode that the grants give, with the owner property that it is limited to. */
function extentOf(
  policy: Policy,
  grants: readonly Grant[],
): [part: string, onlyOwn: string | null][] {
  return grants.flatMap(({ allocation: { transaction, access, onlyOwn } }) => {
    const bindings = access ?? policy.transactions.get(transaction).access;
    const parts =
      bindings.length === 0
        ? [""]
        : bindings.flatMap(({ object, modes }) => modes.map((mode) => `${object}\n${mode}`));
    return parts.map((part): [string, string | null] => [part, onlyOwn]);
  });
}

function exceeds(extent: ReturnType<typeof extentOf>, other: ReturnType<typeof extentOf>): boolean {
  return extent.some(
    ([part, own]) =>
      !other.some(
        ([given, limit]) => (given === part || given === "") && (limit === null || limit === own),
      ),
  );
}

/**
 * Who gains and loses which transactions, which is the difference between the two access reports,
 * and whose reach within one moves.
 */
export function impactOf(
  { before, after, affected, at }: Pick<Outcome, "before" | "after" | "affected" | "at">,
  beforeAt = at,
): UserImpact[] {
  return [...affected].flatMap((user) => {
    const had = grantsOf(before, user, beforeAt);
    const has = grantsOf(after, user, at);
    const impact = {
      user,
      gains: [] as Id[],
      widened: [] as Id[],
      narrowed: [] as Id[],
      loses: [...had.keys()].filter((id) => !has.has(id)),
    };
    for (const [id, grants] of has) {
      const old = had.get(id);
      if (!old) impact.gains.push(id);
      else if (
        old.length !== grants.length ||
        old.some(({ allocation }, i) => allocation !== grants[i]?.allocation) ||
        before.transactions.get(id) !== after.transactions.get(id)
      ) {
        const was = extentOf(before, old);
        const is = extentOf(after, grants);
        if (exceeds(is, was)) impact.widened.push(id);
        if (exceeds(was, is)) impact.narrowed.push(id);
      }
    }
    return SHIFTS.some((shift) => impact[shift].length > 0) ? impact : [];
  });
}
