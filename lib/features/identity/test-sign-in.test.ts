import { expect, onTestFinished, test } from "vitest";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { startScriptedProvider } from "@/lib/testing/scripted-provider";
import { PASSWORD, setUpStore } from "@/lib/testing/stores";
import { setProvider } from "./provider";
import { activateRoles, findCaller, signIn } from "./sessions";
import { finishTestSignIn, isTestCallback, readTestSignIn, startTestSignIn } from "./test-sign-in";

async function settings() {
  const it = await setUpStore();
  await it.commit({ op: "addUser", user: "kim", email: "kim@example.com" });
  const { provider, script, stop } = await startScriptedProvider();
  onTestFinished(stop);
  await setProvider(it.store, it.root, provider);
  async function session(roles = it.root.roles) {
    const { token } = await signIn(it.store, { name: "root" }, PASSWORD);
    await activateRoles(await findCaller(it.store, token), roles);
    return () => findCaller(it.store, token);
  }
  const caller = await session();
  async function visitProvider() {
    const { headers } = await fetch(await startTestSignIn(await caller()), { redirect: "manual" });
    return Object.fromEntries(new URL(headers.get("location")).searchParams);
  }
  return {
    ...it,
    script,
    session,
    caller,
    visitProvider,
    report: async () => readTestSignIn(await caller()),
  };
}

test("a test says whom the claims would let in, and links nobody and starts no session", async () => {
  const { script, caller, visitProvider, report, sql, commit, actor } = await settings();
  const written = () =>
    Promise.all(
      ["table identities", "select token_hash from console_sessions", "table head"].map((text) =>
        sql(text),
      ),
    );
  const before = await written();
  script.claims = { sub: "k", email: "kim@example.com", name: "\0\ud800" };
  script.userInfo = { email: "kim@example.com", email_verified: true };
  const callback = await visitProvider();
  expect(isTestCallback(callback)).toBe(true);
  await finishTestSignIn(await caller(), callback);
  expect(await report()).toMatchObject({
    received: { idToken: script.claims, userInfo: script.userInfo },
    match: { user: (await actor("kim")).user, by: "email" },
  });
  expect(await written()).toEqual(before);

  await commit({ op: "assignUser", user: "kim", role: ADMINISTRATOR });
  expect((await report()).match).toMatchObject({
    refused: "needs-link",
    cause: expect.stringContaining("own roles"),
  });
});

test("a test says why nothing matched, or why the sign-in failed", async () => {
  const { script, caller, visitProvider, report } = await settings();
  script.claims = { sub: "k", email: "kim@example.com" };
  await finishTestSignIn(await caller(), await visitProvider());
  expect((await report()).match.steps.map(({ finding }) => finding)).toEqual([
    'The subject "k" is linked to no account yet.',
    'Nobody has the externalId "k", from the claim "sub".',
    'The address "kim@example.com" is not verified. The provider does not say that it is.',
  ]);
  script.tokenAnswer = [401, { error: "invalid_client" }];
  await finishTestSignIn(await caller(), await visitProvider());
  expect(await report()).toEqual({
    stage: "failed",
    cause: expect.stringContaining("invalid_client"),
  });
});

test("a test belongs to the administrator's session that began it", async () => {
  const { caller, session, visitProvider, report } = await settings();
  const callback = await visitProvider();
  const other = await (await session())();
  await finishTestSignIn(other, callback);
  await finishTestSignIn(await caller(), { ...callback, state: "test.another" });
  expect([await readTestSignIn(other), await report()]).toEqual([null, { stage: "started" }]);
  await expect(startTestSignIn(await (await session([]))())).rejects.toThrow("does not allow");
});
