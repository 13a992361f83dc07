// The steps that nobody takes. Only a request has an end date, and a user, role or unit to lose.
import { and, eq, inArray, lte, or } from "drizzle-orm";
import { among } from "@/db/bulk";
import { accessRequests } from "@/db/schema/approvals";
import type { Outcome } from "@/lib/engine/changes/apply";
import { disabledIn } from "@/lib/engine/changes/leavers";
import { ROLEBOOK } from "@/lib/store/actor";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { fromRequest } from "./approval";
import { eventOf } from "./steps";

/** A write hook: a user who leaves and comes back must find no request that can still be approved. */
export async function lapseRequests({ tx }: WriteTransaction, outcome: Outcome): Promise<void> {
  const { effects, at } = outcome;
  const users = disabledIn(outcome);
  // Ids are unique across kinds.
  const deleted = effects.flatMap(({ kind, before, after }) =>
    (kind === "role" || kind === "unit") && before && !after ? before.id : [],
  );
  if (users.length + deleted.length === 0) return;
  await tx
    .update(accessRequests)
    .set({ state: "lapsed", deciderName: null, decidedAt: new Date(at) })
    .where(
      and(
        eq(accessRequests.state, "waiting"),
        or(
          among(accessRequests.user, users),
          among(accessRequests.role, deleted),
          among(accessRequests.unit, deleted),
        ),
      ),
    );
}

/**
 * Lapses the requests that nobody decided in time, and records the approved ones that have ended.
 * The access itself ends by the clock, whether or not this runs.
 */
export async function recordExpiries(store: Store): Promise<void> {
  const isDue = and(
    inArray(accessRequests.state, ["approved", "waiting"]),
    lte(accessRequests.until, new Date()),
  );
  if ((await store.db.$count(accessRequests, isDue)) === 0) return;
  await store.write(ROLEBOOK, async (write) => {
    const { tx, policy } = write;
    for (const request of await tx.select().from(accessRequests).where(isDue)) {
      const state = request.state === "approved" ? "expired" : "lapsed";
      await tx
        .update(accessRequests)
        .set(state === "lapsed" ? { state, deciderName: null } : { state })
        .where(eq(accessRequests.id, request.id));
      // An assignment that was extended or removed has its own entry, and did not end here.
      const assignment = policy.findAssignment(request);
      if (state === "lapsed" || assignment?.until === Number(request.until))
        await appendEvent(write, ROLEBOOK, eventOf(policy, fromRequest(request), state));
    }
  });
}
