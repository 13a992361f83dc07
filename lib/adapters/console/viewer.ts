import { SAMPLE_ACCOUNTS } from "@/lib/adapters/sample/accounts";
import { BUILT_IN_TRANSACTIONS } from "@/lib/engine/model/built-ins";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import type { Ref } from "@/lib/engine/model/types";
import { countWaiting } from "@/lib/features/approvals/deciders";
import { rolesOwnedBy } from "@/lib/features/approvals/delegation";
import { countDraftSteps } from "@/lib/features/authoring/drafts/draft";
import { reviewLoad } from "@/lib/features/reviews/progress";
import { may } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";

/** What the layout around every page shows about the signed-in user. */
export interface Viewer {
  readonly name: string;
  readonly displayName: string | null;
  readonly roles: readonly Ref[];
  readonly allowed: readonly BuiltInTransaction[];
  readonly hasSampleData: boolean;
  /** While false, nothing about units is shown but the page that adds the first. */
  readonly hasUnits: boolean;
  readonly isReviewer: boolean;
  readonly isOwner: boolean;
  readonly waiting: {
    readonly requests: number;
    readonly proposals: number;
    readonly reviewItems: number;
  };
  /** Zero if the active roles can't open the draft. */
  readonly draftSteps: number;
}

export async function viewerOf(caller: Caller): Promise<Viewer> {
  const { store, policy, user, actor } = caller;
  const [reviews, waiting, draftSteps] = await Promise.all([
    reviewLoad(store.db, user.id),
    countWaiting(caller),
    may(caller, "rolebook:simulate") ? countDraftSteps(store.db, user.id) : 0,
  ]);
  return {
    name: user.name,
    displayName: user.displayName,
    roles: actor.roles.map((role) => policy.roles.ref(role)),
    allowed: BUILT_IN_TRANSACTIONS.filter((transaction) => may(caller, transaction)),
    hasSampleData: SAMPLE_ACCOUNTS.some(({ name }) => policy.users.named(name)?.enabled),
    hasUnits: policy.hasUnits,
    isReviewer: reviews.given > 0,
    isOwner: rolesOwnedBy(policy, user.id).length > 0,
    waiting: { ...waiting, reviewItems: reviews.undecided },
    draftSteps,
  };
}
