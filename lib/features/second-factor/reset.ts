// Clearing someone's factors without their proof: by an administrator, or by `rolebook recover`.
import { eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { secondFactors } from "@/db/schema/second-factor";
import { consoleSessions } from "@/db/schema/sign-in";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { cleanText, quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id } from "@/lib/engine/model/types";
import { authorize, responsibleUsers } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import { propose } from "@/lib/store/hooks";
import { readInstallation } from "@/lib/store/installation";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { factorsOf } from "./factors";
import { deleteRecoveryCodes } from "./recovery-codes";
import { resetFactorAttempts } from "./throttle";

const needs = "rolebook:manage-sign-in";

/** Their sessions end too: one that was waiting for a factor would otherwise be let in. */
export async function clearFactors(
  write: WriteTransaction,
  actor: Actor,
  user: Id,
  reason: string | null,
): Promise<void> {
  const { tx, policy } = write;
  if (!(await tx.delete(secondFactors).where(eq(secondFactors.user, user))).rowCount) return;
  await deleteRecoveryCodes(tx, user);
  await tx.delete(consoleSessions).where(eq(consoleSessions.user, user));
  await resetFactorAttempts(tx, user);
  const event = { kind: "factor-reset", user: namedIn(policy.users, user) } as const;
  await appendEvent(write, actor, event, { reason });
}

/** Under four eyes it needs approval, so that returns a proposal's number. */
export function resetFactors(
  store: Store,
  actor: Actor,
  id: Id,
  typedReason = "",
): Promise<number | null> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, needs, write.at);
    const reason = cleanText(typedReason, "reason");
    const user = write.policy.users.find(id) ?? refuse("not-found", "There is no such user.");
    if (responsibleUsers(actor).includes(id))
      refuse("forbidden", "You can't reset your own second factor. Change it under Your account.");
    const factors = (await factorsOf(write.tx, id)).map((factor) => factor.id);
    if (factors.length === 0) refuse("invalid", `${quote(user.name)} has no second factor.`);
    if ((await readInstallation(write.tx)).fourEyes) {
      const summary = `Reset the second factor of ${nameInWords(user)}`;
      const proposed = { kind: "factor-reset", user: id, factors };
      return propose(write, actor, proposed, { summary, reason, needs });
    }
    await clearFactors(write, actor, id, reason);
    return null;
  });
}

/** Why a proposed reset can only be declined, or null. It must not clear a factor added since. */
export async function whyResetIsStale(
  db: Queries,
  { user, factors }: { readonly user: Id; readonly factors: readonly number[] },
): Promise<string | null> {
  const now = await factorsOf(db, user);
  if (now.length === 0) return "They have no second factor any more.";
  return now.every(({ id }) => factors.includes(id))
    ? null
    : "They have added a second factor since this was proposed.";
}
