// Offboarding someone, or changing their job, now or later, together with a hand-over.
import { z } from "zod";
import type { Queries } from "@/db/connection";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { changeSchema } from "@/lib/engine/model/changes";
import type { Change } from "@/lib/engine/model/changes";
import { isoOf, parseInstant } from "@/lib/engine/model/instants";
import { listOf } from "@/lib/engine/model/list-schema";
import { refuse } from "@/lib/engine/model/refusal";
import { hasLeft, isActive } from "@/lib/engine/model/types";
import type { Instant, User } from "@/lib/engine/model/types";
import type { PolicyAt } from "@/lib/features/views/paging";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import { commitInWrite } from "@/lib/store/commit";
import { readInstallation } from "@/lib/store/installation";
import type { Store } from "@/lib/store/store";
import { handOverSchema, passOnReviewItems, planHandOver } from "./hand-over";
import type { HandOverPlan } from "./hand-over";
import { jobChanges, jobSchema } from "./job-change";

const common = {
  user: z.int32(),
  /** An ISO instant, or null for now. */
  at: z.string().nullable(),
  handOver: handOverSchema.nullable(),
};

export const staffChangeSchema = z.discriminatedUnion("kind", [
  z.strictObject({ kind: z.literal("offboard"), ...common }),
  z.strictObject({
    kind: z.literal("change-job"),
    ...common,
    ...jobSchema,
    /** What the administrator adds to get past a rule. */
    remedies: listOf(changeSchema),
  }),
  z.strictObject({ kind: z.literal("hand-over"), user: z.int32(), handOver: handOverSchema }),
]);
export type StaffChange = z.infer<typeof staffChangeSchema>;

export interface StaffChangePlan {
  readonly user: User;
  readonly when: Instant | null;
  readonly changes: readonly Change[];
  /** New owners that are proposed by themselves, so that a leaving never waits for approval. */
  readonly proposed: readonly Change[];
  readonly handOver: HandOverPlan | null;
}

/** The changes apart from the hand-over. */
function ownChanges(
  snapshot: PolicyAt,
  user: User,
  asked: StaffChange,
  when: Instant | null,
): Change[] {
  const who = nameInWords(user);
  switch (asked.kind) {
    case "offboard":
      if (when === null) return [{ op: "offboardUser", user: user.name }];
      if (hasLeft(user, snapshot.at)) refuse("stale", `${who} has already left.`);
      return [{ op: "updateUser", user: user.name, leavesAt: isoOf(when) }];
    case "change-job":
      if (!isActive(user, when ?? snapshot.at))
        refuse("invalid", `${who} is disabled, or will have left by then.`);
      return [...jobChanges(snapshot, user, asked, when), ...asked.remedies];
    case "hand-over":
      if (user.enabled && user.leavesAt === null) refuse("stale", `${who} is not leaving.`);
      return [];
  }
}

export async function planStaffChange(
  db: Queries,
  snapshot: PolicyAt,
  asked: StaffChange,
): Promise<StaffChangePlan> {
  const { policy, at } = snapshot;
  const user = policy.users.find(asked.user) ?? refuse("not-found", "There is no such user.");
  const when =
    asked.kind === "hand-over" || asked.at === null ? null : parseInstant(asked.at, "date");
  if (when !== null && when <= at)
    refuse("invalid", "That time has passed. Choose a later one, or Now.");
  const own = ownChanges(snapshot, user, asked, when);
  if (!asked.handOver) return { user, when, changes: own, proposed: [], handOver: null };

  const goes = when ?? (asked.kind === "hand-over" ? user.leavesAt : null) ?? at;
  const handOver = planHandOver(snapshot, user, asked.handOver, goes);
  const { fourEyes } = await readInstallation(db);
  if (fourEyes && handOver.reviews)
    refuse(
      "forbidden",
      "Under four eyes an administrator does not choose reviewers. An auditor hands review items over, on the review's page.",
    );
  const isApart = fourEyes && asked.kind === "offboard";
  const changes = [...own, ...handOver.managers, ...(isApart ? [] : handOver.owners)];
  return { user, when, changes, proposed: isApart ? handOver.owners : [], handOver };
}

export interface AppliedStaffChange {
  /** The proposal's number, if the leaving or the job change itself waits. */
  readonly proposal: number | null;
  /** The same, for new owners that wait by themselves. */
  readonly ownersProposal: number | null;
}

/** All in one write, so nothing is handed over unless the rest is stored too. */
export function commitStaffChange(
  store: Store,
  actor: Actor,
  asked: StaffChange,
  reason: string,
): Promise<AppliedStaffChange> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, "rolebook:edit-policy", write.at);
    const { changes, proposed, handOver } = await planStaffChange(write.tx, write, asked);
    if (handOver?.reviews) await passOnReviewItems(write, actor, handOver);
    const request = { actor, reason, mayWait: true };
    const { after, revision, waits, proposal } = await commitInWrite(write, {
      ...request,
      changes,
    });
    if (proposed.length === 0) return { proposal, ownersProposal: null };
    const next = waits ? write : { ...write, policy: after, revision };
    const owners = await commitInWrite(next, { ...request, changes: proposed });
    return { proposal, ownersProposal: owners.proposal };
  });
}
