import type { Change } from "@/lib/engine/model/changes";
import { isoOf } from "@/lib/engine/model/instants";
import type { Assignment } from "@/lib/engine/model/types";
import type { Sentence } from "@/lib/engine/model/words";
import type { Policy } from "@/lib/engine/state/policy";

export interface Finding {
  readonly what: Sentence;
  readonly evidence: Sentence;
  /** The changes that would fix the finding, to add to a draft. Null if a person must decide. */
  readonly changes: readonly Change[] | null;
}

export function removalOf(policy: Policy, { user, role }: Assignment): Change {
  return {
    op: "deassignUser",
    user: policy.users.get(user).name,
    role: policy.roles.get(role).name,
  };
}

/**
 * An assignment to another role with the same period and restriction, so that a swap widens
 * nothing.
 */
export function sameTermsFor(
  policy: Policy,
  { user, from, until, except }: Assignment,
  role: string,
): Change {
  const withheld = except.map((id) => policy.transactions.get(id).name);
  return {
    op: "assignUser",
    user: policy.users.get(user).name,
    role,
    from: isoOf(from),
    until: isoOf(until),
    except: withheld,
  };
}
