// What a digest says about requests and proposals.
import { eq, getTableColumns, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { proposals } from "@/db/schema/approvals";
import { ADMINISTRATOR, nameInWords, UNIT_ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { APPROVAL_TYPES, fromProposal } from "@/lib/features/approvals/approval";
import type { AccessRequest, Approval, ApprovalType } from "@/lib/features/approvals/approval";
import { approvalWeight, checkDecider } from "@/lib/features/approvals/deciders";
import type { NoticeOf } from "./notices";
import { actingAs, endOf, mayAs, pageLink, timeOf } from "./reader";
import type { Line, Reader } from "./reader";

async function findApproval(
  db: Queries,
  type: ApprovalType,
  id: number,
): Promise<Approval | undefined> {
  if (type === "request") return APPROVAL_TYPES.request.find(db, id);
  // What is proposed can be as large as an import.
  const [proposal] = await db
    .select({ ...getTableColumns(proposals), proposed: sql<null>`null` })
    .from(proposals)
    .where(eq(proposals.id, id));
  return proposal && fromProposal(proposal);
}

async function isTheirsToDecide(reader: Reader, approval: Approval): Promise<boolean> {
  // An owner needs no active role.
  const actors = [actingAs(reader)];
  if (mayAs(reader, ADMINISTRATOR, "rolebook:read-policy"))
    actors.push(actingAs(reader, ADMINISTRATOR));
  for (const actor of actors) {
    if ((await checkDecider(reader.db, reader, actor, approval)).denial) continue;
    return (await approvalWeight(reader.db, reader, actor, approval)) !== "repeated";
  }
  return false;
}

function askedInWords(reader: Reader, { roleName, unitName, from, until }: AccessRequest): string {
  const start = from ? `from ${timeOf(reader, from.getTime())} ` : "";
  const end = until ? `until ${endOf(reader, until.getTime())}` : "with no end date";
  return `${roleName}${unitName ? ` at ${unitName}` : ""}, ${start}${end}`;
}

export async function waitingLine(
  reader: Reader,
  { type, id, occasion }: NoticeOf<"waiting">,
): Promise<Line | null> {
  const { db, policy } = reader;
  const approval = await findApproval(db, type, id);
  if (approval?.state !== "waiting") return null;
  if (approval.type === "request" && !policy.roles.find(approval.request.role)) return null;
  if (!(await isTheirsToDecide(reader, approval))) return null;
  const common = {
    topic: `${type} ${id}`,
    section: "Waiting for you",
    subject: `A ${type} ${occasion === "reminder" ? "still waits" : "waits"} for your approval`,
  } as const;
  if (approval.type === "proposal") {
    const { proposerName, summary, reason } = approval.proposal;
    return {
      ...common,
      text: `${proposerName} proposes: ${summary}`,
      quoted: reason,
      link: pageLink("Open the proposal", `/proposals/${id}`),
    };
  }
  const { request } = approval;
  const asker = policy.users.find(request.user);
  if (!asker) return null;
  const first = request.deciderName ? ` ${request.deciderName} gave the first approval.` : "";
  return {
    ...common,
    text: `${nameInWords(asker)} asks for ${askedInWords(reader, request)}.${first}`,
    quoted: request.reason,
    link: pageLink("Open your inbox", "/inbox"),
  };
}

function requestOutcome(reader: Reader, request: AccessRequest): [subject: string, text: string] {
  const { state, deciderName } = request;
  const asked = askedInWords(reader, request);
  if (state === "lapsed")
    return ["Your request has lapsed", `Nobody decided in time your request for ${asked}.`];
  if (state === "expired")
    return ["Access that you asked for has ended", `This has ended: ${asked}.`];
  return [`Your request was ${state}`, `${deciderName} ${state} your request for ${asked}.`];
}

export async function outcomeLine(
  reader: Reader,
  { type, id, state }: NoticeOf<"outcome">,
): Promise<Line | null> {
  const approval = await findApproval(reader.db, type, id);
  if (approval?.state !== state || !approval.submitters.includes(reader.user.id)) return null;
  const common = { topic: `${type} ${id}`, section: "What you asked for" } as const;
  if (approval.type === "request") {
    const [subject, text] = requestOutcome(reader, approval.request);
    const quoted = state === "approved" || state === "declined" ? approval.request.note : null;
    return { ...common, subject, text, quoted, link: pageLink("See your access", "/my-access") };
  }
  const { deciderName, summary, note, needs } = approval.proposal;
  const link = mayAs(reader, ADMINISTRATOR, "rolebook:read-policy")
    ? pageLink("Open the proposal", `/proposals/${id}`)
    : needs === "rolebook:manage-unit" &&
      mayAs(reader, UNIT_ADMINISTRATOR, "rolebook:read-unit") &&
      pageLink("Open My units", "/my-units");
  if (!link) return null;
  const text = `${deciderName} ${state} your proposal: ${summary}`;
  return { ...common, subject: `Your proposal was ${state}`, text, quoted: note, link };
}
