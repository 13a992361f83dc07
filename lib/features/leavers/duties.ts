// What other people rely on someone for, and so what their leaving leaves undone.
import { and, count, eq, isNull } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { formerOwners } from "@/db/schema/leavers";
import { reviewItems, reviews } from "@/db/schema/reviews";
import { isActive } from "@/lib/engine/model/types";
import type { Id, Ref } from "@/lib/engine/model/types";
import { isOfOpenReview } from "@/lib/features/reviews/progress";
import type { PolicyAt } from "@/lib/features/views/paging";
import { fold, refsOf } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";

/** One reviewer's undecided items in one review. */
export interface WaitingItems {
  readonly reviewer: Id;
  readonly review: Id;
  readonly reviewName: string;
  readonly items: number;
}

export interface Duties {
  /** The roles that they own, or that have had no owner since they left. */
  readonly roles: readonly Ref[];
  readonly reviews: readonly WaitingItems[];
  /** The active people whom they manage. */
  readonly reports: Truncated<Ref>;
}

const MAX_REPORTS = 5;

export function isWaitingFor(db: Queries, reviewers: readonly Id[]): SQL | undefined {
  return and(
    among(reviewItems.reviewer, reviewers),
    isNull(reviewItems.verdict),
    isOfOpenReview(db),
  );
}

export function countWaitingItems(db: Queries, which: SQL | undefined): Promise<WaitingItems[]> {
  const { reviewer } = reviewItems;
  return db
    .select({ reviewer, review: reviews.id, reviewName: reviews.name, items: count() })
    .from(reviewItems)
    .innerJoin(reviews, eq(reviews.id, reviewItems.review))
    .where(which)
    .groupBy(reviewer, reviews.id)
    .orderBy(reviews.id, reviewer);
}

export const sumOfItems = (waiting: readonly WaitingItems[]): number =>
  waiting.reduce((sum, { items }) => sum + items, 0);

/** Of all these users together. The caller must be allowed to read the policy. */
export async function dutiesOf(
  db: Queries,
  { policy, at }: PolicyAt,
  users: readonly Id[],
): Promise<Duties> {
  const ids = new Set(users);
  const former = await db.select().from(formerOwners).where(among(formerOwners.user, users));
  const roles = [
    ...users.flatMap((user) => [...policy.rolesByOwner.of(user).keys()]),
    ...former.flatMap(({ role }) => (policy.roles.find(role)?.owner === null ? role : [])),
  ];
  const reports = users
    .flatMap((user) => [...policy.usersByManager.of(user).values()])
    .filter((report) => isActive(report, at) && !ids.has(report.id))
    .map(({ id }) => id);
  return {
    roles: refsOf(policy, "role", roles),
    reviews: await countWaitingItems(db, isWaitingFor(db, users)),
    reports: fold(refsOf(policy, "user", reports), MAX_REPORTS),
  };
}
