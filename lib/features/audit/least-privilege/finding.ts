import { state, stateKey } from "@/lib/engine/facts/stating";
import type { Change } from "@/lib/engine/model/changes";
import type { Assignment, Id } from "@/lib/engine/model/types";
import type { Sentence } from "@/lib/engine/model/words";
import type { Policy } from "@/lib/engine/state/policy";

export interface Finding {
  readonly what: Sentence;
  readonly evidence: Sentence;
  /** Where the assignment in question is held. Absent for a finding about something else. */
  readonly unit?: Id | null;
  /** The changes that would fix the finding, to add to a draft. Null if a person must decide. */
  readonly changes: readonly Change[] | null;
}

/** Said in place of a fix, since an assignment made by hand would outlast the group's. */
export const GIVEN_BY_GROUP = " A group gives them that, so move them in the directory.";

/** To follow a role's name. Empty for everywhere. */
export function atUnit(policy: Policy, unit: Id | null): Sentence {
  return unit === null ? [] : [" at ", policy.units.ref(unit)];
}

/** `Teller at Leeds` */
export function heldRole(policy: Policy, { role, unit }: Assignment): Sentence {
  return [policy.roles.ref(role), ...atUnit(policy, unit)];
}

/** It always states the unit, so the user keeps the role wherever else they hold it. */
export function removalOf(policy: Policy, assignment: Assignment): Change {
  return { op: "deassignUser", ...stateKey("assignment", assignment, policy.nameOf) };
}

/**
 * An assignment to another role with the same unit, period and restriction, so that a swap
 * widens nothing.
 */
export function sameTermsFor(policy: Policy, assignment: Assignment, role: string): Change {
  return { op: "assignUser", ...state("assignment", assignment, policy.nameOf), role };
}
