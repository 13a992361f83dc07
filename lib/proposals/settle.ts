import { eq } from "drizzle-orm";
import type { Queries } from "../../db/connection";
import { proposals } from "../../db/schema/approvals";
import { installation } from "../../db/schema/sign-in";
import { setSessionsRequired } from "../applications/keys";
import type { Caller } from "../auth/sessions";
import { applyMapping } from "../directory/mappings";
import { draftOf } from "../drafts/draft";
import { commitReviewed, reviewOf } from "../drafts/review";
import type { Review } from "../drafts/review";
import type { Step } from "../drafts/steps";
import type { Author } from "../engine/edits/editor";
import { denialInWords } from "../engine/explain";
import type { Instant } from "../engine/model";
import { cleanText } from "../engine/names";
import type { Policy } from "../engine/policy";
import { refuse } from "../engine/refusal";
import { isAdministrator } from "../engine/session";
import { actorName, authorize, decideFor, peopleBehind } from "../store/actor";
import type { SignedIn } from "../store/actor";
import { commitInTurn } from "../store/commit";
import type { Proposal } from "../store/commit";
import { executedBy, recordExecution } from "../store/records";
import type { Turn } from "../store/store";
import { appendEvent } from "../trail/append";

export type HeldProposal = typeof proposals.$inferSelect;

const needs = "rolebook:approve-change";
const recordOf = (id: number) => ({ type: "rolebook:proposal", id }) as const;

export async function findProposal(db: Queries, id: number): Promise<HeldProposal | undefined> {
  return (await db.select().from(proposals).where(eq(proposals.id, id)))[0];
}

async function waiting(db: Queries, id: number): Promise<HeldProposal> {
  const held = (await findProposal(db, id)) ?? refuse("not-found", "There is no such proposal.");
  return held.state === "waiting" ? held : refuse("stale", `This proposal has been ${held.state} already.`);
}

/** Why the actor may not approve or decline it, or null if they may. */
export async function whyNotTheirs(
  db: Queries,
  { policy, at }: { policy: Policy; at: Instant },
  actor: SignedIn,
  id: number,
): Promise<string | null> {
  const executed = await executedBy(db, policy, peopleBehind(actor), recordOf(id));
  const decision = decideFor(policy, actor, needs, at, { executed });
  if (decision.allowed) return null;
  return decision.denial.code === "record-rule"
    ? "You proposed this, so another administrator must decide it."
    : `Your active role does not decide proposals. ${denialInWords(decision.denial)}`;
}

/** Whoever is no longer an administrator is no longer the first pair of eyes. */
export function isProposerGone(policy: Policy, at: Instant, { proposers }: HeldProposal): boolean {
  return proposers.some((id) => !isAdministrator(policy, id, at));
}

const proposerOf = ({ proposerName, proposers }: HeldProposal): Author => ({ name: proposerName, users: proposers });

/** The proposal's changes, judged on the caller's policy as a draft is. */
export function reviewProposal(caller: Caller, held: HeldProposal, step: Step): Promise<Review> {
  return reviewOf(caller, draftOf(caller, { steps: [step], position: 1 }, proposerOf(held)));
}

async function close(
  turn: Turn,
  actor: SignedIn,
  { id, summary }: HeldProposal,
  state: Exclude<HeldProposal["state"], "waiting">,
  typed = "",
): Promise<void> {
  const note = cleanText(typed, "note");
  const settled = { state, note, deciderName: actorName(turn.policy, actor), decidedAt: new Date(turn.at) };
  await turn.tx
    .update(proposals)
    .set({ ...settled, proposed: null })
    .where(eq(proposals.id, id));
  await appendEvent(turn, actor, `proposal-${state}`, null, `${id}: ${summary}${note ? `. ${note}` : ""}`);
}

/** Settles it in this turn, and returns the authority under which its changes are made. */
async function decide(
  turn: Turn,
  actor: SignedIn,
  id: number,
  state: "approved" | "declined",
  note: string,
): Promise<Omit<Proposal, "changes">> {
  const held = await waiting(turn.tx, id);
  const objection = await whyNotTheirs(turn.tx, turn, actor, id);
  if (objection) refuse("forbidden", objection);
  if (state === "approved") {
    authorize(turn.policy, actor, "rolebook:edit-policy", turn.at);
    if (isProposerGone(turn.policy, turn.at, held))
      refuse("stale", `${held.proposerName} is no longer an administrator, so this can only be declined.`);
  }
  await recordExecution(turn, peopleBehind(actor), needs, recordOf(id));
  await close(turn, actor, held, state, note);
  const reason = `Proposal ${id} by ${held.proposerName}${held.reason ? `: ${held.reason}` : ""}`;
  return { actor, proposer: proposerOf(held), isAgreed: true, reason: reason.slice(0, 2000).toWellFormed() };
}

/** `seal` is that of the review which the approver saw, where the proposal changes the policy itself. */
export async function approveProposal(caller: Caller, id: number, seal: string, note: string): Promise<void> {
  const { store, actor } = caller;
  const held = await waiting(store.db, id);
  const { proposed } = held;
  if (proposed?.kind === "changes") {
    return commitReviewed(
      caller,
      seal,
      (now) => reviewProposal(now, held, proposed.step),
      async (turn, { changes }) => {
        await commitInTurn(turn, { ...(await decide(turn, actor, id, "approved", note)), changes });
        return true;
      },
    );
  }
  await store.write(async (turn) => {
    const authority = await decide(turn, actor, id, "approved", note);
    if (proposed?.kind === "mapping") return applyMapping(turn, authority, proposed.group, proposed.role);
    if (proposed?.kind === "sessions-optional") return setSessionsRequired(turn, actor, proposed.application, false);
    await turn.tx.update(installation).set({ fourEyes: false });
    await appendEvent(turn, actor, "settings-changed", null, "Turned four eyes off");
  });
}

export async function declineProposal({ store, actor }: Caller, id: number, note: string): Promise<void> {
  await store.write((turn) => decide(turn, actor, id, "declined", note));
}

export function withdrawProposal({ store, actor }: Caller, id: number): Promise<void> {
  return store.write(async (turn) => {
    authorize(turn.policy, actor, "rolebook:request", turn.at, { executed: [] });
    const held = await waiting(turn.tx, id);
    if (!held.proposers.includes(actor.user)) refuse("forbidden", "Only whoever proposed it can withdraw it.");
    await close(turn, actor, held, "withdrawn");
  });
}
