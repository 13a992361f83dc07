import { state, stateKey } from "@/lib/engine/facts/stating";
import type { Change } from "@/lib/engine/model/changes";
import type { Assignment } from "@/lib/engine/model/types";
import type { Sentence } from "@/lib/engine/model/words";
import type { Policy } from "@/lib/engine/state/policy";

export interface Finding {
  readonly what: Sentence;
  readonly evidence: Sentence;
  /** The changes that would fix the finding, to add to a draft. Null if a person must decide. */
  readonly changes: readonly Change[] | null;
}

export function removalOf(policy: Policy, assignment: Assignment): Change {
  return { op: "deassignUser", ...stateKey("assignment", assignment, policy.nameOf) };
}

/**
 * An assignment to another role with the same period and restriction, so that a swap widens
 * nothing.
 */
export function sameTermsFor(policy: Policy, assignment: Assignment, role: string): Change {
  return { op: "assignUser", ...state("assignment", assignment, policy.nameOf), role };
}
