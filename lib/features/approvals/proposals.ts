import { and, eq, isNotNull } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { apiKeys } from "@/db/schema/applications";
import { proposals } from "@/db/schema/approvals";
import { denialInWords } from "@/lib/engine/decisions/explain";
import type { Author } from "@/lib/engine/edits/editor";
import { cleanText } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { setSessionsRequired } from "@/lib/features/applications/keys";
import { draftOf } from "@/lib/features/authoring/drafts/draft";
import { approvedChanges, callerInWrite, reviewOf } from "@/lib/features/authoring/drafts/review";
import type { Review } from "@/lib/features/authoring/drafts/review";
import { applyMapping, checkMappingSeal } from "@/lib/features/directory/mappings";
import { applyRestore } from "@/lib/features/directory/restore";
import { leaveToGroups } from "@/lib/features/directory/write-hooks";
import { updatePrune } from "@/lib/features/files/protected-users";
import type { Prune } from "@/lib/features/files/protected-users";
import type { PolicyAt } from "@/lib/features/views/paging";
import {
  actorName,
  authorize,
  decideFor,
  mayAsAdministrator,
  responsibleUsers,
} from "@/lib/store/actor";
import type { SignedIn } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { commitInWrite } from "@/lib/store/commit";
import type { ChangeRequest } from "@/lib/store/commit";
import type { WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { storeFourEyes } from "./four-eyes";
import { NOT_UNDERSTOOD, parseProposed } from "./proposed";
import type { Proposed } from "./proposed";
import { executedBy, recordExecution } from "./records";

export type Proposal = typeof proposals.$inferSelect;

const needs = "rolebook:approve-change";
const recordOf = (id: number) => ({ type: "rolebook:proposal", id }) as const;

export async function findProposal(db: Queries, id: number): Promise<Proposal | undefined> {
  return (await db.select().from(proposals).where(eq(proposals.id, id)))[0];
}

async function waiting(db: Queries, id: number): Promise<Proposal> {
  const held = (await findProposal(db, id)) ?? refuse("not-found", "There is no such proposal.");
  return held.state === "waiting"
    ? held
    : refuse("stale", `This proposal has been ${held.state} already.`);
}

/** Why the actor may not approve or decline it, or null if they may. */
export async function whyCannotDecide(
  db: Queries,
  { policy, at }: { policy: Policy; at: Instant },
  actor: SignedIn,
  id: number,
): Promise<string | null> {
  const executed = await executedBy(db, policy, responsibleUsers(actor), recordOf(id));
  const decision = decideFor(policy, actor, needs, at, { executed });
  if (decision.allowed) return null;
  return decision.denial.code === "record-rule"
    ? "You proposed this, so another administrator must decide it."
    : `Your active role does not decide proposals. ${denialInWords(decision.denial)}`;
}

/** Why it has lost its first pair of eyes, or null if it has not. */
export async function whyOrphaned(
  db: Queries,
  { policy, at }: PolicyAt,
  held: Proposal,
): Promise<string | null> {
  if (held.proposers.some((id) => !mayAsAdministrator(policy, id, held.needs, at)))
    return `${held.proposerName} is no longer an administrator who could propose this`;
  const isRevoked = and(eq(apiKeys.tokenHash, held.key ?? ""), isNotNull(apiKeys.revokedAt));
  return (await db.$count(apiKeys, isRevoked)) > 0 ? "The key that sent it has been revoked" : null;
}

const proposerOf = ({ proposerName, proposers }: Proposal): Author => ({
  name: proposerName,
  users: proposers,
});

/** The proposal's changes, judged on the caller's policy as a draft is. */
export async function reviewProposal(
  caller: Caller,
  held: Proposal,
  { step, prune }: Extract<Proposed, { kind: "changes" }>,
): Promise<Review & Prune> {
  const { steps, disowned } = prune
    ? await updatePrune(caller.store.db, caller.policy, step, prune)
    : { steps: [step], disowned: [] };
  const draft = draftOf(caller, { steps, position: steps.length }, proposerOf(held));
  return { ...(await reviewOf(caller, draft)), disowned };
}

async function close(
  write: WriteTransaction,
  actor: SignedIn,
  { id, summary, proposerName }: Proposal,
  state: Exclude<Proposal["state"], "waiting">,
  typed = "",
): Promise<void> {
  const note = cleanText(typed, "note");
  const settled = {
    state,
    note,
    deciderName: actorName(write.policy, actor),
    decidedAt: new Date(write.at),
  };
  await write.tx
    .update(proposals)
    .set({ ...settled, proposed: null })
    .where(eq(proposals.id, id));
  await appendEvent(
    write,
    actor,
    { kind: `proposal-${state}`, proposal: { id, summary, proposerName } },
    { reason: note },
  );
}

/** Settles it in this turn, and returns the authority under which its changes are made. */
async function decide(
  write: WriteTransaction,
  actor: SignedIn,
  held: Proposal,
  state: "approved" | "declined",
  note: string,
): Promise<Omit<ChangeRequest, "changes">> {
  const { id } = held;
  const objection = await whyCannotDecide(write.tx, write, actor, id);
  if (objection) refuse("forbidden", objection);
  if (state === "approved") {
    authorize(write.policy, actor, "rolebook:edit-policy", write.at);
    const orphaned = await whyOrphaned(write.tx, write, held);
    if (orphaned) refuse("stale", `${orphaned}, so this can only be declined.`);
  }
  await recordExecution(write, responsibleUsers(actor), needs, recordOf(id));
  await close(write, actor, held, state, note);
  const reason = `Proposal ${id} by ${held.proposerName}${held.reason ? `: ${held.reason}` : ""}`;
  return {
    actor,
    proposer: proposerOf(held),
    isAgreed: true,
    reason: reason.slice(0, 2000).toWellFormed(),
  };
}

/** It returns a value so that the compiler refuses a kind that has no case. */
async function carryOut(
  write: WriteTransaction,
  caller: Caller,
  held: Proposal,
  authority: Omit<ChangeRequest, "changes">,
  seal: string,
): Promise<true> {
  const { actor } = caller;
  const proposed =
    parseProposed(held.proposed) ?? refuse("invalid", `${NOT_UNDERSTOOD} It can only be declined.`);
  switch (proposed.kind) {
    case "changes": {
      const review = await reviewProposal(callerInWrite(caller, write), held, proposed);
      const changes = approvedChanges(review, seal);
      const { after } = await commitInWrite(write, {
        ...authority,
        source: proposed.source,
        changes,
      });
      await leaveToGroups({ ...write, policy: after }, actor, review.disowned);
      return true;
    }
    case "mapping":
      await checkMappingSeal(write, proposed.group, proposed.role, seal);
      await applyMapping(write, authority, proposed.group, proposed.role);
      return true;
    case "restore":
      await applyRestore(write, authority, proposed.revisions, seal);
      return true;
    case "sessions-optional":
      await setSessionsRequired(write, actor, proposed.application, false);
      return true;
    case "four-eyes-off":
      await storeFourEyes(write, actor, false);
      return true;
  }
}

/** `seal` is that of the preview which the approver saw, where the proposal changes who has access. */
export async function approveProposal(
  caller: Caller,
  id: number,
  seal: string,
  note: string,
): Promise<void> {
  const { store, actor } = caller;
  await store.write(actor, async (write) => {
    const held = await waiting(write.tx, id);
    await carryOut(write, caller, held, await decide(write, actor, held, "approved", note), seal);
  });
}

export async function declineProposal(
  { store, actor }: Caller,
  id: number,
  note: string,
): Promise<void> {
  await store.write(actor, async (write) =>
    decide(write, actor, await waiting(write.tx, id), "declined", note),
  );
}

export function withdrawProposal({ store, actor }: Caller, id: number): Promise<void> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, "rolebook:request", write.at, { executed: [] });
    const held = await waiting(write.tx, id);
    if (!held.proposers.includes(actor.user))
      refuse("forbidden", "Only whoever proposed it can withdraw it.");
    await close(write, actor, held, "withdrawn");
  });
}
