import { eq } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import type { applicationSessions } from "@/db/schema/applications";
import type { consoleSessions } from "@/db/schema/sign-in";
import type { Outcome } from "@/lib/engine/changes/apply";
import { authorizedRoles } from "@/lib/engine/decisions/session";

/**
 * Deactivates roles that the user has lost. That includes one whose assignment had expired before
 * this change, because a role that is given back must be activated again.
 */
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
    const authorized = [before, after].map((policy) =>
      authorizedRoles(policy, policy.users.get(session.user), at),
    );
    const kept = session.activeRoles.filter((role) => authorized.every((roles) => roles.has(role)));
    if (kept.length < session.activeRoles.length)
      await tx.update(table).set({ activeRoles: kept }).where(eq(tokenHash, session.tokenHash));
  }
}
