// An approval is anything that waits for a second person: an access request or a proposal. The two
// have a table and a numbering each, and this file holds what follows from that.
import { eq, sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { accessRequests, proposals } from "@/db/schema/approvals";
import type { Denial } from "@/lib/engine/decisions/decision";
import { denialInWords } from "@/lib/engine/decisions/explain";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import type { Id } from "@/lib/engine/model/types";
import { notAllowedInWords } from "@/lib/store/actor";

export type AccessRequest = typeof accessRequests.$inferSelect;
export type Proposal = typeof proposals.$inferSelect;

/** Only a request can be lapsed or expired. */
export type ApprovalState = AccessRequest["state"];

export type Approval = {
  readonly id: number;
  readonly state: ApprovalState;
  /** Who may withdraw it. None, for a proposal from the command line. */
  readonly submitters: readonly Id[];
} & (
  | { readonly type: "request"; readonly request: AccessRequest }
  | { readonly type: "proposal"; readonly proposal: Proposal }
);

export type ApprovalType = Approval["type"];

export function fromRequest(request: AccessRequest): Approval {
  const { id, state, user } = request;
  return { type: "request", id, state, submitters: [user], request };
}

export function fromProposal(proposal: Proposal): Approval {
  const { id, state, proposers } = proposal;
  return { type: "proposal", id, state, submitters: proposers, proposal };
}

export async function findProposal(db: Queries, id: number): Promise<Proposal | undefined> {
  return (await db.select().from(proposals).where(eq(proposals.id, id)))[0];
}

interface ApprovalTypeDefinition {
  readonly table: typeof accessRequests | typeof proposals;
  find(db: Queries, id: number): Promise<Approval | undefined>;
  submittedBy(user: Id): SQL;
  /** The rows that the owner of these roles decides. Undefined if owners decide none. */
  forRoles(roles: readonly Id[]): SQL | undefined;
  /** A built-in rule forbids this to whoever submitted the approval. */
  readonly neededToDecide: BuiltInTransaction;
  readonly alsoNeededToApprove: readonly BuiltInTransaction[];
  readonly messages: {
    notWaiting(state: ApprovalState): string;
    readonly notSubmitter: string;
    /** Shown in place of the buttons to someone who may not decide. */
    objection(denial: Denial): string;
    /** The answer if they try anyway. */
    refusal(denial: Denial): string;
  };
}

function objectionToRequest(denial: Denial): string {
  if (denial.code === "record-rule")
    return "This is your own request, so someone else must decide it.";
  if (denial.code === "not-allocated") return "The role's owner or an administrator decides this.";
  return denialInWords(denial);
}

function objectionToProposal(denial: Denial): string {
  return denial.code === "record-rule"
    ? "You proposed this, so another administrator must decide it."
    : `Your active role does not decide proposals. ${denialInWords(denial)}`;
}

export const APPROVAL_TYPES: Record<ApprovalType, ApprovalTypeDefinition> = {
  request: {
    table: accessRequests,
    async find(db, id) {
      const [request] = await db.select().from(accessRequests).where(eq(accessRequests.id, id));
      return request && fromRequest(request);
    },
    submittedBy: (user) => eq(accessRequests.user, user),
    forRoles: (roles) => among(accessRequests.role, roles),
    neededToDecide: "rolebook:decide-request",
    alsoNeededToApprove: [],
    messages: {
      notWaiting: () => "This request is no longer waiting.",
      notSubmitter: "Only whoever made a request can withdraw it.",
      objection: objectionToRequest,
      refusal: (denial) => notAllowedInWords("rolebook:decide-request", denial),
    },
  },
  proposal: {
    table: proposals,
    async find(db, id) {
      const proposal = await findProposal(db, id);
      return proposal && fromProposal(proposal);
    },
    submittedBy: (user) => sql`${user} = any(${proposals.proposers})`,
    forRoles: () => undefined,
    neededToDecide: "rolebook:approve-change",
    alsoNeededToApprove: ["rolebook:edit-policy"],
    messages: {
      notWaiting: (state) => `This proposal has been ${state} already.`,
      notSubmitter: "Only whoever proposed it can withdraw it.",
      objection: objectionToProposal,
      refusal: objectionToProposal,
    },
  },
};
