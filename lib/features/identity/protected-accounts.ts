// Protected accounts carry authority in Rolebook itself, so the ways of gaining access to one are
// restricted.
import { and, eq, isNull } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { proposals } from "@/db/schema/approvals";
import { deactivations } from "@/db/schema/directory";
import { reviewItems, reviews } from "@/db/schema/reviews";
import { currentNames } from "@/lib/engine/changes/pins";
import type { Step } from "@/lib/engine/changes/steps";
import { holdsBuiltInRole } from "@/lib/engine/decisions/session";
import type { PathTo } from "@/lib/engine/facts/kinds";
import type { Change } from "@/lib/engine/model/changes";
import { accountFor } from "@/lib/engine/model/exhaustive";
import { isReserved, quote } from "@/lib/engine/model/names";
import type { Effect, Id, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { parseProposed } from "@/lib/features/approvals/proposed";
import { isRestorable } from "@/lib/features/directory/deactivations";
import { readInstallation } from "@/lib/store/installation";
import { changesTouching } from "@/lib/store/trail-read";

accountFor<PathTo<"user">>({
  "role.owner": "an appointment",
  "assignment.user": "an appointment, where the role is built in",
  "user.manager": "gives no power over Rolebook, until a review names them",
  "exception.user": "gives no power over Rolebook",
});

function appointeeOf(change: Change, policy: Policy): string | null {
  if (change.op === "setRoleOwner") return change.owner;
  if (change.op !== "assignUser") return null;
  return isReserved(policy.roles.match(change.role)?.name ?? "") ? change.user : null;
}

/** The existing users whom the step would make an owner, or give one of Rolebook's own roles. */
export function appointeesOf({ changes, pins }: Step, policy: Policy): User[] {
  const currentName = currentNames(pins, policy, (_kind, name) => name);
  const names = changes.flatMap((change) => appointeeOf(change, policy) ?? []);
  return [...new Set(names.flatMap((name) => policy.users.match(currentName("user", name)) ?? []))];
}

/**
 * Whether these deactivations took an ownership or a built-in role from the user. Undoing one gives
 * that back to whoever holds the account by then.
 */
async function lostAppointment(
  db: Queries,
  policy: Policy,
  user: Id,
  revisions: readonly number[],
): Promise<boolean> {
  const wasAppointment = ({ kind, before }: Effect): boolean =>
    (kind === "role" && before?.owner === user) ||
    (kind === "assignment" &&
      before?.user === user &&
      isReserved(policy.roles.find(before.role)?.name ?? ""));
  for (const revision of revisions) {
    for await (const { effects } of changesTouching(db, [user], revision - 1, revision))
      if (effects.some(wasAppointment)) return true;
  }
  return false;
}

/**
 * Why the account is protected, as words that follow the user's name, or null. Periods and being
 * disabled make no difference: a password or identity added today still works on the day that the
 * authority starts or returns.
 */
export async function whyProtected(db: Queries, policy: Policy, user: Id): Promise<string | null> {
  if (holdsBuiltInRole(policy, user)) return "holds one of Rolebook's own roles";
  const [owned] = policy.rolesByOwner.of(user).values();
  if (owned) return `owns the role ${quote(owned.name)}`;

  // A verdict can be changed until its review closes, so decided items count too.
  const [review] = await db
    .select({ name: reviews.name })
    .from(reviewItems)
    .innerJoin(reviews, eq(reviews.id, reviewItems.review))
    .where(and(eq(reviewItems.reviewer, user), isNull(reviews.closedAt)))
    .limit(1);
  if (review) return `is a reviewer in ${quote(review.name)}`;

  const restorable = await db
    .select({ revision: deactivations.revision })
    .from(deactivations)
    .where(and(eq(deactivations.user, user), isRestorable));
  const revisions = restorable.map(({ revision }) => revision);
  if (await lostAppointment(db, policy, user, revisions))
    return "would get an appointment back if their deactivation were undone";

  const waiting = await db
    .select({ id: proposals.id, proposed: proposals.proposed })
    .from(proposals)
    .where(eq(proposals.state, "waiting"));
  const proposal = waiting.find(({ proposed: stored }) => {
    const proposed = parseProposed(stored);
    return (
      proposed?.kind === "changes" &&
      appointeesOf(proposed.step, policy).some(({ id }) => id === user)
    );
  });
  return proposal ? `would be appointed by proposal ${proposal.id}` : null;
}

/**
 * Why four eyes needs this user to be a different person from the administrator, or null if it does
 * not.
 */
export async function whySecondPerson(
  db: Queries,
  policy: Policy,
  administrator: Id,
  user: Id,
): Promise<string | null> {
  if (administrator === user || !(await readInstallation(db)).fourEyes) return null;
  return whyProtected(db, policy, user);
}
