import { or } from "drizzle-orm";
import { among } from "@/db/bulk";
import { applicationSessions } from "@/db/schema/applications";
import type { Outcome } from "@/lib/engine/changes/apply";
import { disabledIn } from "@/lib/engine/changes/leavers";
import { dropLostRoles } from "@/lib/store/sessions";
import type { WriteTransaction } from "@/lib/store/store";

/** Ends the sessions of a disabled user, and those that a disabled application opened. */
export async function endApplicationSessions(
  { tx }: WriteTransaction,
  outcome: Outcome,
): Promise<void> {
  const { user, application } = applicationSessions;
  const disabled = disabledIn(outcome);
  if (disabled.length > 0)
    await tx
      .delete(applicationSessions)
      .where(or(among(user, disabled), among(application, disabled)));
  await dropLostRoles(tx, applicationSessions, outcome);
}
