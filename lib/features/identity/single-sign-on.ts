// Signing in with an identity that the provider has vouched for.
import { and, eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { consoleSessions, identities, oneTimeLinks } from "@/db/schema/sign-in";
import type { Provider } from "@/db/schema/sign-in";
import { quote } from "@/lib/engine/model/names";
import type { Id } from "@/lib/engine/model/types";
import { ANONYMOUS } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { readInstallation } from "@/lib/store/installation";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { authenticationTime } from "./claims";
import type { Claims } from "./claims";
import { createLink, DEAD_LINK, findLink, linksIdentity, userOfLink } from "./links";
import { identityOf, linkedUser, matchAccount } from "./match-account";
import type { Identity } from "./match-account";
import { checkOwnPassword, startSession } from "./sessions";

export type SignOnRefusal = "no-account" | "disabled" | "needs-link" | "taken" | "dead-link";

interface RefusedSignOn {
  readonly refused: SignOnRefusal;
  /** For the log only. It may name other people, so the visitor sees just the code. */
  readonly cause: string;
}

export async function isLinked(db: Queries, user: Id, provider: Provider): Promise<boolean> {
  return (await identityOf(db, user, provider)) !== undefined;
}

async function link(
  write: WriteTransaction,
  user: Id,
  claims: Claims,
  linkedBy: Identity["linkedBy"],
): Promise<void> {
  const { tx, at } = write;
  const { iss: issuer, sub: subject } = claims;
  await tx.delete(identities).where(and(eq(identities.user, user), eq(identities.issuer, issuer)));
  await tx.insert(identities).values({ issuer, subject, user, linkedAt: new Date(at), linkedBy });
  await appendEvent(
    write,
    { via: "console", user, roles: [], credential: null },
    { kind: "account-linked", user: namedIn(write.policy.users, user), issuer, subject },
  );
}

async function invitedAccount(
  write: WriteTransaction,
  claims: Claims,
  linkToken: string,
): Promise<Id | RefusedSignOn> {
  const { tx, policy } = write;
  const invited = await userOfLink(tx, policy, linkToken);
  if (!invited || !(await linksIdentity(tx, linkToken)))
    return { refused: "dead-link", cause: DEAD_LINK };
  if (!invited.enabled)
    return { refused: "disabled", cause: `${quote(invited.name)} is disabled.` };
  const known = await linkedUser(tx, claims);
  if (known !== undefined && known !== invited.id)
    return {
      refused: "taken",
      cause: `This identity is linked to ${quote(policy.users.get(known).name)} already.`,
    };
  const isOwn = (await findLink(tx, linkToken))?.issuer === invited.id;
  for (const table of [oneTimeLinks, consoleSessions])
    await tx.delete(table).where(eq(table.user, invited.id));
  if (known === undefined) await link(write, invited.id, claims, isOwn ? "own-link" : "invitation");
  return invited.id;
}

async function matchedAccount(
  write: WriteTransaction,
  provider: Provider,
  claims: Claims,
): Promise<Id | RefusedSignOn> {
  const match = await matchAccount(write.tx, write.policy, provider, claims);
  if ("refused" in match)
    return {
      refused: match.refused,
      cause: [match.cause, ...match.steps.map(({ finding }) => finding)].join(" "),
    };
  if (match.by !== "subject") await link(write, match.user, claims, match.by);
  return match.user;
}

/**
 * With the token of a one-time link, the identity is linked to that link's user. The session starts
 * with no active role.
 */
export function signInByProvider(
  store: Store,
  claims: Claims,
  linkToken?: string,
): Promise<{ token: string } | RefusedSignOn> {
  return store.write(ANONYMOUS, async (write) => {
    const { provider } = await readInstallation(write.tx);
    if (provider?.issuer !== claims.iss)
      return {
        refused: "no-account",
        cause: `The issuer ${quote(claims.iss)} is not the one in the settings.`,
      };
    const user = await (linkToken
      ? invitedAccount(write, claims, linkToken)
      : matchedAccount(write, provider, claims));
    if (typeof user !== "number") return user;
    const authenticatedAt = authenticationTime(claims, write.at);
    return { token: await startSession(write, user, { ...provider, authenticatedAt }) };
  });
}

/**
 * A token for linking one's own account. Requires the password, so that someone using a borrowed
 * session can't link their own identity.
 */
export async function ownLinkToken(caller: Caller, password: string): Promise<string> {
  await checkOwnPassword(caller, password);
  return createLink(caller.store.db, caller.user.id, caller.user.id, 1);
}
