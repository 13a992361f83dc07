import { DAY } from "@/lib/engine/model/instants";
import type { Review } from "@/lib/features/reviews/items";
import { revocationCounts } from "@/lib/features/reviews/outcomes";
import { countUnattended, listReviews, pendingRevocations } from "@/lib/features/reviews/progress";
import { may } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { finding } from "./finding";
import type { Finding } from "./finding";

/** Later, the same access has usually been given again on purpose, and the next review judges it. */
const FOLLOW_UP_DAYS = 90;

interface OpenRevocations {
  readonly review: Review;
  readonly toApply: number;
  readonly stillHeld: number;
}

async function openRevocationsOf(caller: Caller, review: Review): Promise<OpenRevocations> {
  const { store, policy, at } = caller;
  if (!review.closedAt || at - review.closedAt.getTime() < FOLLOW_UP_DAYS * DAY)
    return { review, ...(await revocationCounts(store.db, caller, review)) };
  const { length } = await pendingRevocations(store, policy, review);
  return { review, toApply: length, stillHeld: 0 };
}

/** What needs attention in the access reviews. */
export async function findingsInReviews(caller: Caller): Promise<Finding[]> {
  const { store, at } = caller;
  const reviews = await listReviews(store.db);
  const open = reviews.filter(({ review }) => !review.closedAt);
  const revocations: OpenRevocations[] = [];
  for (const { review, revoked } of reviews)
    if (revoked > 0) revocations.push(await openRevocationsOf(caller, review));

  /** It leads to the review, if there is only one. */
  function aboutRevocations(
    state: "toApply" | "stillHeld",
    title: [string, string],
    detail: string,
  ): Finding[] {
    const [first, ...others] = revocations.filter((each) => each[state] > 0);
    const href =
      first && others.length === 0 ? `/reviews/${first.review.id}?tab=revocations` : "/reviews";
    const total = revocations.reduce((sum, each) => sum + each[state], 0);
    return finding(total, "urgent", title, detail, href);
  }

  return [
    ...aboutRevocations(
      "toApply",
      ["revocation waits to be applied", "revocations wait to be applied"],
      "A reviewer said that the access must go. It remains until an administrator applies the revocation.",
    ),
    ...aboutRevocations(
      "stillHeld",
      ["revocation is not confirmed as removed", "revocations are not confirmed as removed"],
      "Another role, a directory group or a connected system may still give the access.",
    ),
    ...finding(
      may(caller, "rolebook:run-reviews")
        ? open.filter(({ total, kept, revoked }) => kept + revoked === total).length
        : 0,
      "yours",
      ["access review is ready to close", "access reviews are ready to close"],
      "Every item has a verdict. Check the sign-offs: closing makes the review evidence.",
      "/reviews",
    ),
    ...finding(
      open.filter(({ review }) => review.dueAt.getTime() <= at).length,
      "warning",
      ["access review is overdue", "access reviews are overdue"],
      "Remind the reviewers, or hand their part to someone else.",
      "/reviews",
    ),
    ...finding(
      await countUnattended(store.db),
      "warning",
      ["item under review has no reviewer", "items under review have no reviewer"],
      "The reviewer has left, or is no longer the owner, manager or unit administrator. An auditor can hand their part to someone else.",
      "/reviews",
    ),
  ];
}
