import { and, eq, gt, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { oneTimeLinks } from "@/db/schema/sign-in";
import { hashToken, newToken } from "@/lib/base/tokens";
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { Zone } from "@/lib/engine/model/time-words";
import type { User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { holderOf } from "@/lib/features/identity/links";
import type { Link } from "@/lib/features/identity/links";
import { storedHash } from "@/lib/features/identity/passwords";
import { readInstallation } from "@/lib/store/installation";
import type { Message } from "./message";
import { timeOf } from "./reader";
import type { Envelope } from "./smtp";

const UNASKED = "If you did not ask for this, you need do nothing. Your password is unchanged.";

interface Wording extends Pick<Message, "subject" | "footer"> {
  readonly opening: string;
  readonly label: string;
}

async function wordingOf(db: Queries, policy: Policy, link: Link, user: User): Promise<Wording> {
  const reset = { subject: "Reset your Rolebook password", label: "Choose a new password" };
  if (link.isRequested) {
    const opening = `Someone asked to reset the password of the account ${user.name}.`;
    return { ...reset, opening, footer: UNASKED };
  }
  const issuer = nameInWords(policy.users.find(link.issuer ?? 0) ?? { name: "An administrator" });
  const footer = "Anyone who has this link can get into the account, so do not forward it.";
  const { allowsPasswords, provider } = await readInstallation(db);
  if (allowsPasswords && (await storedHash(db, user.id))) {
    const opening = `${issuer} has sent you a link to reset the password of the account ${user.name}.`;
    return { ...reset, opening, footer };
  }
  return {
    subject: "You are invited to Rolebook",
    opening: `${issuer} has invited you to Rolebook, where your organisation manages who may do what. Your user name is ${user.name}.`,
    label: provider ? "Set up your account" : "Choose your password",
    footer,
  };
}

/**
 * Gives the waiting link a new token, which exists nowhere but in the message. Null if the link has
 * been replaced, has expired, or may no longer be mailed.
 */
export async function writeLinkMessage(
  db: Queries,
  policy: Policy,
  zone: Zone,
  awaitedMail: string,
): Promise<Envelope | null> {
  const token = newToken();
  const [link] = await db
    .update(oneTimeLinks)
    .set({ tokenHash: hashToken(token) })
    .where(and(eq(oneTimeLinks.awaitedMail, awaitedMail), gt(oneTimeLinks.expiresAt, sql`now()`)))
    .returning();
  const user = await holderOf(db, policy, link);
  if (!user || user.service || !link?.mailedTo) return null;
  const { subject, opening, label, footer } = await wordingOf(db, policy, link, user);
  const lasts = `The link works once, until ${timeOf({ zone }, link.expiresAt.getTime())}.`;
  const button = { label, path: `/welcome/${token}` };
  const message = { subject, paragraphs: [opening, lasts], button, footer };
  return { to: link.mailedTo, message, hasToken: true };
}

export function settleLink(tx: Queries, awaitedMail: string, wasSent: boolean): Promise<unknown> {
  const isIt = eq(oneTimeLinks.awaitedMail, awaitedMail);
  return wasSent
    ? tx.update(oneTimeLinks).set({ awaitedMail: null }).where(isIt)
    : tx.delete(oneTimeLinks).where(isIt);
}

/** It gives no reason, as the address may not be the user's. */
export function noResetMessage(): Message {
  return {
    subject: "Your Rolebook password can't be reset by mail",
    paragraphs: [
      "Someone asked to reset the password of the account that has this address. Rolebook can't mail a link for that account.",
      "If you sign in through single sign-on, use that. Otherwise ask an administrator for a link.",
    ],
    footer: UNASKED,
  };
}
