import { and, eq, gt, lt, or, sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { oneTimeLinks } from "@/db/schema/sign-in";
import { hashToken, newToken } from "@/lib/base/tokens";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { hasLeft, isActive } from "@/lib/engine/model/types";
import type { Id, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { ANONYMOUS, authorize, mayAsAdministrator } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import { readInstallation } from "@/lib/store/installation";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { isSameAddress } from "./claims";
import { INVITATION_HOURS, RESET_HOURS } from "./limits";
import { storeConfirmedAddress, whyNoMailedLink, whyNoRequestedLink } from "./mailed-links";
import { hashNewPassword, replacePassword, storedHash } from "./passwords";
import { whySecondPerson } from "./protected-accounts";
import { resetAttempts } from "./throttle";

export type Link = typeof oneTimeLinks.$inferSelect;

export interface IssuedLink {
  /** To be appended to the console's URL. */
  readonly path: string;
  readonly hours: number;
}

export const DEAD_LINK = "This link has been used, replaced or has expired.";

/** For a link that is to be mailed. Nobody is given its first token. */
export interface Mailing {
  readonly mailedTo: string;
  readonly awaitedMail: string;
  readonly isRequested?: boolean;
}

/** It replaces the user's other links, unless it is one that anyone could have asked for. */
export async function createLink(
  tx: Queries,
  user: Id | null,
  issuer: Id | null,
  hours: number,
  mailing?: Mailing,
): Promise<string> {
  const token = newToken();
  const expired = lt(oneTimeLinks.expiresAt, sql`now()`);
  await tx
    .delete(oneTimeLinks)
    .where(
      user === null || mailing?.isRequested ? expired : or(expired, eq(oneTimeLinks.user, user)),
    );
  const expiresAt = sql`now() + make_interval(hours => ${hours})`;
  await tx
    .insert(oneTimeLinks)
    .values({ tokenHash: hashToken(token), user, issuer, expiresAt, ...mailing });
  return token;
}

export async function findLink(tx: Queries, token: string): Promise<Link | undefined> {
  const [link] = await tx
    .select()
    .from(oneTimeLinks)
    .where(
      and(eq(oneTimeLinks.tokenHash, hashToken(token)), gt(oneTimeLinks.expiresAt, sql`now()`)),
    );
  return link;
}

/** An invitation, or a reset. The old password works until the link is used. */
export async function issueLinkInWrite(
  write: WriteTransaction,
  actor: Actor,
  id: Id,
  mailing?: Mailing,
): Promise<IssuedLink> {
  authorize(write.policy, actor, "rolebook:manage-sign-in", write.at);
  const user = write.policy.users.find(id) ?? refuse("not-found", "There is no such user.");
  if (user.service)
    refuse("invalid", `${quote(user.name)} is a service account, which can't sign in.`);
  if (!user.enabled) refuse("invalid", `${quote(user.name)} is disabled. Enable them first.`);
  if (hasLeft(user, write.at))
    refuse("invalid", `${quote(user.name)} has left. Reinstate them first.`);
  const duty = "user" in actor && (await whySecondPerson(write.tx, write.policy, actor.user, id));
  if (duty) {
    refuse(
      "forbidden",
      `${quote(user.name)} ${duty}. Under four eyes an administrator gets no link to such an account, as they could then be both people. ` +
        "Invite people before appointing them, or have a link made on the server with `rolebook invite`.",
    );
  }
  const hours = (await storedHash(write.tx, id)) ? RESET_HOURS : INVITATION_HOURS;
  const token = await createLink(write.tx, id, "user" in actor ? actor.user : null, hours, mailing);
  await appendEvent(write, actor, {
    kind: "link-issued",
    user: namedIn(write.policy.users, id),
    validForHours: hours,
    mailedTo: mailing?.mailedTo,
  });
  return { path: `/welcome/${token}`, hours };
}

export function issueLink(store: Store, actor: Actor, user: Id): Promise<IssuedLink> {
  return store.write(actor, (write) => issueLinkInWrite(write, actor, user));
}

export function issueLinkByName(store: Store, actor: Actor, name: string): Promise<IssuedLink> {
  return store.write(actor, (write) => {
    const user =
      write.policy.users.match(name) ?? refuse("not-found", `There is no user ${quote(name)}.`);
    return issueLinkInWrite(write, actor, user.id);
  });
}

async function mayStillBeMailed(
  tx: Queries,
  policy: Policy,
  link: Link,
  user: User,
): Promise<boolean> {
  if (!isSameAddress(link.mailedTo, user.email)) return false;
  return !(await (link.isRequested
    ? whyNoRequestedLink(tx, policy, user)
    : whyNoMailedLink(tx, policy, user.id)));
}

/**
 * A link stops working when its issuer loses the right to issue it, so that a departing
 * administrator can't keep one. A mailed link stops once it would no longer be mailed there.
 */
export async function holderOf(
  tx: Queries,
  policy: Policy,
  link: Link | undefined,
): Promise<User | undefined> {
  if (!link?.user) return undefined;
  if (link.issuer !== null && link.issuer !== link.user) {
    if (!mayAsAdministrator(policy, link.issuer, "rolebook:manage-sign-in", Date.now()))
      return undefined;
    if (await whySecondPerson(tx, policy, link.issuer, link.user)) return undefined;
  }
  const user = policy.users.find(link.user);
  if (!user || !isActive(user, Date.now())) return undefined;
  return link.mailedTo === null || (await mayStillBeMailed(tx, policy, link, user))
    ? user
    : undefined;
}

export async function userOfLink(
  tx: Queries,
  policy: Policy,
  token: string,
): Promise<User | undefined> {
  return holderOf(tx, policy, await findLink(tx, token));
}

/** A reset that anyone can ask for only sets a password, so that it opens no session itself. */
export async function linksIdentity(tx: Queries, token: string): Promise<boolean> {
  return (await findLink(tx, token))?.isRequested === false;
}

/** Where passwords are turned off, only a link from the command line still sets one. */
export async function setsPassword(tx: Queries, token: string): Promise<boolean> {
  return (
    (await readInstallation(tx)).allowsPasswords || (await findLink(tx, token))?.issuer === null
  );
}

/** Returns the name to sign in with. */
export async function setPasswordByLink(
  store: Store,
  token: string,
  password: string,
): Promise<string> {
  const invited = await userOfLink(store.db, (await store.current()).policy, token);
  const hashed = await hashNewPassword(password, invited?.name ?? refuse("forbidden", DEAD_LINK));
  return store.write(ANONYMOUS, async (write) => {
    const user =
      (await userOfLink(write.tx, write.policy, token)) ?? refuse("forbidden", DEAD_LINK);
    if (!(await setsPassword(write.tx, token)))
      refuse("forbidden", "Password sign-in is turned off.");
    const link = (await findLink(write.tx, token)) ?? refuse("forbidden", DEAD_LINK);
    await replacePassword(write.tx, user.id, hashed, link.issuer === null);
    await storeConfirmedAddress(write.tx, user.id, link.mailedTo);
    await resetAttempts(write.tx, user);
    await appendEvent(
      write,
      { via: "console", user: user.id, roles: [], credential: null },
      { kind: "password-set", user: namedIn(write.policy.users, user.id) },
    );
    return user.name;
  });
}

export async function hasOpenLink(db: Queries, user: Id): Promise<boolean> {
  return (
    (await db.$count(
      oneTimeLinks,
      and(eq(oneTimeLinks.user, user), gt(oneTimeLinks.expiresAt, sql`now()`)),
    )) > 0
  );
}
