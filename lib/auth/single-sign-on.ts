// An account is known by issuer and subject. Anything else only finds it the first time.
import { and, eq } from "drizzle-orm";
import type { Queries } from "../../db/connection";
import { directoryUsers } from "../../db/schema/directory";
import { consoleSessions, identities, oneTimeLinks } from "../../db/schema/sign-in";
import type { Id } from "../engine/model";
import { holdsBuiltInRole } from "../engine/session";
import { readInstallation } from "../store/installation";
import type { Store, Turn } from "../store/store";
import { appendEvent } from "../trail/append";
import { createLink, userOfLink } from "./links";
import type { Provider } from "./provider";
import { checkOwnPassword, startSession } from "./sessions";
import type { Caller } from "./sessions";

/** Of an ID token that has been verified. */
export type Claims = Readonly<Record<string, unknown>> & { readonly iss: string; readonly sub: string };

export type Turnaway = "no-account" | "disabled" | "needs-link" | "taken" | "dead-link";

export async function isLinked(db: Queries, user: Id, { issuer }: Provider): Promise<boolean> {
  return (await db.$count(identities, and(eq(identities.user, user), eq(identities.issuer, issuer)))) > 0;
}

/** Only A to Z: lowering more would let an address with a Kelvin sign pass for one with a K. */
const foldAscii = (text: string): string => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/** The one person whom the directory gave this id, or else the one with this verified address. */
async function recognise({ tx, policy }: Turn, { idClaim }: Provider, claims: Claims): Promise<Id | undefined> {
  const [id, { email }] = [claims[idClaim], claims];
  const isTrusted = typeof id === "string" && !id.includes("\0") && (id !== email || claims.email_verified === true);
  const listed = isTrusted ? await tx.select().from(directoryUsers).where(eq(directoryUsers.externalId, id)) : [];
  if (listed.length > 0) return listed.length === 1 ? listed[0]?.user : undefined;
  if (typeof email !== "string" || claims.email_verified !== true) return undefined;
  const people = policy.users
    .all()
    .filter(
      (user) => user.enabled && !user.service && user.email !== null && foldAscii(user.email) === foldAscii(email),
    );
  return people.length === 1 ? people[0]?.id : undefined;
}

async function link(turn: Turn, user: Id, { iss: issuer, sub: subject }: Claims): Promise<void> {
  const { tx } = turn;
  await tx.delete(identities).where(and(eq(identities.user, user), eq(identities.issuer, issuer)));
  await tx.insert(identities).values({ issuer, subject, user });
  await appendEvent(turn, { via: "console", user, roles: [] }, "account-linked", user, `${subject} at ${issuer}`);
}

async function accountFor(turn: Turn, provider: Provider, claims: Claims, linkToken?: string): Promise<Id | Turnaway> {
  const { tx, policy } = turn;
  const [known] = await tx
    .select()
    .from(identities)
    .where(and(eq(identities.issuer, claims.iss), eq(identities.subject, claims.sub)));
  if (linkToken) {
    const invited = (await userOfLink(tx, policy, linkToken))?.id;
    if (invited === undefined) return "dead-link";
    if (known && known.user !== invited) return "taken";
    for (const table of [oneTimeLinks, consoleSessions]) await tx.delete(table).where(eq(table.user, invited));
    if (!known) await link(turn, invited, claims);
    return invited;
  }
  if (known) return known.user;

  const user = await recognise(turn, provider, claims);
  if (user === undefined) return "no-account";
  if (!policy.users.get(user).enabled) return "disabled";
  // The directory can edit ids and addresses, and must not get an administrator's account by that. Nor one that is in use.
  if (holdsBuiltInRole(policy, user) || (await isLinked(tx, user, provider))) return "needs-link";
  await link(turn, user, claims);
  return user;
}

/** With the token of a one-time link, the identity is linked to that link's user. The session starts with no active role. */
export function signInByProvider(
  store: Store,
  claims: Claims,
  linkToken?: string,
): Promise<{ token: string } | { refused: Turnaway }> {
  return store.write(async (turn) => {
    const { provider } = await readInstallation(turn.tx);
    if (provider?.issuer !== claims.iss) return { refused: "no-account" };
    const user = await accountFor(turn, provider, claims, linkToken);
    if (typeof user === "string") return { refused: user };
    if (!turn.policy.users.get(user).enabled) return { refused: "disabled" };
    return { token: await startSession(turn, user, provider.name) };
  });
}

/** For linking one's own account. It asks for the password, so that a borrowed session can't add a way in. */
export async function ownLinkToken(caller: Caller, password: string): Promise<string> {
  await checkOwnPassword(caller, password);
  return createLink(caller.store.db, caller.user.id, caller.user.id, 1);
}
