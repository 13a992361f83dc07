import { and, eq, ne, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { among } from "@/db/bulk";
import { accessRequests, proposals } from "@/db/schema/approvals";
import { isRefusal } from "@/lib/engine/model/refusal";
import type { Id, Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { pageOfQueried } from "@/lib/features/views/paging";
import type { Page, Query } from "@/lib/features/views/paging";
import { truncate } from "@/lib/features/views/refs";
import { may } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { APPROVAL_TYPES, fromRequest } from "./approval";
import type { AccessRequest, Proposal } from "./approval";
import { changeFor, requestedAssignment } from "./ask";
import { previewAssignment } from "./assignment-preview";
import type { AssignmentPreview } from "./assignment-preview";
import { approvalWeight, whyCannotDecide } from "./deciders";
import { rolesOwnedBy } from "./delegation";
import {
  proposalOrder,
  proposalsMatching,
  requestOrder,
  requestsMatching,
  waitingFirst,
} from "./inbox-filters";
import { withDeciders } from "./records";
import type { WithDecider } from "./records";

const PER_PAGE = 10;

export type RequestRow = WithDecider<AccessRequest>;

export interface WaitingRequest {
  readonly request: RequestRow;
  readonly role: Ref;
  readonly owner: Ref | null;
  readonly preview: AssignmentPreview;
  /** Why the caller may not decide it. */
  readonly objection: string | null;
  /** The caller has given the first of two approvals. */
  readonly hasApproved: boolean;
}

async function viewWaiting(caller: Caller, request: RequestRow): Promise<WaitingRequest> {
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
): Promise<Page<RequestRow>> {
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
      const known = rows
        .filter(
          ({ user, role, state }) =>
            policy.users.find(user) && (state !== "waiting" || policy.roles.find(role)),
        )
        .map((row) => ({
          ...row,
          unitName: policy.units.find(row.unit ?? 0)?.name ?? row.unitName,
        }));
      return withDeciders(db, policy, "request", known);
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
    and(eq(accessRequests.state, "waiting"), visibleTo(caller), requestsMatching({ q: query.q })),
    requestOrder(query, "-made"),
    query,
  );
  return {
    ...page,
    rows: await Promise.all(page.rows.map((request) => viewWaiting(caller, request))),
  };
}

export function listSettledRequests(caller: Caller, query: Query): Promise<Page<RequestRow>> {
  return requestsWhere(
    caller,
    and(ne(accessRequests.state, "waiting"), visibleTo(caller), requestsMatching(query)),
    requestOrder(query, "made"),
    query,
  );
}

export type OwnRequest = RequestRow & { readonly wasCutShort: boolean };

/** A role that was deleted and restored has a new id, and is then known by its name. */
function wasCutShort(policy: Policy, request: AccessRequest): boolean {
  if (request.state !== "approved") return false;
  const role = policy.roles.find(request.role) ?? policy.roles.named(request.roleName);
  const assignment = role && policy.findAssignment({ ...request, role: role.id });
  return !assignment || (assignment.until ?? Infinity) < (request.until?.getTime() ?? Infinity);
}

export async function listOwnRequests(
  caller: Caller,
  page: string | undefined,
  state?: "waiting",
): Promise<Page<OwnRequest>> {
  const { policy, user } = caller;
  const own = await requestsWhere(
    caller,
    and(eq(accessRequests.user, user.id), requestsMatching({ state })),
    waitingFirst(accessRequests),
    { page },
  );
  const rows = own.rows.map((row) => ({ ...row, wasCutShort: wasCutShort(policy, row) }));
  return { ...own, rows };
}

export type ProposalRow = WithDecider<Omit<Proposal, "proposed" | "needs" | "key">> & {
  readonly proposer: Ref | null;
};

/** Null for the command line. */
export function proposerIn(policy: Policy, [first]: readonly Id[]): Ref | null {
  return first !== undefined && policy.users.find(first) ? policy.users.ref(first) : null;
}

function proposalsWhere(
  { store: { db }, policy }: Caller,
  condition: SQL | undefined,
  query: Query,
  size?: number,
): Promise<Page<ProposalRow>> {
  const { id, summary, reason, proposers, proposerName, madeAt } = proposals;
  const { state, deciderName, decidedAt, note } = proposals;
  const settlement = { state, deciderName, decidedAt, note };
  return pageOfQueried(
    async ({ limit, offset }) => {
      const rows = await db
        .select({ id, summary, reason, proposers, proposerName, madeAt, ...settlement })
        .from(proposals)
        .where(condition)
        .orderBy(proposalOrder(query))
        .limit(limit)
        .offset(offset);
      const named = rows.map((row) => ({ ...row, proposer: proposerIn(policy, row.proposers) }));
      return withDeciders(db, policy, "proposal", named);
    },
    query,
    size,
  );
}

export function listProposals(caller: Caller, query: Query): Promise<Page<ProposalRow>> {
  return proposalsWhere(caller, proposalsMatching(query), query);
}

/** How many of the caller's own proposals wait for someone else. */
export function countOwnProposals({ store: { db }, user }: Caller): Promise<number> {
  const isOwn = APPROVAL_TYPES.proposal.submittedBy(user.id);
  return db.$count(proposals, and(eq(proposals.state, "waiting"), isOwn));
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
