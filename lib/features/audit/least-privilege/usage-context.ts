// Findings from the decision log consider only access that was unchanged for the whole period, and
// only watched transactions.
import { plural } from "@/lib/base/plural";
import type { Grant } from "@/lib/engine/decisions/decision";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { chainBetween } from "@/lib/engine/decisions/hierarchy";
import { ANY_UNIT, isCurrent } from "@/lib/engine/decisions/limits";
import { assignmentKey } from "@/lib/engine/facts/keys";
import type { Assignment, Id, Instant, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import type { Usage } from "@/lib/features/decisions/usage";

export interface UsageContext {
  readonly policy: Policy;
  /** The policy at the start of the period. */
  readonly then: Policy;
  /**
   * The keys of the facts that changed during the period. Such a fact may have been absent for most
   * of it.
   */
  readonly altered: ReadonlySet<string>;
  /** The units that were added, moved or renamed during the period, and all above them. */
  readonly reshaped: ReadonlySet<Id>;
  readonly at: Instant;
  readonly usage: Usage;
  readonly users: readonly User[];
  readonly fromGroups: ReadonlySet<string>;
}

export function wasUnchangedInPeriod(
  { then, usage, altered, reshaped }: UsageContext,
  assignment: Assignment,
): boolean {
  const { user, unit } = assignment;
  const old = then.findAssignment(assignment);
  return (
    old !== undefined &&
    isCurrent(old, usage.since) &&
    then.users.get(user).enabled &&
    !altered.has(assignmentKey(assignment)) &&
    (unit === null || !reshaped.has(unit)) &&
    !altered.has(`${user}`)
  );
}

/**
 * The transactions whose disuse means something: the user could perform them throughout the period,
 * and applications were asking about them. `counts` says through which assignments.
 */
export function judgeable(
  context: UsageContext,
  user: Id,
  transactions: readonly Id[],
  counts: (assignment: Assignment) => boolean = () => true,
): Id[] {
  const { then, usage, altered } = context;
  const old = then.users.find(user);
  const had = old && accessOf(then, old, usage.since, { unit: ANY_UNIT });
  const stood = ({ assignment, allocation: { role, transaction } }: Grant): boolean => {
    if (!counts(assignment)) return false;
    const chain = chainBetween(then, assignment.role, role);
    const links = [
      ...chain.slice(1).map((junior, i) => `${chain[i]} ${junior}`),
      `${role} ${transaction}`,
    ];
    return wasUnchangedInPeriod(context, assignment) && !links.some((link) => altered.has(link));
  };
  return transactions.filter((id) => usage.watched.has(id) && had?.get(id)?.some(stood));
}

export const spanInWords = ({ days, decisions }: Usage): string =>
  `${days} days and ${plural(decisions, "decision")}`;
