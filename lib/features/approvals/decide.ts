// Approving, declining and withdrawing, for every kind of approval.
import { cleanText } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { authorize, responsibleUsers } from "@/lib/store/actor";
import type { SignedIn } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import type { WriteTransaction } from "@/lib/store/store";
import { APPROVAL_TYPES } from "./approval";
import type { Approval, ApprovalState, ApprovalType } from "./approval";
import { approvalWeight, APPROVED_ALREADY, checkDecider, whySubmissionIsVoid } from "./deciders";
import { applyApproval } from "./kinds";
import { recordExecution } from "./records";
import { recordStep } from "./steps";

async function findWaiting(
  { tx }: WriteTransaction,
  type: ApprovalType,
  id: number,
): Promise<Approval> {
  const { find, messages } = APPROVAL_TYPES[type];
  const approval = (await find(tx, id)) ?? refuse("not-found", `There is no such ${type}.`);
  return approval.state === "waiting"
    ? approval
    : refuse("stale", messages.notWaiting(approval.state));
}

/** Refuses an approval that can't count, and says what one that can amounts to. */
async function checkApproval(
  write: WriteTransaction,
  actor: SignedIn,
  approval: Approval,
): Promise<"endorsed" | "approved"> {
  for (const needed of APPROVAL_TYPES[approval.type].alsoNeededToApprove)
    authorize(write.policy, actor, needed, write.at);
  const whyVoid = await whySubmissionIsVoid(write.tx, write, approval);
  if (whyVoid) refuse("stale", `${whyVoid}, so this can only be declined.`);
  const weight = await approvalWeight(write.tx, write, actor, approval);
  if (weight === "repeated") refuse("forbidden", APPROVED_ALREADY);
  return weight === "final" ? "approved" : "endorsed";
}

interface Verdict {
  readonly isApproved: boolean;
  readonly note?: string;
  /** Of the preview that the approver saw. A proposal that changes who has access needs it. */
  readonly seal?: string;
}

/** Returns the new state, which is still "waiting" after the first of two approvals. */
export function decideApproval(
  caller: Caller,
  type: ApprovalType,
  id: number,
  { isApproved, note = "", seal = "" }: Verdict,
): Promise<ApprovalState> {
  const { store, actor } = caller;
  const { neededToDecide, messages } = APPROVAL_TYPES[type];
  return store.write(actor, async (write) => {
    const approval = await findWaiting(write, type, id);
    const { target, denial } = await checkDecider(write.tx, write, actor, approval);
    if (denial) refuse("forbidden", messages.refusal(denial));
    const step = isApproved ? await checkApproval(write, actor, approval) : "declined";
    await recordExecution(write, responsibleUsers(actor), neededToDecide, approval);
    const state = await recordStep(write, actor, approval, step, cleanText(note, "note"));
    if (step === "approved") await applyApproval(approval, { write, caller, target, seal });
    return state;
  });
}

export function withdrawApproval(
  { store, actor }: Caller,
  type: ApprovalType,
  id: number,
): Promise<void> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, "rolebook:request", write.at, { executed: [] });
    const approval = await findWaiting(write, type, id);
    if (!approval.submitters.includes(actor.user))
      refuse("forbidden", APPROVAL_TYPES[type].messages.notSubmitter);
    await recordStep(write, actor, approval, "withdrawn", null);
  });
}
