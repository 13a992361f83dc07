import { hasLeft, isActive } from "../model/types";
import type { Id } from "../model/types";
import type { Outcome } from "./apply";

/** On either side of the change, so that moving a date that has passed revives nothing. */
function isPastLeavingDate({ before, after, at }: Outcome, user: Id): boolean {
  return hasLeft(before.users.find(user), at) || hasLeft(after.users.find(user), at);
}

/** The users whom the change touched, and who are disabled or deleted after it, or have left. */
export function disabledIn(outcome: Outcome): Id[] {
  const { effects, after, at } = outcome;
  const touched = effects.flatMap(({ kind, before }) =>
    kind === "assignment" ? (before?.user ?? []) : kind === "user" ? (before?.id ?? []) : [],
  );
  return [...new Set(touched)].filter(
    (user) => !isActive(after.users.find(user), at) || isPastLeavingDate(outcome, user),
  );
}

/** Someone who is only disabled for a while keeps their assignments. A leaver has none that count. */
export function leaversIn(outcome: Outcome): Id[] {
  return disabledIn(outcome).filter(
    (user) =>
      outcome.after.assignmentsByUser.of(user).size === 0 || isPastLeavingDate(outcome, user),
  );
}
