// An installation for the tests of second factors, where everyone signs in for real.
import { hashToken } from "@/lib/base/tokens";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { role, user } from "@/lib/engine/testing/desk";
import { activateOnlyRole } from "@/lib/features/identity/only-role";
import { beginAuthenticator, finishSignIn } from "@/lib/features/identity/own-factors";
import { findSession, signIn } from "@/lib/features/identity/sessions";
import { addAuthenticator } from "@/lib/features/second-factor/authenticator";
import { codeOf } from "./second-factor";
import { PASSWORD, setUpStore } from "./stores";

export const CONSOLE = "https://rolebook.example.com";
export const BY_PASSWORD = { kind: "password", password: PASSWORD };

export async function factorOffice() {
  const it = await setUpStore();
  await it.commit(
    role("Payer", ["pay"]),
    role("Boss", ["sign"], ["Payer"]),
    role("Reader", ["read"]),
    user("ann", "Boss", "Reader"),
    user("bob", "Payer"),
    user("sue", ADMINISTRATOR),
  );
  await it.sql(`insert into passwords select id, (select hash from passwords) from users
    where name in ('ann', 'bob', 'sue')`);
  const { users, roles } = await it.policy();

  async function sessionOf(token) {
    const find = () => findSession(it.store, hashToken(token));
    return {
      ...(await find()),
      url: CONSOLE,
      find,
      stageNow: async () => (await find())?.stage ?? "ended",
      callerNow: async () => (await find()).caller,
    };
  }

  /** Gives the password, and then the proof if there is one. */
  async function enter(name, proof = undefined) {
    const { token } = await signIn(it.store, { name }, PASSWORD);
    await activateOnlyRole(it.store, token);
    const session = await sessionOf(token);
    if (proof) await finishSignIn(session, proof);
    return session;
  }

  /** Adds an authenticator app. `recovery()` gives the next unused recovery code. */
  async function enrol(session, proof = BY_PASSWORD) {
    const { seed } = await beginAuthenticator(session, proof);
    const used = codeOf(seed);
    const codes = await addAuthenticator(session, "Phone", used);
    const unused = [...codes];
    return {
      session,
      seed,
      codes,
      used: { kind: "authenticator", code: used },
      next: { kind: "authenticator", code: codeOf(seed, 1) },
      recovery: () => ({ kind: "recovery-code", code: unused.shift() }),
    };
  }

  return {
    ...it,
    sessionOf,
    enter,
    enrol,
    enrolled: async (name) => enrol(await enter(name)),
    userId: (name) => users.named(name).id,
    roleId: (name) => roles.named(name).id,
  };
}
