import type { Id } from "../model/types";
import type { Outcome } from "./apply";

/** The users whom the change touched, and who are disabled or deleted after it. */
export function disabledIn({ effects, after }: Outcome): Id[] {
  const touched = effects.flatMap(({ kind, before }) =>
    kind === "assignment" ? (before?.user ?? []) : kind === "user" ? (before?.id ?? []) : [],
  );
  return [...new Set(touched)].filter((user) => !after.users.find(user)?.enabled);
}

/** Someone who is only disabled for a while keeps their assignments. A leaver has none. */
export function leaversIn(outcome: Outcome): Id[] {
  return disabledIn(outcome).filter((user) => outcome.after.assignmentsByUser.of(user).size === 0);
}
