// What features add to a write. The store runs these, and knows no feature.
import type { Queries } from "@/db/connection";
import type { Outcome } from "@/lib/engine/changes/apply";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import type { Actor } from "./actor";
import type { Version, WriteTransaction } from "./store";

export interface ProposalDetails {
  readonly summary: string;
  readonly reason: string | null;
  /** The permission under which the actor proposed it. */
  readonly needs: BuiltInTransaction;
}

export interface WriteHooks {
  /** Each may refuse a change. They run for a preview too. */
  readonly guards: readonly ((db: Queries, outcome: Outcome) => Promise<void>)[];
  /** Warnings for the author of a change, about consequences outside the policy. */
  readonly notices: readonly ((version: Version, outcome: Outcome) => string[])[];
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
