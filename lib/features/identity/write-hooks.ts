import { or } from "drizzle-orm";
import { among } from "@/db/bulk";
import { consoleSessions, oneTimeLinks } from "@/db/schema/sign-in";
import type { Outcome } from "@/lib/engine/changes/apply";
import { disabledIn } from "@/lib/engine/changes/leavers";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { dropLostRoles } from "@/lib/store/sessions";
import type { WriteTransaction } from "@/lib/store/store";

/** Ends a disabled user's sessions and links, and the links that a demoted administrator made. */
export async function endConsoleSignIns({ tx }: WriteTransaction, outcome: Outcome): Promise<void> {
  const administrator = outcome.before.roles.named(ADMINISTRATOR)?.id;
  const demoted = outcome.effects.flatMap(({ kind, before }) =>
    kind === "assignment" && before && before.role === administrator ? before.user : [],
  );
  const disabled = disabledIn(outcome);
  if (disabled.length + demoted.length > 0) {
    await tx.delete(consoleSessions).where(among(consoleSessions.user, disabled));
    await tx
      .delete(oneTimeLinks)
      .where(
        or(
          among(oneTimeLinks.user, disabled),
          among(oneTimeLinks.issuer, [...disabled, ...demoted]),
        ),
      );
  }
  await dropLostRoles(tx, consoleSessions, outcome);
}
