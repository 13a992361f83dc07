// Under four eyes, a change that widens access or weakens a rule is stored as a proposal, and waits
// for a second administrator.
import { and, eq, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { proposals } from "@/db/schema/approvals";
import type { Outcome } from "@/lib/engine/changes/apply";
import { widens } from "@/lib/engine/changes/widening";
import { actorName, responsibleUsers } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import type { ProposalDetails } from "@/lib/store/hooks";
import { readInstallation } from "@/lib/store/installation";
import { onlyRow } from "@/lib/store/store";
import type { WriteTransaction } from "@/lib/store/store";
import { fromProposal } from "./approval";
import { parseProposed } from "./proposed";
import { recordSubmission } from "./steps";

export async function needsFourEyes(db: Queries, outcome: Outcome): Promise<boolean> {
  return (
    outcome.effects.some((effect) => widens(effect, outcome)) &&
    (await readInstallation(db)).fourEyes
  );
}

/** Returns the proposal's number. Sending the same again returns the one that is waiting. */
export async function storeProposal(
  write: WriteTransaction,
  actor: Actor,
  given: { readonly kind: string },
  { summary, reason, needs }: ProposalDetails,
): Promise<number> {
  const { tx, policy, at } = write;
  const proposed = parseProposed(given);
  if (!proposed)
    throw new Error(`No approval is defined for a proposal of the kind ${given.kind}.`);
  const proposers = responsibleUsers(actor);
  const key = actor.via === "api" ? actor.credential : null;
  const withoutRevision = JSON.stringify(
    proposed.kind === "changes"
      ? { ...proposed, step: { ...proposed.step, seen: undefined } }
      : proposed,
  );
  const [duplicate] = await tx
    .select({ id: proposals.id })
    .from(proposals)
    .where(
      and(
        eq(proposals.state, "waiting"),
        sql`${proposals.proposers} = ${sql.param(proposers)}`,
        sql`${proposals.key} is not distinct from ${key}`,
        sql`${proposals.proposed} #- '{step,seen}' = ${withoutRevision}::jsonb`,
      ),
    );
  if (duplicate) return duplicate.id;

  const proposerName = actorName(policy, actor);
  const row = {
    proposed,
    summary,
    reason,
    proposers,
    proposerName,
    needs,
    key,
    madeAt: new Date(at),
    state: "waiting",
    deciderName: null,
    decidedAt: null,
    note: null,
  } as const;
  // Not the whole row back, as it can be as large as an import.
  const { id } = onlyRow(await tx.insert(proposals).values(row).returning({ id: proposals.id }));
  await recordSubmission(write, actor, fromProposal({ ...row, id }));
  return id;
}
