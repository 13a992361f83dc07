import { and, eq, inArray, lte } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { accessRequests } from "@/db/schema/approvals";
import { cleanText } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { PolicyAt } from "@/lib/features/views/paging";
import {
  actorName,
  authorize,
  mayAsAdministrator,
  responsibleUsers,
  ROLEBOOK,
} from "@/lib/store/actor";
import type { Actor, SignedIn, Target } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { commitInWrite } from "@/lib/store/commit";
import { readInstallation } from "@/lib/store/installation";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { findingsQueryOf, changeFor, requestEvent } from "./ask";
import type { AccessRequest } from "./ask";
import { executedBy, executorsOf, recordExecution } from "./records";

const needs = "rolebook:decide-request";

async function waiting({ tx }: WriteTransaction, id: number): Promise<AccessRequest> {
  const [request] = await tx.select().from(accessRequests).where(eq(accessRequests.id, id));
  if (!request) return refuse("not-found", "There is no such request.");
  return request.state === "waiting"
    ? request
    : refuse("stale", "This request is no longer waiting.");
}

/** What the engine must know to say whether this actor may decide this request. */
export async function targetOf(
  db: Queries,
  { policy }: PolicyAt,
  actor: SignedIn,
  { id, role }: AccessRequest,
): Promise<Target> {
  return {
    role,
    executed: await executedBy(db, policy, responsibleUsers(actor), {
      type: "rolebook:request",
      id,
    }),
  };
}

async function settle(
  write: WriteTransaction,
  actor: Actor,
  request: AccessRequest,
  state: "waiting" | "approved" | "declined" | "withdrawn",
  note: string | null,
): Promise<void> {
  const settled = {
    state,
    note,
    deciderName: actorName(write.policy, actor),
    decidedAt: new Date(write.at),
  };
  await write.tx.update(accessRequests).set(settled).where(eq(accessRequests.id, request.id));
  await appendEvent(
    write,
    actor,
    requestEvent(write, state === "waiting" ? "endorsed" : state, request),
    { reason: note },
  );
}

/**
 * An administrator can make an account and ask from it, so under four eyes their word alone is not two people's.
 * The role's owner is a second person, and so is another administrator, who may be the one that asks.
 */
export async function approvalBy(
  db: Queries,
  { policy, at }: PolicyAt,
  actor: SignedIn,
  request: AccessRequest,
): Promise<"final" | "first" | "repeated"> {
  if (policy.roles.get(request.role).owner === actor.user || !(await readInstallation(db)).fourEyes)
    return "final";
  const approvers = await executorsOf(db, policy, needs, {
    type: "rolebook:request",
    id: request.id,
  });
  if (
    [request.user, ...approvers].some(
      (user) =>
        user !== actor.user && mayAsAdministrator(policy, user, needs, at, { executed: [] }),
    )
  )
    return "final";
  return approvers.includes(actor.user) ? "repeated" : "first";
}

export const APPROVED_ALREADY =
  "You have approved this. A second administrator, or the role's owner, must too.";

/** Returns the state in which it leaves the request. */
export function decideRequest(
  { store, actor }: Caller,
  id: number,
  isApproved: boolean,
  typed: string,
): Promise<AccessRequest["state"]> {
  return store.write(actor, async (write) => {
    const request = await waiting(write, id);
    const on = await targetOf(write.tx, write, actor, request);
    authorize(write.policy, actor, needs, write.at, on);
    const approval = isApproved && (await approvalBy(write.tx, write, actor, request));
    if (approval === "repeated") refuse("forbidden", APPROVED_ALREADY);
    const state = !approval ? "declined" : approval === "first" ? "waiting" : "approved";
    await recordExecution(write, responsibleUsers(actor), needs, { type: "rolebook:request", id });
    await settle(write, actor, request, state, cleanText(typed, "note"));
    if (state === "approved") {
      const changes = [changeFor(write, findingsQueryOf(request))];
      await commitInWrite(write, {
        actor,
        needs,
        on,
        changes,
        isAgreed: true,
        source: "request",
        reason: `Approved request ${id}`,
      });
    }
    return state;
  });
}

export function withdrawRequest({ store, actor }: Caller, id: number): Promise<void> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, "rolebook:request", write.at, { executed: [] });
    const request = await waiting(write, id);
    if (request.user !== actor.user)
      refuse("forbidden", "Only whoever made a request can withdraw it.");
    await settle(write, actor, request, "withdrawn", null);
  });
}

/** Access ends by the clock alone. This only writes in the trail that it has, and clears what nobody decided in time. */
export async function recordExpiries(store: Store): Promise<void> {
  const isDue = and(
    inArray(accessRequests.state, ["approved", "waiting"]),
    lte(accessRequests.until, new Date()),
  );
  if ((await store.db.$count(accessRequests, isDue)) === 0) return;
  await store.write(ROLEBOOK, async (write) => {
    for (const request of await write.tx.select().from(accessRequests).where(isDue)) {
      const state = request.state === "approved" ? "expired" : "lapsed";
      await write.tx
        .update(accessRequests)
        .set(state === "lapsed" ? { state, deciderName: null } : { state })
        .where(eq(accessRequests.id, request.id));
      const asked = findingsQueryOf(request);
      // One that was lengthened or removed has its own entry, and did not end here.
      const endsHere =
        write.policy.assignmentsByUser.of(asked.user).get(asked.role)?.until === asked.until;
      if (state === "lapsed" || endsHere)
        await appendEvent(write, ROLEBOOK, requestEvent(write, state, request));
    }
  });
}
