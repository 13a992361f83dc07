import { and, eq, exists, lte, or } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { assignments, roles, users } from "@/db/schema/policy";
import type { Instant } from "@/lib/engine/model/types";
import type { Operator } from "@/lib/store/actor";
import { commitInWrite } from "@/lib/store/commit";
import type { Store } from "@/lib/store/store";

/** Not `ROLEBOOK`, whose entries can't be reverted. */
const SCHEDULE: Operator = { via: "schedule", name: "Rolebook" };

/** So that one write stays short. The rest are taken next time. */
const MAX_AT_ONCE = 200;

function findDue(db: Queries, at: Instant): Promise<{ name: string }[]> {
  const isLeftOver = or(
    users.enabled,
    exists(db.select().from(assignments).where(eq(assignments.user, users.id))),
    exists(db.select().from(roles).where(eq(roles.owner, users.id))),
  );
  return db
    .select({ name: users.name })
    .from(users)
    .where(and(lte(users.leavesAt, new Date(at)), isLeftOver))
    .orderBy(users.leavesAt, users.id)
    .limit(MAX_AT_ONCE);
}

/**
 * Offboards those whose leaving date has come, so that lists and exports say so too. Their access
 * has already ended by the clock, whether or not this runs.
 */
export async function offboardDue(store: Store): Promise<void> {
  if ((await findDue(store.db, Date.now())).length === 0) return;
  await store.write(SCHEDULE, async (write) => {
    const due = await findDue(write.tx, write.at);
    await commitInWrite(write, {
      actor: SCHEDULE,
      reason: "Their leaving date has come",
      changes: due.map(({ name }) => ({ op: "offboardUser", user: name })),
    });
  });
}
