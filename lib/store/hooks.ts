// What features add to a write. The store runs these, and knows no feature.
import type { Queries } from "@/db/connection";
import type { Outcome } from "@/lib/engine/changes/apply";
import type { Author } from "@/lib/engine/edits/editor";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import type { Policy } from "@/lib/engine/state/policy";
import type { Actor } from "./actor";
import type { Version, WriteTransaction } from "./store";

export interface ProposalDetails {
  readonly summary: string;
  readonly reason: string | null;
  /** The permission under which the actor proposed it. */
  readonly needs: BuiltInTransaction;
}

/** That of the change which is followed. */
export interface FollowUpAuthority {
  readonly actor: Actor;
  readonly needs: BuiltInTransaction;
  readonly proposer?: Author;
}

export interface WriteHooks {
  /** Each may refuse a change. They run for a preview too. */
  readonly guards: readonly ((db: Queries, outcome: Outcome) => Promise<void>)[];
  /** Warnings for the author of a change, about consequences outside the policy. */
  readonly notices: readonly ((
    version: Version,
    outcome: Outcome,
    db: Queries,
  ) => string[] | Promise<string[]>)[];
  readonly approval: {
    isRequired(db: Queries, outcome: Outcome): Promise<boolean>;
    /** Stores what a second administrator must approve, and returns the proposal's number. */
    propose(
      write: WriteTransaction,
      actor: Actor,
      proposed: { readonly kind: string },
      details: ProposalDetails,
    ): Promise<number>;
  };
  /** These run in the change's transaction, with the new revision and the old policy. */
  readonly afterSave: readonly ((
    write: WriteTransaction,
    outcome: Outcome,
    actor: Actor,
  ) => Promise<void>)[];
  /** Runs last, with the new policy, and may commit one more change that this one makes possible. */
  followUp(
    write: WriteTransaction,
    outcome: Outcome,
    authority: FollowUpAuthority,
  ): Promise<{ readonly after: Policy; readonly revision: number } | null>;
}

export function propose<Proposed extends { readonly kind: string }>(
  write: WriteTransaction,
  actor: Actor,
  proposed: Proposed,
  details: ProposalDetails,
): Promise<number> {
  return write.hooks.approval.propose(write, actor, proposed, details);
}

export function waitsInWords(proposal: number): string {
  return `Nothing has changed yet. This needs a second administrator, and waits in their inbox as proposal ${proposal}.`;
}
