// How each step in the life of an approval is stored, and recorded in the trail.
//
//   made ──> waiting ──> approved ──> expired
//             │   ^  ──> declined, withdrawn or lapsed
//             └───┘ endorsed: the first of two approvals
import { eq } from "drizzle-orm";
import { proposals } from "@/db/schema/approvals";
import type { Policy } from "@/lib/engine/state/policy";
import { actorName } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import type { WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import type { TrailEvent } from "@/lib/store/trail-events";
import { APPROVAL_TYPES } from "./approval";
import type { Approval, ApprovalState } from "./approval";
import { recordExecution } from "./records";

type Step = "made" | "endorsed" | Exclude<ApprovalState, "waiting">;

export function eventOf(policy: Policy, approval: Approval, step: Step): TrailEvent {
  if (approval.type === "request") {
    const { id, user, role, roleName, unit, unitName, from, until } = approval.request;
    return {
      kind: `request-${step}`,
      user: namedIn(policy.users, user),
      request: { id, from: from && from.getTime(), until: until && until.getTime() },
      role: { id: role, name: roleName },
      ...(unit !== null && {
        unit: { id: unit, name: policy.units.find(unit)?.name ?? unitName ?? "" },
      }),
    };
  }
  if (step === "endorsed" || step === "lapsed" || step === "expired")
    throw new Error(`A proposal is never ${step}.`);
  const { id, summary, proposerName } = approval.proposal;
  return { kind: `proposal-${step}`, proposal: { id, summary, proposerName } };
}

/** For a row that was just inserted. The execution is what bars its submitters from deciding it. */
export async function recordSubmission(
  write: WriteTransaction,
  actor: Actor,
  approval: Approval,
  reason: string | null = null,
): Promise<void> {
  await recordExecution(write, approval.submitters, "rolebook:request", approval);
  await appendEvent(write, actor, eventOf(write.policy, approval, "made"), { reason });
}

/** Stores what a person did with a waiting approval, and returns its new state. */
export async function recordStep(
  write: WriteTransaction,
  actor: Actor,
  approval: Approval,
  step: "endorsed" | "approved" | "declined" | "withdrawn",
  note: string | null,
): Promise<ApprovalState> {
  const { tx, policy, at } = write;
  const { table } = APPROVAL_TYPES[approval.type];
  const state = step === "endorsed" ? "waiting" : step;
  await tx
    .update(table)
    .set({
      state,
      note,
      deciderName: actorName(policy, actor),
      decidedAt: new Date(at),
      // It can be as large as an import, and the trail has what it did.
      ...(table === proposals && { proposed: null }),
    })
    .where(eq(table.id, approval.id));
  await appendEvent(write, actor, eventOf(policy, approval, step), { reason: note });
  return state;
}
