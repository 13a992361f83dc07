// The settings of sign-in. They are in the database, so that every instance has the same.
import { eq } from "drizzle-orm";
import { z } from "zod";
import { causeOf } from "../../db/connection";
import { consoleSessions, identities, installation } from "../../db/schema/sign-in";
import type { Id } from "../engine/model";
import { cleanName, quote } from "../engine/names";
import { refuse } from "../engine/refusal";
import { authorize } from "../store/actor";
import type { Actor } from "../store/actor";
import { lastingAdministrators } from "../store/guards";
import { readInstallation, usersWhoCanSignIn } from "../store/installation";
import type { Store, Turn } from "../store/store";
import { appendEvent } from "../trail/append";
import { whySecondPerson } from "./protected-accounts";

/** An OpenID Connect provider. This shape is stored. */
export const providerSchema = z.object({
  name: z.string(),
  issuer: z.string(),
  clientId: z.string(),
  clientSecret: z.string(),
  /** The claim that holds what the directory sends as `externalId`. */
  idClaim: z.string(),
});
export type Provider = z.infer<typeof providerSchema>;

const needs = "rolebook:manage-settings";
const LOOPBACK = ["localhost", "127.0.0.1", "[::1]"];

export function discoveryUrl(issuer: string): string {
  return `${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`;
}

/** The issuer as the provider itself spells it, since tokens are matched against that exactly. */
async function discoverIssuer(typed: string): Promise<string> {
  const url = URL.canParse(typed) ? new URL(typed) : null;
  const isSafe = url?.protocol === "https:" || (url?.protocol === "http:" && LOOPBACK.includes(url.hostname));
  if (!isSafe || url.search || url.hash || url.username || url.password)
    refuse("invalid", "The issuer must be an address such as https://login.example.com, with no query.");
  const address = discoveryUrl(typed);
  const response = await fetch(address, { signal: AbortSignal.timeout(10_000), redirect: "error" }).catch(
    (error: Error) => refuse("invalid", `${address} can't be reached: ${causeOf(error.cause ?? error).message}.`),
  );
  const document = z.object({ issuer: z.string() }).safeParse(await response.json().catch(() => null));
  if (!response.ok || !document.success)
    return refuse("invalid", `${address} answered ${response.status}, and not with an OpenID configuration.`);
  const { issuer } = document.data;
  if (discoveryUrl(issuer) === address) return issuer;
  return refuse("invalid", `The provider calls itself ${quote(issuer)}. Give that as the issuer.`);
}

async function keepAWayIn({ tx, policy, at }: Turn): Promise<void> {
  if ((await usersWhoCanSignIn(tx, lastingAdministrators(policy, at))).size > 0) return;
  refuse(
    "last-administrator",
    "No administrator could sign in afterwards. Link your own account to the provider, or keep passwords on.",
  );
}

/** Null disconnects it. An empty secret keeps the stored one, but never for another issuer or client. */
export async function setProvider(store: Store, actor: Actor, typed: Provider | null): Promise<void> {
  authorize((await store.current()).policy, actor, needs, Date.now());
  const wanted = typed && {
    name: cleanName(typed.name, "provider's name"),
    clientId: cleanName(typed.clientId, "client id"),
    idClaim: cleanName(typed.idClaim, "claim"),
    clientSecret: typed.clientSecret.trim(),
    issuer: await discoverIssuer(cleanName(typed.issuer, "issuer")),
  };
  if (/[\p{Cc}\p{Cs}]/u.test(wanted?.clientSecret ?? ""))
    refuse("invalid", "The client secret contains a control character.");
  await store.write(async (turn) => {
    authorize(turn.policy, actor, needs, turn.at);
    const { provider: old, fourEyes } = await readInstallation(turn.tx);
    const isSameClient = old?.issuer === wanted?.issuer && old?.clientId === wanted?.clientId;
    if (fourEyes && !(isSameClient && old?.idClaim === wanted?.idClaim))
      refuse(
        "forbidden",
        "Whoever chooses the provider could sign in as anyone, so four eyes must be turned off first.",
      );
    const secretOf = ({ clientSecret }: Provider): string =>
      clientSecret || (isSameClient && old?.clientSecret) || refuse("invalid", "The client secret is empty.");
    await turn.tx.update(installation).set({ provider: wanted && { ...wanted, clientSecret: secretOf(wanted) } });
    await keepAWayIn(turn);
    const what = wanted
      ? `Set single sign-on to ${wanted.issuer}, as the client ${wanted.clientId}`
      : "Turned single sign-on off";
    await appendEvent(turn, actor, "settings-changed", null, what);
  });
}

export function allowPasswords(store: Store, actor: Actor, allowsPasswords: boolean): Promise<void> {
  return store.write(async (turn) => {
    authorize(turn.policy, actor, needs, turn.at);
    await turn.tx.update(installation).set({ allowsPasswords });
    if (!allowsPasswords) await keepAWayIn(turn);
    await appendEvent(
      turn,
      actor,
      "settings-changed",
      null,
      `Turned password sign-in ${allowsPasswords ? "on" : "off"}`,
    );
  });
}

/** Their sessions end too, in case the wrong person was let in. */
export function unlinkAccount(store: Store, actor: Actor, user: Id): Promise<void> {
  return store.write(async (turn) => {
    authorize(turn.policy, actor, "rolebook:manage-sign-in", turn.at);
    const duty = "user" in actor && (await whySecondPerson(turn.tx, turn.policy, actor.user, user));
    if (duty) {
      refuse(
        "forbidden",
        `${quote(turn.policy.users.get(user).name)} ${duty}, so under four eyes one administrator can't change how they sign in. ` +
          "If the wrong person is in the account, disable it, or end the appointment and then unlink it.",
      );
    }
    if (!(await turn.tx.delete(identities).where(eq(identities.user, user))).rowCount) return;
    await keepAWayIn(turn);
    await turn.tx.delete(consoleSessions).where(eq(consoleSessions.user, user));
    await appendEvent(turn, actor, "account-unlinked", user);
  });
}
