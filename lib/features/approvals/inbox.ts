import { and, desc, eq, ne, not, or, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { among } from "@/db/bulk";
import { executions } from "@/db/schema/applications";
import { accessRequests, proposals } from "@/db/schema/approvals";
import { denialInWords } from "@/lib/engine/decisions/explain";
import { isRefusal } from "@/lib/engine/model/refusal";
import type { Id, Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { pageOfQueried } from "@/lib/features/views/paging";
import type { Page, Query } from "@/lib/features/views/paging";
import { truncate } from "@/lib/features/views/refs";
import { decideFor, may } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { findingsQueryOf, changeFor } from "./ask";
import type { AccessRequest } from "./ask";
import { previewAssignment } from "./assignment-preview";
import type { AssignmentPreview } from "./assignment-preview";
import { rolesOwnedBy } from "./delegation";
import type { Proposal } from "./proposals";
import { approvalBy, targetOf } from "./requests";

const PER_PAGE = 10;

function forOwnRoles({ policy, user }: Caller): SQL {
  return among(
    accessRequests.role,
    rolesOwnedBy(policy, user.id).map(({ id }) => id),
  );
}

export interface WaitingRequest {
  readonly request: AccessRequest;
  readonly role: Ref;
  readonly owner: Ref | null;
  readonly preview: AssignmentPreview;
  /** Why the caller may not decide it. */
  readonly objection: string | null;
  /** The caller has given the first of two approvals. */
  readonly hasApproved: boolean;
}

async function viewWaiting(caller: Caller, request: AccessRequest): Promise<WaitingRequest> {
  const { store, policy, actor, at } = caller;
  const on = await targetOf(store.db, caller, actor, request);
  const decision = decideFor(policy, actor, "rolebook:decide-request", at, on);
  const { owner } = policy.roles.get(request.role);
  let preview: AssignmentPreview;
  try {
    preview = previewAssignment(caller, changeFor(caller, findingsQueryOf(request)));
  } catch (error) {
    if (!isRefusal(error)) throw error;
    preview = { gains: truncate([], 0), conflicts: [], problems: truncate(error.problems, 1) };
  }
  const objection = decision.allowed
    ? null
    : decision.denial.code === "record-rule"
      ? "This is your own request, so someone else must decide it."
      : decision.denial.code === "not-allocated"
        ? "The role's owner or an administrator decides this."
        : denialInWords(decision.denial);
  return {
    request,
    role: policy.roles.ref(request.role),
    owner: owner === null ? null : policy.users.ref(owner),
    preview,
    objection,
    hasApproved: (await approvalBy(store.db, caller, actor, request)) === "repeated",
  };
}

function requestsWhere(
  { store: { db }, policy }: Caller,
  condition: SQL | undefined,
  order: SQL,
  query: Query,
): Promise<Page<AccessRequest>> {
  return pageOfQueried(
    async ({ limit, offset }) => {
      const rows = await db
        .select()
        .from(accessRequests)
        .where(condition)
        .orderBy(order)
        .limit(limit)
        .offset(offset);
      // One may have been made since this request's policy was read.
      return rows.filter(
        ({ user, role, state }) =>
          policy.users.find(user) && (state !== "waiting" || policy.roles.find(role)),
      );
    },
    query,
    PER_PAGE,
  );
}

/** Those who read the policy see every request, and an owner those for their roles. */
function inSight(caller: Caller): SQL | undefined {
  return may(caller, "rolebook:read-policy") ? undefined : forOwnRoles(caller);
}

export async function listWaitingRequests(
  caller: Caller,
  query: Query,
): Promise<Page<WaitingRequest>> {
  const page = await requestsWhere(
    caller,
    and(eq(accessRequests.state, "waiting"), inSight(caller)),
    sql`${accessRequests.id}`,
    query,
  );
  return {
    ...page,
    rows: await Promise.all(page.rows.map((request) => viewWaiting(caller, request))),
  };
}

export function listSettledRequests(caller: Caller, query: Query): Promise<Page<AccessRequest>> {
  return requestsWhere(
    caller,
    and(ne(accessRequests.state, "waiting"), inSight(caller)),
    desc(accessRequests.id),
    query,
  );
}

const waitingFirst = (table: typeof accessRequests | typeof proposals): SQL =>
  sql`${table.state} <> 'waiting', ${table.id} desc`;

export type OwnRequest = AccessRequest & { readonly wasCutShort: boolean };

export async function listOwnRequests(
  caller: Caller,
  page: string | undefined,
): Promise<Page<OwnRequest>> {
  const { policy, user } = caller;
  const own = await requestsWhere(
    caller,
    eq(accessRequests.user, user.id),
    waitingFirst(accessRequests),
    { page },
  );
  const rows = own.rows.map((request) => {
    const held = policy.assignmentsByUser.of(user.id).get(request.role);
    const lasts = held !== undefined && (held.until ?? Infinity) >= request.until.getTime();
    return { ...request, wasCutShort: request.state === "approved" && !lasts };
  });
  return { ...own, rows };
}

export type ProposalRow = Pick<
  Proposal,
  "id" | "summary" | "reason" | "proposerName" | "madeAt" | "state"
>;

export function listProposals({ store: { db } }: Caller, query: Query): Promise<Page<ProposalRow>> {
  const { id, summary, reason, proposerName, madeAt, state } = proposals;
  return pageOfQueried(
    ({ limit, offset }) =>
      db
        .select({ id, summary, reason, proposerName, madeAt, state })
        .from(proposals)
        .orderBy(waitingFirst(proposals))
        .limit(limit)
        .offset(offset),
    query,
  );
}

/** For a request that still waits, that is the first of two approvals. */
function wasDecidedBy({ transactions }: Policy, user: Id): SQL {
  const { resourceType, resourceId, transaction } = executions;
  return sql`${accessRequests.id}::text in (select ${resourceId} from ${executions} where ${and(
    eq(executions.user, user),
    eq(resourceType, "rolebook:request"),
    eq(transaction, transactions.named("rolebook:decide-request")?.id ?? 0),
  )})`;
}

/** What waits for the caller, and is neither their own nor approved by them. */
export async function countWaiting(
  caller: Caller,
): Promise<{ requests: number; proposals: number }> {
  const { store, user } = caller;
  const isAdministrator = may(caller, "rolebook:edit-policy");
  const [requests, proposed] = await Promise.all([
    store.db.$count(
      accessRequests,
      and(
        eq(accessRequests.state, "waiting"),
        ne(accessRequests.user, user.id),
        isAdministrator
          ? or(forOwnRoles(caller), not(wasDecidedBy(caller.policy, user.id)))
          : forOwnRoles(caller),
      ),
    ),
    isAdministrator
      ? store.db.$count(
          proposals,
          and(eq(proposals.state, "waiting"), sql`${user.id} <> all(${proposals.proposers})`),
        )
      : 0,
  ]);
  return { requests, proposals: proposed };
}
