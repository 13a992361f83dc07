import type { Outcome } from "./apply";
import { accessOf } from "./effective-access";
import type { Id, Instant } from "./model";
import type { Policy } from "./policy";

export interface UserImpact {
  readonly user: Id;
  readonly gains: readonly Id[];
  readonly loses: readonly Id[];
}

function transactionsOf(policy: Policy, id: Id, at: Instant): Set<Id> {
  const user = policy.users.find(id);
  return new Set(user ? accessOf(policy, user, at).keys() : []);
}

/** Who gains and loses which transactions: the difference between the two access reports. */
export function impactOf({ before, after, affected, at }: Outcome): UserImpact[] {
  return [...affected].flatMap((user) => {
    const had = transactionsOf(before, user, at);
    const has = transactionsOf(after, user, at);
    const gains = [...has].filter((transaction) => !had.has(transaction));
    const loses = [...had].filter((transaction) => !has.has(transaction));
    return gains.length + loses.length > 0 ? [{ user, gains, loses }] : [];
  });
}
