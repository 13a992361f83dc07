import type { Caller } from "../store/caller";
import { BUILT_IN_TRANSACTIONS } from "../engine/built-ins";
import type { BuiltInTransaction } from "../engine/built-ins";
import type { Ref } from "../engine/model";
import { rolesOwnedBy } from "../requests/delegation";
import { reviewLoad } from "../reviews/progress";
import { SAMPLE_ACCOUNTS } from "../sample/accounts";
import { may } from "../store/actor";
import { countWaiting } from "./inbox";

/** What the frame around every page needs to know. */
export interface Viewer {
  readonly name: string;
  readonly displayName: string | null;
  readonly roles: readonly Ref[];
  readonly allowed: readonly BuiltInTransaction[];
  readonly hasSampleData: boolean;
  readonly isReviewer: boolean;
  readonly isOwner: boolean;
  readonly waiting: { readonly requests: number; readonly proposals: number };
}

export async function viewerOf(caller: Caller): Promise<Viewer> {
  const { store, policy, user, actor } = caller;
  const [reviews, waiting] = await Promise.all([reviewLoad(store.db, user.id), countWaiting(caller)]);
  return {
    name: user.name,
    displayName: user.displayName,
    roles: actor.roles.map((role) => policy.roles.ref(role)),
    allowed: BUILT_IN_TRANSACTIONS.filter((transaction) => may(caller, transaction)),
    hasSampleData: SAMPLE_ACCOUNTS.some(({ name }) => policy.users.named(name)?.enabled),
    isReviewer: reviews.given > 0,
    isOwner: rolesOwnedBy(policy, user.id).length > 0,
    waiting,
  };
}
