// What an assignment's limits mean. Decisions, sessions, reports and separation of duty all ask
// here.
import { isUnlimited } from "../facts/defaults";
import type { FieldFor } from "../facts/kinds";
import { accountFor } from "../model/exhaustive";
import { hasEnded } from "../model/types";
import type { Assignment, Id, Instant, User } from "../model/types";
import type { Policy } from "../state/policy";
import { reaches } from "../state/unit-tree";

accountFor<FieldFor<"assignment">>({
  unit: "countsAt",
  from: "isCurrent and boundariesOf",
  until: "isCurrent and boundariesOf",
  except: "withholds",
});

/** In place of a unit, for a question about what someone can do at any unit at all. */
export const ANY_UNIT = "any";

/** Where a question is asked. Null names no unit, so that only assignments without one count. */
export type Where = Id | null | typeof ANY_UNIT;

export function countsAt(policy: Policy, assignment: Assignment, where: Where): boolean {
  return where === ANY_UNIT || reaches(policy, assignment.unit, where);
}

/** The unit that a request names. An unknown name, or anything but a string, names none. */
export function unitNamed(policy: Policy, name: unknown): Id | null {
  return typeof name === "string" ? (policy.units.named(name)?.id ?? null) : null;
}

export function isCurrent(assignment: Assignment, at: Instant): boolean {
  return (assignment.from === null || assignment.from <= at) && !hasEnded(assignment, at);
}

/** When the assignment stops giving anything: at its own end, or when its user leaves. */
export function effectiveEnd(
  { until }: Pick<Assignment, "until">,
  { leavesAt }: User,
): Instant | null {
  return until === null || leavesAt === null ? (until ?? leavesAt) : Math.min(until, leavesAt);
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
