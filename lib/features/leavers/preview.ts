import type { Queries } from "@/db/connection";
import { plural } from "@/lib/base/plural";
import type { Outcome } from "@/lib/engine/changes/apply";
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { Instant } from "@/lib/engine/model/types";
import { countPastEnds, summarizeOutcome } from "@/lib/features/views/change-preview";
import type { ChangePreview } from "@/lib/features/views/change-preview";
import { authorize } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { previewChanges } from "@/lib/store/commit";
import { sumOfItems } from "./duties";
import { splitReviewItems } from "./hand-over";
import type { HandOverPlan } from "./hand-over";
import { reviewNotices } from "./notices";
import { remainingAccessOf } from "./remaining-access";
import type { RemainingAccess } from "./remaining-access";
import { planStaffChange } from "./staff-change";
import type { StaffChange } from "./staff-change";

export interface StaffChangePreview extends ChangePreview {
  /** The instant at which access was compared. Null for now. */
  readonly from: Instant | null;
  /** For a leaving, their accounts in connected systems. */
  readonly remaining: readonly RemainingAccess[];
}

async function handOverInWords(
  db: Queries,
  plan: HandOverPlan,
  { after }: Outcome,
  ownersWait: boolean,
): Promise<string[]> {
  const { successor, roles, managers, reviews } = plan;
  const who = nameInWords(successor);
  const { passed, own } = reviews ? await splitReviewItems(db, plan) : { passed: [], own: [] };
  const isPromoted = after.users.get(successor.id).manager !== successor.manager;
  const reports = managers.length - Number(isPromoted);
  const taken = [
    roles.length > 0 && !ownersWait && plural(roles.length, "role"),
    passed.length > 0 && plural(sumOfItems(passed), "review item"),
    reports > 0 && plural(reports, "direct report"),
  ].filter((each) => each !== false);
  return [
    taken.length > 0 && `${who} takes over ${new Intl.ListFormat("en-GB").format(taken)} at once.`,
    ownersWait &&
      `${who} becomes the owner of ${plural(roles.length, "role")} once a second administrator approves. The leaving does not wait for that.`,
    own.length > 0 &&
      `${plural(sumOfItems(own), "review item is", "review items are")} about the access of ${who}, and nobody reviews their own. An auditor can choose another reviewer.`,
  ].filter((each) => each !== false);
}

export async function describeStaffChange(
  caller: Caller,
  asked: StaffChange,
): Promise<StaffChangePreview> {
  const { store, policy, actor, at } = caller;
  authorize(policy, actor, "rolebook:edit-policy", at);
  const { user, when, changes, proposed, handOver } = await planStaffChange(
    store.db,
    caller,
    asked,
  );
  const skipsNotice = handOver?.reviews ? reviewNotices : undefined;
  const outcome = await previewChanges(store, { actor, changes, skipsNotice });
  const handedOver = handOver
    ? await handOverInWords(store.db, handOver, outcome, proposed.length > 0)
    : [];
  // When a leaving date moves, access differs from the earlier of the two.
  const from = when && Math.min(when, user.leavesAt ?? when);
  const summary = await summarizeOutcome({ ...outcome, at: from ?? outcome.at });
  return {
    ...summary,
    from,
    remaining: asked.kind === "offboard" ? await remainingAccessOf(store.db, caller, user) : [],
    // Compared later than now, an end that is still to come would count as passed.
    pastEnds: countPastEnds(outcome),
    changesNothing: summary.changesNothing && handedOver.length === 0,
    notices: [...handedOver, ...summary.notices],
  };
}
