import { stepSchema } from "@/lib/engine/changes/steps";
import type { Author } from "@/lib/engine/edits/editor";
import { draftOf } from "@/lib/features/authoring/drafts/draft";
import { reviewOf } from "@/lib/features/authoring/drafts/review";
import type { Review } from "@/lib/features/authoring/drafts/review";
import { updatePrune } from "@/lib/features/files/protected-users";
import type { Prune } from "@/lib/features/files/protected-users";
import type { Caller } from "@/lib/store/caller";
import type { Proposal } from "./approval";
import type { Proposed } from "./proposed";

export const proposerOf = ({ proposerName, proposers }: Proposal): Author => ({
  name: proposerName,
  users: proposers,
});

/** Checks the proposal's changes against the caller's policy, in the same way as a draft's. */
export async function reviewProposal(
  caller: Caller,
  proposal: Proposal,
  { step: given, prune }: Extract<Proposed, { kind: "changes" }>,
): Promise<Review & Prune> {
  // The seal covers the changes as JSON, and the database does not keep the order of their fields.
  const step = stepSchema.safeParse(given).data ?? given;
  const { steps, disowned } = prune
    ? await updatePrune(caller.store.db, caller.policy, step, prune)
    : { steps: [step], disowned: [] };
  const draft = await draftOf(caller, { steps, position: steps.length }, proposerOf(proposal));
  return { ...(await reviewOf(caller, draft)), disowned };
}
