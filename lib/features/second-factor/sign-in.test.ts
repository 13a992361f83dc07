import { expect, test } from "vitest";
import { recoverAdministrator } from "@/lib/adapters/set-up/set-up";
import { issueLink, setPasswordByLink } from "@/lib/features/identity/links";
import {
  beginAuthenticator,
  factorChoices,
  finishSignIn,
  removeFactor,
  renewRecoveryCodes,
} from "@/lib/features/identity/own-factors";
import { endOtherSessions, ownSessions } from "@/lib/features/identity/own-sessions";
import { changePassword } from "@/lib/features/identity/sessions";
import { signInByProvider } from "@/lib/features/identity/single-sign-on";
import { storedSecrets } from "@/lib/features/secrets";
import { BY_PASSWORD, factorOffice } from "@/lib/testing/factor-office";
import { codeOf } from "@/lib/testing/second-factor";
import { OPERATOR, PASSWORD, trailOf } from "@/lib/testing/stores";
import { addAuthenticator } from "./authenticator";
import { factorsOf } from "./factors";
import { ATTEMPT_LIMITS } from "./limits";
import { setRequirement } from "./requirement";

const WRONG = { kind: "authenticator", code: "wrong" };
const tokenOf = ({ path }) => path.split("/").at(-1);

test("a password alone makes no caller, and the sign-in is recorded only with the factor", async () => {
  const it = await factorOffice();
  const older = await it.enter("bob");
  const { next, used, seed, codes } = await it.enrolled("bob");
  expect(await older.find()).toMatchObject({ stage: "give-factor", caller: null });
  await expect(endOtherSessions(older.caller, null)).rejects.toThrow("need a second factor");

  const session = await it.enter("bob");
  expect(await session.find()).toMatchObject({ stage: "give-factor", caller: null });
  expect((await trailOf(it)).at(-1)).toBe("bob added the authenticator app Phone");
  await expect(finishSignIn(session, used)).rejects.toThrow("has been used");
  const late = { kind: "authenticator", code: codeOf(seed, 3) };
  await expect(finishSignIn(session, late)).rejects.toThrow("not right");
  await finishSignIn(session, next);
  expect((await session.callerNow()).user.name).toBe("bob");
  expect((await trailOf(it)).at(-1)).toBe("bob signed in, with their authenticator app");

  const tables = ["second_factors", "recovery_codes", "factor_challenges", "trail_parts"];
  const stored = JSON.stringify(await Promise.all(tables.map((name) => it.sql(`table ${name}`))));
  for (const secret of [seed, codes[0], codes[0].replaceAll("-", "")])
    expect(stored).not.toContain(secret);
  expect(await storedSecrets(it.store)).toMatchObject([{ state: "current key" }]);
});

test("a code works once, when two instances get it at the same moment, and only for its owner", async () => {
  const it = await factorOffice();
  const { store: other } = await it.another();
  const { next, recovery } = await it.enrolled("ann");
  await it.enrolled("bob");
  for (const proof of [next, recovery()]) {
    await expect(it.enter("bob", proof)).rejects.toThrow("not right");
    const sessions = [await it.enter("ann"), { ...(await it.enter("ann")), store: other }];
    await Promise.allSettled(sessions.map((session) => finishSignIn(session, proof)));
    const stages = await Promise.all(sessions.map(({ stageNow }) => stageNow()));
    expect(stages.sort()).toEqual(["give-factor", "signed-in"]);
  }
  await it.enter("ann", {
    kind: "recovery-code",
    code: recovery().code.toUpperCase().replaceAll("-", " "),
  });
  expect((await trailOf(it)).at(-2)).toBe("ann used a recovery code, and has 8 left");
});

test("guesses are counted across instances and sessions, and a new password buys no more", async () => {
  const it = await factorOffice();
  const { store: other } = await it.another();
  const { next, recovery } = await it.enrolled("ann");
  const [short, long] = ATTEMPT_LIMITS;
  const session = await it.enter("ann");
  async function guessesLookedAt() {
    const guess = (_, i) => finishSignIn({ ...session, store: i % 2 ? other : it.store }, WRONG);
    const answers = await Promise.allSettled(Array.from({ length: short.attempts + 3 }, guess));
    await it.sql(
      `update sign_in_attempts set window_ends_at = now() where key like '% ${short.minutes}'`,
    );
    return answers.filter(({ reason }) => reason.message.includes("not right")).length;
  }
  const rounds = [];
  for (let round = 0; round < 5; round++) rounds.push(await guessesLookedAt());
  expect(rounds).toEqual([...Array(long.attempts / short.attempts).fill(short.attempts), 0]);

  const link = await issueLink(it.store, it.root, it.userId("ann"));
  await setPasswordByLink(it.store, tokenOf(link), PASSWORD);
  await expect(it.enter("ann", next)).rejects.toThrow("too many attempts");
  expect(await (await it.enter("ann", recovery())).stageNow()).toBe("signed-in");
});

