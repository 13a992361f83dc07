// Who may decide an approval, and whether their word is enough.
import { and, eq, isNotNull, not, or } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { apiKeys } from "@/db/schema/applications";
import type { Denial } from "@/lib/engine/decisions/decision";
import { quote } from "@/lib/engine/model/names";
import { hasLeft } from "@/lib/engine/model/types";
import type { PolicyAt } from "@/lib/features/views/paging";
import { decideFor, may, mayAsAdministrator, responsibleUsers } from "@/lib/store/actor";
import type { SignedIn, Target } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { readInstallation } from "@/lib/store/installation";
import { APPROVAL_TYPES } from "./approval";
import type { Approval, ApprovalType } from "./approval";
import { rolesOwnedBy } from "./delegation";
import { executedBy, executorsOf, wasExecutedBy } from "./records";
import { whyBeyondProposersUnits } from "./unit-proposals";

/**
 * Asks the engine whether the actor may approve or decline it. Nobody decides their own, because
 * a built-in rule sees that they executed the submission. `denial` is null if they may.
 */
export async function checkDecider(
  db: Queries,
  { policy, at }: PolicyAt,
  actor: SignedIn,
  approval: Approval,
): Promise<{ target: Target; denial: Denial | null }> {
  const target = {
    role: approval.type === "request" ? approval.request.role : undefined,
    executed: await executedBy(db, policy, responsibleUsers(actor), approval),
  };
  const { neededToDecide } = APPROVAL_TYPES[approval.type];
  const decision = decideFor(policy, actor, neededToDecide, at, target);
  return { target, denial: decision.allowed ? null : decision.denial };
}

/** For a screen: why the caller may not approve or decline it, or null if they may. */
export async function whyCannotDecide(caller: Caller, approval: Approval): Promise<string | null> {
  const { denial } = await checkDecider(caller.store.db, caller, caller.actor, approval);
  return denial && APPROVAL_TYPES[approval.type].messages.objection(denial);
}

export const APPROVED_ALREADY =
  "You have approved this. A second administrator, or the role's owner, must too.";

/**
 * What the actor's approval would count as. A proposal has its first approval from its proposer.
 * An administrator can create an account and request a role from it, so under four eyes a request
 * needs the role's owner or two administrators. The requester may be one of those two.
 */
export async function approvalWeight(
  db: Queries,
  { policy, at }: PolicyAt,
  actor: SignedIn,
  approval: Approval,
): Promise<"final" | "first" | "repeated"> {
  if (approval.type === "proposal") return "final";
  if (policy.roles.get(approval.request.role).owner === actor.user) return "final";
  if (!(await readInstallation(db)).fourEyes) return "final";
  const { neededToDecide } = APPROVAL_TYPES[approval.type];
  const approvers = await executorsOf(db, policy, neededToDecide, approval);
  const hasSecondAdministrator = [...approval.submitters, ...approvers].some(
    (user) =>
      user !== actor.user && mayAsAdministrator(policy, user, neededToDecide, at, { executed: [] }),
  );
  if (hasSecondAdministrator) return "final";
  return approvers.includes(actor.user) ? "repeated" : "first";
}

/** Why a request, or a proposer's own approval, no longer counts. Null if it does. */
export async function whySubmissionIsVoid(
  db: Queries,
  { policy, at }: PolicyAt,
  approval: Approval,
): Promise<string | null> {
  if (approval.type === "request") {
    const asker = policy.users.find(approval.request.user);
    return asker && hasLeft(asker, at) ? `${quote(asker.name)} has left` : null;
  }
  const { proposers, proposerName, needs, key } = approval.proposal;
  if (needs === "rolebook:manage-unit") {
    const why = whyBeyondProposersUnits({ policy, at }, approval.proposal);
    if (why) return why;
  } else if (proposers.some((id) => !mayAsAdministrator(policy, id, needs, at)))
    return `${proposerName} is no longer an administrator who could propose this`;
  const isRevoked = and(eq(apiKeys.tokenHash, key ?? ""), isNotNull(apiKeys.revokedAt));
  return (await db.$count(apiKeys, isRevoked)) > 0 ? "The key that sent it has been revoked" : null;
}

async function countWaitingOfType(caller: Caller, type: ApprovalType): Promise<number> {
  const { store, policy, user } = caller;
  const { table, submittedBy, forRoles, neededToDecide } = APPROVAL_TYPES[type];
  const asOwner = forRoles(rolesOwnedBy(policy, user.id).map(({ id }) => id));
  const asAdministrator = may(caller, "rolebook:edit-policy")
    ? not(wasExecutedBy(policy, user.id, neededToDecide, type))
    : undefined;
  const isTheirs = or(asOwner, asAdministrator);
  if (!isTheirs) return 0;
  return store.db.$count(
    table,
    and(eq(table.state, "waiting"), not(submittedBy(user.id)), isTheirs),
  );
}

/** What waits for the caller, and is neither their own nor approved by them. */
export async function countWaiting(
  caller: Caller,
): Promise<{ requests: number; proposals: number }> {
  const [requests, proposals] = await Promise.all([
    countWaitingOfType(caller, "request"),
    countWaitingOfType(caller, "proposal"),
  ]);
  return { requests, proposals };
}
