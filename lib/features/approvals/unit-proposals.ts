// What unit administrators propose under four eyes.
import { evaluateSteps } from "@/lib/engine/changes/steps";
import { atOnce } from "@/lib/engine/model/steps";
import { UNIT_ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import type { PolicyAt } from "@/lib/features/views/paging";
import { may, mayAsAdministrator } from "@/lib/store/actor";
import type { SignedIn } from "@/lib/store/actor";
import { beyondUnitAuthority } from "@/lib/store/unit-authority";
import type { Proposal } from "./approval";
import { parseProposed } from "./proposed";
import { proposerOf } from "./review-proposal";

/**
 * Why the proposer could not propose this today, as after a move, or once the role is no longer
 * delegable. Null if they could.
 */
export function whyBeyondProposersUnits(
  { policy, at }: PolicyAt,
  proposal: Proposal,
): string | null {
  const { proposers, proposerName } = proposal;
  const [user = 0, maker = null] = proposers;
  const roles = [policy.roles.named(UNIT_ADMINISTRATOR)?.id ?? 0];
  const actor: SignedIn = { via: "console", user, maker, roles, credential: null };
  if (maker !== null && !mayAsAdministrator(policy, maker, "rolebook:manage-keys", at))
    return "Whoever made the key that sent it is no longer an administrator";
  const proposed = parseProposed(proposal.proposed);
  const isTheirs =
    proposed?.kind === "changes" &&
    may({ policy, actor, at }, "rolebook:manage-unit") &&
    beyondUnitAuthority(
      { policy, actor, at },
      atOnce(evaluateSteps(policy, [proposed.step], proposerOf(proposal), at)).outcome,
    ).length === 0;
  return isTheirs ? null : `${proposerName} could no longer propose this as a unit administrator`;
}
