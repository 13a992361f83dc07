import { eq } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import type { applicationSessions } from "@/db/schema/applications";
import type { consoleSessions } from "@/db/schema/sign-in";
import type { Outcome } from "@/lib/engine/changes/apply";
import { authorizedRoles } from "@/lib/engine/decisions/session";

/** A role that is given back must be activated again. So also drops one that the calendar ended before this change. */
export async function dropLostRoles(
  tx: Queries,
  table: typeof consoleSessions | typeof applicationSessions,
  { before, after, affected, at }: Outcome,
): Promise<void> {
  const { tokenHash, user, activeRoles } = table;
  const sessions = await tx
    .select({ tokenHash, user, activeRoles })
    .from(table)
    .where(among(user, [...affected]))
    .for("update");
  for (const session of sessions) {
    const held = [before, after].map((policy) =>
      authorizedRoles(policy, policy.users.get(session.user), at),
    );
    const kept = session.activeRoles.filter((role) => held.every((roles) => roles.has(role)));
    if (kept.length < session.activeRoles.length)
      await tx.update(table).set({ activeRoles: kept }).where(eq(tokenHash, session.tokenHash));
  }
}