test("no link or provider skips a factor, and only recovery on the server clears it", async () => {
  const it = await factorOffice();
  const { recovery } = await it.enrolled("root");
  await setRequirement(it.store, it.root, "everyone");
  const link = async () => tokenOf(await issueLink(it.store, OPERATOR, it.userId("root")));
  await setPasswordByLink(it.store, await link(), PASSWORD);
  expect((await it.enter("root")).stage).toBe("give-factor");

  const provider = { name: "Okta", issuer: "i", clientId: "c", clientSecret: "s", idClaim: "sub" };
  await it.sql("update installation set provider = $1", provider);
  const claims = { iss: "i", sub: "s", amr: ["mfa"] };
  const session = await it.sessionOf(
    (await signInByProvider(it.store, claims, await link())).token,
  );
  expect(session.stage).toBe("give-factor");
  await finishSignIn(session, recovery());
  expect((await trailOf(it)).at(-1)).toBe("root signed in through Okta, with their recovery code");

  const waiting = await it.enter("root");
  const recovered = await recoverAdministrator(it.store, OPERATOR, "root");
  expect(await trailOf(it)).toContain("Reset the second factor of root: Recovery");
  expect([await session.stageNow(), await waiting.stageNow()]).toEqual(["ended", "ended"]);
  await setPasswordByLink(it.store, tokenOf(recovered), PASSWORD);
  const again = await it.enter("root");
  expect(again.stage).toBe("add-factor");
  await it.enrol(again, { kind: "sign-in" });
  expect(await again.stageNow()).toBe("signed-in");
  await expect(it.enter("root", recovery())).rejects.toThrow("not right");
});

test("a borrowed session can't add or remove a factor, or make codes", async () => {
  const it = await factorOffice();
  const session = await it.enter("ann");
  const begin = (proof, from = session) => beginAuthenticator(from, proof);
  await expect(begin({ kind: "sign-in" })).rejects.toThrow("with your password");
  await expect(begin({ kind: "password", password: "guess" })).rejects.toThrow("not right");
  await expect(addAuthenticator(session, "Mine", "123456")).rejects.toThrow("Start again");

  // Someone else has the password, and starts to add a factor before the owner does.
  const rival = await it.enter("ann");
  const { seed } = await begin(BY_PASSWORD, rival);
  const { recovery, used } = await it.enrol(session);
  await expect(addAuthenticator(rival, "Mine", codeOf(seed))).rejects.toThrow("another step");
  await expect(begin(BY_PASSWORD, rival)).rejects.toThrow("another step");

  await expect(begin(BY_PASSWORD)).rejects.toThrow("with your second factor");
  const [{ id }] = await factorsOf(it.store.db, it.userId("ann"));
  await expect(removeFactor(session, id, used)).rejects.toThrow("has been used");
  await expect(renewRecoveryCodes(session, WRONG)).rejects.toThrow("not right");

  const [code] = await renewRecoveryCodes(session, recovery());
  await expect(removeFactor(session, id, recovery())).rejects.toThrow("not right");
  const bob = await it.enrolled("bob");
  await expect(removeFactor(bob.session, id, bob.next)).rejects.toThrow("no such factor");
  await removeFactor(session, id, { kind: "recovery-code", code });
  expect((await trailOf(it)).at(-1)).toBe("ann removed the authenticator app Phone");
  expect([await session.stageNow(), await rival.stageNow()]).toEqual(["signed-in", "ended"]);
  expect(await it.sql("select from recovery_codes where user_id = $1", it.userId("ann"))).toEqual(
    [],
  );
});

test("a mistyped code can be tried again, until the offer expires", async () => {
  const it = await factorOffice();
  const session = await it.enter("ann");
  const { seed } = await beginAuthenticator(session, BY_PASSWORD);
  await expect(addAuthenticator(session, "Phone", "12345")).rejects.toThrow("not right");
  await expect(addAuthenticator(session, " ", codeOf(seed))).rejects.toThrow("name is empty");
  await it.sql("update factor_challenges set expires_at = now() - interval '1 second'");
  await expect(addAuthenticator(session, "Phone", codeOf(seed))).rejects.toThrow("took too long");
});

test("without a password, the proof for a first factor is a recent sign-in at the provider", async () => {
  const it = await factorOffice();
  const provider = { name: "Okta", issuer: "i", clientId: "c", clientSecret: "s", idClaim: "sub" };
  await it.sql("update installation set provider = $1, allows_passwords = false", provider);
  await it.sql("insert into identities values ('i', 's', $1)", it.userId("ann"));
  const enter = async (claims) =>
    it.sessionOf((await signInByProvider(it.store, { iss: "i", sub: "s", ...claims })).token);
  const silent = await enter({ auth_time: Date.now() / 1000 - 3600 });
  expect((await factorChoices(silent)).needs).toBe("new-sign-in");
  for (const proof of [{ kind: "sign-in" }, BY_PASSWORD])
    await expect(beginAuthenticator(silent, proof)).rejects.toThrow("Sign in again");
  const old = await enter({ auth_time: 1e300 });
  await it.sql("update console_sessions set started_at = now() - interval '11 minutes'");
  await expect(beginAuthenticator(old, { kind: "sign-in" })).rejects.toThrow("Sign in again");
  expect((await it.enrol(await enter({}), { kind: "sign-in" })).codes).toHaveLength(10);
});

test("people see and end their own sessions, and nobody else's", async () => {
  const it = await factorOffice();
  const { session, next } = await it.enrolled("ann");
  const [second, waiting, bob] = [
    await it.enter("ann", next),
    await it.enter("ann"),
    await it.enter("bob"),
  ];
  const caller = await session.callerNow();
  expect(await ownSessions(caller)).toMatchObject([
    { handle: session.sessionKey, isCurrent: true },
    { handle: waiting.sessionKey, awaitsFactor: true },
    { handle: second.sessionKey, awaitsFactor: false },
  ]);
  expect(await endOtherSessions(caller, bob.sessionKey)).toBe(0);
  expect(await endOtherSessions(caller, second.sessionKey)).toBe(1);
  expect(await endOtherSessions(caller, null)).toBe(1);
  await changePassword(caller, PASSWORD, "another long password");
  const stages = await Promise.all([session, second, waiting, bob].map((each) => each.stageNow()));
  expect(stages).toEqual(["signed-in", "ended", "ended", "signed-in"]);
});
