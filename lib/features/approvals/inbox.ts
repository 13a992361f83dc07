import { and, desc, eq, ne, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { among } from "@/db/bulk";
import { accessRequests, proposals } from "@/db/schema/approvals";
import { isRefusal } from "@/lib/engine/model/refusal";
import type { Ref } from "@/lib/engine/model/types";
import { pageOfQueried } from "@/lib/features/views/paging";
import type { Page, Query } from "@/lib/features/views/paging";
import { truncate } from "@/lib/features/views/refs";
import { may } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { fromRequest } from "./approval";
import type { AccessRequest, Proposal } from "./approval";
import { changeFor, requestedAssignment } from "./ask";
import { previewAssignment } from "./assignment-preview";
import type { AssignmentPreview } from "./assignment-preview";
import { approvalWeight, whyCannotDecide } from "./deciders";
import { rolesOwnedBy } from "./delegation";

const PER_PAGE = 10;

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
  const { store, policy, actor } = caller;
  const approval = fromRequest(request);
  const { owner } = policy.roles.get(request.role);
  let preview: AssignmentPreview;
  try {
    preview = previewAssignment(caller, changeFor(caller, requestedAssignment(request)));
  } catch (error) {
    if (!isRefusal(error)) throw error;
    preview = { gains: truncate([], 0), conflicts: [], problems: truncate(error.problems, 1) };
  }
  return {
    request,
    role: policy.roles.ref(request.role),
    owner: owner === null ? null : policy.users.ref(owner),
    preview,
    objection: await whyCannotDecide(caller, approval),
    hasApproved: (await approvalWeight(store.db, caller, actor, approval)) === "repeated",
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
      // A row may name a user or role that is newer than the caller's policy.
      return rows
        .filter(
          ({ user, role, state }) =>
            policy.users.find(user) && (state !== "waiting" || policy.roles.find(role)),
        )
        .map((row) => ({
          ...row,
          unitName: policy.units.find(row.unit ?? 0)?.name ?? row.unitName,
        }));
    },
    query,
    PER_PAGE,
  );
}

/** Whoever may read the policy sees every request. An owner sees the requests for their roles. */
function visibleTo(caller: Caller): SQL | undefined {
  if (may(caller, "rolebook:read-policy")) return undefined;
  const owned = rolesOwnedBy(caller.policy, caller.user.id).map(({ id }) => id);
  return among(accessRequests.role, owned);
}

export async function listWaitingRequests(
  caller: Caller,
  query: Query,
): Promise<Page<WaitingRequest>> {
  const page = await requestsWhere(
    caller,
    and(eq(accessRequests.state, "waiting"), visibleTo(caller)),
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
    and(ne(accessRequests.state, "waiting"), visibleTo(caller)),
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
    const assignment = policy.findAssignment(request);
    const end = request.until?.getTime() ?? Infinity;
    const lasts = assignment !== undefined && (assignment.until ?? Infinity) >= end;
    return { ...request, wasCutShort: request.state === "approved" && !lasts };
  });
  return { ...own, rows };
}

export type ProposalRow = Omit<Proposal, "proposed" | "proposers" | "needs" | "key">;

function proposalsWhere(
  { store: { db } }: Caller,
  condition: SQL | undefined,
  query: Query,
  size?: number,
): Promise<Page<ProposalRow>> {
  const { id, summary, reason, proposerName, madeAt, state, deciderName, decidedAt, note } =
    proposals;
  return pageOfQueried(
    ({ limit, offset }) =>
      db
        .select({ id, summary, reason, proposerName, madeAt, state, deciderName, decidedAt, note })
        .from(proposals)
        .where(condition)
        .orderBy(waitingFirst(proposals))
        .limit(limit)
        .offset(offset),
    query,
    size,
  );
}

export function listProposals(caller: Caller, query: Query): Promise<Page<ProposalRow>> {
  return proposalsWhere(caller, undefined, query);
}

const OWN_PER_PAGE = 5;

/** What the caller has proposed as a unit administrator. */
export function listOwnUnitProposals(
  caller: Caller,
  page: string | undefined,
): Promise<Page<ProposalRow>> {
  const isOwn = and(
    eq(proposals.needs, "rolebook:manage-unit"),
    sql`${proposals.proposers} = ${sql.param([caller.user.id])}`,
  );
  return proposalsWhere(caller, isOwn, { page }, OWN_PER_PAGE);
}
