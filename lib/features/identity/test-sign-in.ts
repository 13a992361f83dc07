// A test sign-in only reports what would happen. Its state is stored in the administrator's
// session; it links no account and starts no session.
import { eq } from "drizzle-orm";
import { generators } from "openid-client";
import { consoleSessions } from "@/db/schema/sign-in";
import type { Provider } from "@/db/schema/sign-in";
import { newToken } from "@/lib/base/tokens";
import { refuse } from "@/lib/engine/model/refusal";
import { authorize } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { readInstallation } from "@/lib/store/installation";
import { mergeClaims } from "./claims";
import type { ClaimSet, ReceivedClaims } from "./claims";
import { clientFor, receiveClaims, SCOPE } from "./code-flow";
import type { Callback, Checks } from "./code-flow";
import { discover } from "./discovery";
import { matchAccount } from "./match-account";
import type { Match } from "./match-account";
import { withSecretDecrypted } from "./provider-secret";

/**
 * A real sign-in's state never contains a dot, so a test's callback can't be mistaken for a real
 * one, however late it arrives.
 */
const STATE_PREFIX = "test.";

/** These tie the token to one request, and say nothing of the person. */
const NOT_SHOWN = ["nonce", "at_hash", "c_hash", "s_hash"];

type FinishedTest =
  | { readonly stage: "failed"; readonly cause: string }
  | { readonly stage: "received"; readonly received: ReceivedClaims };

/** This shape is stored, for as long as the session lasts. */
type StoredTest = { readonly issuer: string } & (
  FinishedTest | { readonly stage: "started"; readonly checks: Checks }
);

export type TestReport =
  | { readonly stage: "started" }
  | Extract<FinishedTest, { stage: "failed" }>
  | (Extract<FinishedTest, { stage: "received" }> & { readonly match: Match });

export function isTestCallback({ state }: Callback): boolean {
  return state?.startsWith(STATE_PREFIX) ?? false;
}

/** Ignores a stored test that was made with another issuer. */
async function load({
  store,
  policy,
  actor,
  at,
  sessionKey,
}: Caller): Promise<{ provider: Provider | null; test?: StoredTest }> {
  authorize(policy, actor, "rolebook:manage-settings", at);
  const { provider } = await readInstallation(store.db);
  const [session] = await store.db
    .select()
    .from(consoleSessions)
    .where(eq(consoleSessions.tokenHash, sessionKey));
  const test = session?.signInTest as StoredTest | null | undefined;
  return test && test.issuer === provider?.issuer ? { provider, test } : { provider };
}

async function save({ store, sessionKey }: Caller, signInTest: StoredTest): Promise<void> {
  await store.db
    .update(consoleSessions)
    .set({ signInTest })
    .where(eq(consoleSessions.tokenHash, sessionKey));
}

/** Returns the address at the provider to go to. */
export async function startTestSignIn(caller: Caller): Promise<string> {
  const provider = (await load(caller)).provider ?? refuse("invalid", "Connect a provider first.");
  const checks = { state: STATE_PREFIX + newToken(), nonce: newToken(), code_verifier: newToken() };
  const address = clientFor(provider, await discover(provider.issuer)).authorizationUrl({
    scope: SCOPE,
    state: checks.state,
    nonce: checks.nonce,
    code_challenge: generators.codeChallenge(checks.code_verifier),
    code_challenge_method: "S256",
    // Forces a new sign-in, so that an identity other than the administrator's own can be tested.
    prompt: "login",
  });
  // The browser is sent there by a script, which would also run a `javascript:` address.
  if (!/^https?:\/\//i.test(address))
    refuse("invalid", "The provider's authorization_endpoint is not a web address.");
  await save(caller, { issuer: provider.issuer, stage: "started", checks });
  return address;
}

/** A callback that this session is not waiting for changes nothing. */
export async function finishTestSignIn(caller: Caller, callback: Callback): Promise<void> {
  const { provider, test } = await load(caller);
  if (!provider || test?.stage !== "started" || test.checks.state !== callback.state) return;
  const finished = await discover(provider.issuer)
    .then((metadata) =>
      receiveClaims(
        withSecretDecrypted(caller.store.secretKeys, provider),
        metadata,
        callback,
        test.checks,
      ),
    )
    .then(
      (received): FinishedTest => ({ stage: "received", received }),
      (error: Error): FinishedTest => ({ stage: "failed", cause: error.message }),
    );
  await save(caller, { issuer: provider.issuer, ...finished });
}

/**
 * The account is matched again on each read, so that fixing an account shows without another visit
 * to the provider.
 */
export async function readTestSignIn(caller: Caller): Promise<TestReport | null> {
  const { provider, test } = await load(caller);
  if (!provider || !test) return null;
  if (test.stage === "started") return { stage: "started" };
  if (test.stage === "failed") return { stage: "failed", cause: test.cause };
  const { received } = test;
  const match = await matchAccount(caller.store.db, caller.policy, provider, mergeClaims(received));
  return { stage: "received", received, match };
}

export function claimsAsText(claims: ClaimSet): [name: string, value: string][] {
  return Object.entries(claims)
    .filter(([name]) => !NOT_SHOWN.includes(name))
    .map(([name, value]) => [name, JSON.stringify(value)]);
}
