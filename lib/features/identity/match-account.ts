// Finds the account for an identity. The issuer and subject identify it; other claims are used only
// to link it the first time.
import { and, eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { directoryUsers } from "@/db/schema/directory";
import { identities } from "@/db/schema/sign-in";
import type { Provider } from "@/db/schema/sign-in";
import { quote } from "@/lib/engine/model/names";
import { isActive } from "@/lib/engine/model/types";
import type { Id, Instant, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { isSameAddress } from "./claims";
import type { Claims } from "./claims";
import { whyProtected } from "./protected-accounts";

export type Identity = typeof identities.$inferSelect;

/** One attempt to find the account, and its result. */
export interface MatchStep {
  readonly by: "subject" | "directory-id" | "email";
  readonly users: readonly Id[];
  readonly finding: string;
}

export type Match = { readonly steps: readonly MatchStep[] } & (
  | { readonly user: Id; readonly by: MatchStep["by"] }
  | { readonly refused: "no-account" | "disabled" | "needs-link"; readonly cause: string }
);

export async function identityOf(
  db: Queries,
  user: Id,
  { issuer }: Provider,
): Promise<Identity | undefined> {
  const [identity] = await db
    .select()
    .from(identities)
    .where(and(eq(identities.user, user), eq(identities.issuer, issuer)));
  return identity;
}

export async function linkedUser(db: Queries, { iss, sub }: Claims): Promise<Id | undefined> {
  const [identity] = await db
    .select()
    .from(identities)
    .where(and(eq(identities.issuer, iss), eq(identities.subject, sub)));
  return identity?.user;
}

function whoHas(policy: Policy, users: readonly Id[], what: string): string {
  const [user] = users;
  if (user === undefined) return `Nobody has ${what}.`;
  if (users.length > 1) return `${users.length} people have ${what}, so it names none of them.`;
  return `${quote(policy.users.get(user).name)} has ${what}.`;
}

async function bySubject(db: Queries, policy: Policy, claims: Claims): Promise<MatchStep> {
  const user = await linkedUser(db, claims);
  const who = user === undefined ? "no account yet" : quote(policy.users.get(user).name);
  const finding = `The subject ${quote(claims.sub)} is linked to ${who}.`;
  return { by: "subject", users: user === undefined ? [] : [user], finding };
}

async function byDirectoryId(
  db: Queries,
  policy: Policy,
  idClaim: string,
  claims: Claims,
): Promise<MatchStep> {
  const nobody = (finding: string): MatchStep => ({ by: "directory-id", users: [], finding });
  const id = Object.hasOwn(claims, idClaim) ? claims[idClaim] : undefined;
  if (id === undefined) return nobody(`The provider sent no claim ${quote(idClaim)}.`);
  if (typeof id !== "string" || id === "" || id.includes("\0"))
    return nobody(`The claim ${quote(idClaim)} holds no id.`);
  if (isSameAddress(id, claims.email) && claims.email_verified !== true)
    return nobody(`The claim ${quote(idClaim)} holds the email address, which is not verified.`);
  const listed = await db.select().from(directoryUsers).where(eq(directoryUsers.externalId, id));
  const users = listed.map(({ user }) => user);
  const finding = whoHas(
    policy,
    users,
    `the externalId ${quote(id)}, from the claim ${quote(idClaim)}`,
  );
  return { by: "directory-id", users, finding };
}

function byEmail(
  policy: Policy,
  { email, email_verified: verified }: Claims,
  at: Instant,
): MatchStep {
  const nobody = (finding: string): MatchStep => ({ by: "email", users: [], finding });
  if (typeof email !== "string" || email === "")
    return nobody("The provider sent no email address.");
  if (verified !== true) {
    const why =
      verified === undefined
        ? "The provider does not say that it is"
        : `The provider says ${JSON.stringify(verified)}, and only the boolean true counts`;
    return nobody(`The address ${quote(email)} is not verified. ${why}.`);
  }
  const hasAddress = (user: User): boolean =>
    isActive(user, at) && !user.service && isSameAddress(user.email, email);
  const users = policy.users
    .all()
    .filter(hasAddress)
    .map(({ id }) => id);
  const address = `the verified address ${quote(email)}`;
  return users.length > 0
    ? { by: "email", users, finding: whoHas(policy, users, address) }
    : nobody(`No enabled person has ${address}.`);
}

/** Writes nothing. Used by both real and test sign-ins. */
export async function matchAccount(
  db: Queries,
  policy: Policy,
  provider: Provider,
  claims: Claims,
): Promise<Match> {
  const at = Date.now();
  let step = await bySubject(db, policy, claims);
  const steps = [step];
  if (step.users.length === 0)
    steps.push((step = await byDirectoryId(db, policy, provider.idClaim, claims)));
  if (step.users.length === 0) steps.push((step = byEmail(policy, claims, at)));
  const [user] = step.users;
  if (user === undefined || step.users.length > 1)
    return { steps, refused: "no-account", cause: "No single account matches this identity." };

  const { name } = policy.users.get(user);
  if (!isActive(policy.users.get(user), at))
    return { steps, refused: "disabled", cause: `${quote(name)} is disabled.` };
  if (step.by === "subject") return { steps, user, by: step.by };
  // The directory can edit ids and email addresses. That must not let it take over a protected
  // account, or one that is already linked.
  const obstacle =
    (await whyProtected(db, policy, user)) ??
    ((await identityOf(db, user, provider)) && "is linked to another identity already");
  if (!obstacle) return { steps, user, by: step.by };
  return {
    steps,
    refused: "needs-link",
    cause: `${quote(name)} ${obstacle}, and so needs a one-time link.`,
  };
}
