// What an assignment's limits mean. Decisions, sessions, reports and separation of duty all ask
// here.
import { isUnlimited } from "../facts/defaults";
import type { FieldFor } from "../facts/kinds";
import { accountFor } from "../model/exhaustive";
import { hasEnded } from "../model/types";
import type { Assignment, Id, Instant } from "../model/types";

accountFor<FieldFor<"assignment">>({
  from: "isCurrent and boundariesOf",
  until: "isCurrent and boundariesOf",
  except: "withholds",
});

export function isCurrent(assignment: Assignment, at: Instant): boolean {
  return (assignment.from === null || assignment.from <= at) && !hasEnded(assignment, at);
}

/** The instants at which the answer of `isCurrent` can change. Null stands for none. */
export function boundariesOf({ from, until }: Assignment): (Instant | null)[] {
  return [from, until];
}

/** Whether the assignment does not give this transaction, although its role holds it. */
export function withholds(assignment: Assignment, transaction: Id): boolean {
  return assignment.except.includes(transaction);
}

/** Whether it has started, and from then on has no limit of any kind. */
export function isPermanent(assignment: Assignment, at: Instant): boolean {
  return isCurrent(assignment, at) && isUnlimited("assignment", { ...assignment, from: null });
}
