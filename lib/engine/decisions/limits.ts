import { hasEnded } from "../model/types";
import type { Assignment, Instant } from "../model/types";

export function isCurrent(assignment: Assignment, at: Instant): boolean {
  return (assignment.from === null || assignment.from <= at) && !hasEnded(assignment, at);
}
