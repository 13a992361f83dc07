// Who may be sent a one-time link by mail. The link gives the account to whoever reads it, and that
// may be anyone who can change the address or the mail server.
import { and, arrayContains, asc, eq, gt } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { confirmedAddresses, mailSettings } from "@/db/schema/mail";
import { trailEntries, trailParts } from "@/db/schema/trail";
import type { Id, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { mayAsAdministrator } from "@/lib/store/actor";
import { readInstallation } from "@/lib/store/installation";
import { partsWhere } from "@/lib/store/trail-read";
import { isSameAddress } from "./claims";
import { storedHash } from "./passwords";
import { whyProtected } from "./protected-accounts";

export async function isAddressConfirmed(db: Queries, { id, email }: User): Promise<boolean> {
  const [row] = await db.select().from(confirmedAddresses).where(eq(confirmedAddresses.user, id));
  return isSameAddress(row?.address, email);
}

/** Null forgets the address, for an account that may have passed into other hands. */
export async function storeConfirmedAddress(
  tx: Queries,
  user: Id,
  address: string | null,
): Promise<void> {
  await tx.delete(confirmedAddresses).where(eq(confirmedAddresses.user, user));
  if (address !== null) await tx.insert(confirmedAddresses).values({ user, address });
}

/** Whether the address was added or changed after the account got its first password. */
async function isAddressNewerThanPassword(db: Queries, user: Id): Promise<boolean> {
  const isTheirs = arrayContains(trailParts.subjects, [user]);
  const [first] = await db
    .select({ sequence: trailEntries.sequence })
    .from(trailParts)
    .innerJoin(trailEntries, eq(trailEntries.sequence, trailParts.sequence))
    .where(and(isTheirs, eq(trailEntries.kind, "password-set")))
    .orderBy(asc(trailEntries.sequence))
    .limit(1);
  const isLater = gt(trailEntries.sequence, first?.sequence ?? 0);
  const isChange = eq(trailEntries.kind, "change");
  for await (const { effects } of partsWhere(db, and(isTheirs, isLater, isChange))) {
    for (const { kind, before, after } of effects)
      if (kind === "user" && before && after?.id === user && after.email !== null)
        if (!isSameAddress(before.email, after.email)) return true;
  }
  return false;
}

/** Why an administrator can't have a link mailed to this account, or null if they can. */
export async function whyNoMailedLink(
  db: Queries,
  policy: Policy,
  user: Id,
): Promise<"four-eyes" | "server-unowned" | null> {
  if (!(await whyProtected(db, policy, user))) return null;
  if ((await readInstallation(db)).fourEyes) return "four-eyes";
  // Otherwise a departing administrator could leave a server of their own behind.
  const [server] = await db.select({ savedBy: mailSettings.savedBy }).from(mailSettings);
  const isOwned =
    !server || mayAsAdministrator(policy, server.savedBy, "rolebook:manage-settings", Date.now());
  return isOwned ? null : "server-unowned";
}

export type ResetObstacle = "no-password" | "four-eyes" | "server-unowned" | "unconfirmed";

/** Why a reset that anyone can ask for is not mailed to this account, or null if it is. */
export async function whyNoRequestedLink(
  db: Queries,
  policy: Policy,
  user: User,
): Promise<ResetObstacle | null> {
  const { allowsPasswords } = await readInstallation(db);
  if (!allowsPasswords || !(await storedHash(db, user.id))) return "no-password";
  const obstacle = await whyNoMailedLink(db, policy, user.id);
  if (obstacle || (await isAddressConfirmed(db, user))) return obstacle;
  const needsConfirming =
    (await whyProtected(db, policy, user.id)) || (await isAddressNewerThanPassword(db, user.id));
  return needsConfirming ? "unconfirmed" : null;
}
