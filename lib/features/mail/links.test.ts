import { expect, test } from "vitest";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { setFourEyes } from "@/lib/features/approvals/four-eyes";
import { issueLink, setPasswordByLink, userOfLink } from "@/lib/features/identity/links";
import { signIn } from "@/lib/features/identity/sessions";
import { signInMethodsInWords } from "@/lib/features/identity/sign-in-methods";
import { signInByProvider } from "@/lib/features/identity/single-sign-on";
import { factorOffice } from "@/lib/testing/factor-office";
import { CONSOLE_URL, mailRunner, mailStore, withMail } from "@/lib/testing/mail";
import { refusal } from "@/lib/testing/smtp";
import { givePassword, PASSWORD } from "@/lib/testing/stores";
import { inviteAuditorByMail, mailLink, mailOffer } from "./invitations";
import { RESETS_PER_ACCOUNT, RESETS_PER_ADDRESS } from "./limits";
import { askForReset, confirmAddress } from "./resets";
import { turnMailOff } from "./settings";
import { mailStatus } from "./status";

const NEW_PASSWORD = "a new long password";
const NO_LINK = "Your Rolebook password can't be reset by mail";

const tokenIn = ({ links }) => links[0].replace(`${CONSOLE_URL}/welcome/`, "");

async function people() {
  const it = await mailStore(["ann", "bob", "new"]);
  const { store, deliver, smtp, sql } = it;
  for (const name of ["ann", "bob"]) await givePassword(it, name);
  await it.save();
  return {
    ...it,
    works: async (token) => (await userOfLink(store.db, await it.policy(), token)) !== undefined,
    /** Asks for a reset, and returns the one message that follows. */
    async reset(name) {
      await deliver();
      smtp.messages = [];
      await sql("delete from sign_in_attempts");
      await askForReset(store, name, "192.0.2.1");
      await deliver();
      expect(smtp.messages).toHaveLength(1);
      return smtp.messages.pop();
    },
  };
}

test("an invitation's token is made when it is sent, and is stored nowhere", async () => {
  const { store, root, id, deliver, inbox, smtp, sql, works } = await people();
  const refused = [];
  smtp.onMessage = (message) => refused.push(message) && refusal(451, `Later: ${message.links}`);
  await mailLink(store, root, await id("new"), "new@example.com");
  await deliver();
  expect(await mailStatus(store.db)).toMatchObject({
    links: 1,
    retrying: 1,
    failures: [{ cause: "The server refused the message. It said: 451", isFinal: false }],
  });
  const tables = ["rolebook_queue.job", "one_time_links", "mail_failures", "trail_parts"];
  const stored = JSON.stringify(await Promise.all(tables.map((table) => sql(`table ${table}`))));
  for (const message of refused) expect(stored).not.toContain(tokenIn(message));

  smtp.onMessage = () => undefined;
  await deliver();
  const [message] = inbox("new");
  expect(message.subject).toBe("You are invited to Rolebook");
  expect(await mailStatus(store.db)).toMatchObject({ links: 0, retrying: 0, failures: [] });
  expect(await works(tokenIn(refused[0]))).toBe(false);
  await setPasswordByLink(store, tokenIn(message), NEW_PASSWORD);
  expect(await works(tokenIn(message))).toBe(false);
  expect(await signInMethodsInWords(store.db, await id("new"))).toContain(
    "It was mailed to new@example.com, so whoever chose or runs the mail server could read it.",
  );
});

test("a waiting link is not sent once it is replaced, or its user has changed", async () => {
  const { store, root, id, deliver, smtp, commit } = await people();
  for (const name of ["ann", "bob", "new"])
    await mailLink(store, root, await id(name), `${name}@example.com`);
  await issueLink(store, root, await id("ann"));
  await commit(
    { op: "addUser", user: "bob", email: "eve@example.com" },
    { op: "addUser", user: "new", enabled: false },
  );
  await deliver();
  expect(smtp.messages).toEqual([]);
  expect((await mailStatus(store.db)).links).toBe(0);
  await expect(mailLink(store, root, await id("bob"), "bob@example.com")).rejects.toThrow(
    "has another address",
  );
});

test("an auditor is added and mailed, or neither", async () => {
  const { store, root, deliver, inbox, policy, works } = await people();
  const invitation = { user: "aud", displayName: "", email: "", role: { until: null } };
  await expect(inviteAuditorByMail(store, root, invitation)).rejects.toThrow("no email address");
  expect((await policy()).users.named("aud")).toBeUndefined();
  await inviteAuditorByMail(store, root, { ...invitation, email: "aud@example.com" });
  await deliver();
  expect(await works(tokenIn(inbox("aud")[0]))).toBe(true);
});

test("a reset sets a password and no more, and its owner is told", async () => {
  const { store, reset, works, sql, deliver, inbox, root, id } = await people();
  const { path } = await issueLink(store, root, await id("ann"));
  const token = tokenIn(await reset("ANN@example.com"));
  // A stranger's request must not spoil the link that an administrator gave.
  expect(await works(path.split("/").at(-1))).toBe(true);

  await sql("update installation set provider = $1", { name: "Okta", issuer: "https://idp" });
  expect(await signInByProvider(store, { iss: "https://idp", sub: "eve" }, token)).toMatchObject({
    refused: "dead-link",
  });
  await sql("update installation set allows_passwords = false");
  await expect(setPasswordByLink(store, token, NEW_PASSWORD)).rejects.toThrow("has been used");
  await expect(askForReset(store, "ann", "192.0.2.1")).rejects.toThrow("not reset by mail");
  await sql("update installation set allows_passwords = true");

  await setPasswordByLink(store, token, NEW_PASSWORD);
  expect(await sql("table console_sessions")).toEqual([]);
  expect(await sql("select from passwords where spared_until is not null")).toEqual([]);
  expect(await signIn(store, { name: "ann" }, NEW_PASSWORD)).toHaveProperty("token");
  await deliver();
  expect(inbox("ann")).toMatchObject([{ subject: "Your password was set" }]);

  const another = tokenIn(await reset("ann"));
  await turnMailOff(store, root);
  expect(await works(another)).toBe(false);
  await expect(askForReset(store, "ann", "192.0.2.1")).rejects.toThrow("not reset by mail");
});

test("a new second factor is announced, and a reset does not skip it", async () => {
  const it = await withMail(await factorOffice());
  const { store, commit, save, enrolled, sessionOf, deliver, inbox } = it;
  await commit({ op: "addUser", user: "bob", email: "bob@example.com" });
  await save();
  const { session } = await enrolled("bob");
  await confirmAddress(await session.callerNow(), "bob@example.com", PASSWORD);
  await deliver();
  expect(inbox("bob")[0].text).toContain("The authenticator app “Phone” was added to your account");

  await askForReset(store, "bob", "192.0.2.1");
  await deliver();
  await setPasswordByLink(store, tokenIn(inbox("bob")[0]), NEW_PASSWORD);
  const { token } = await signIn(store, { name: "bob" }, NEW_PASSWORD);
  expect(await sessionOf(token)).toMatchObject({ stage: "give-factor", caller: null });
});

test("asking runs the same statements whether or not the account exists, and is throttled", async () => {
  const it = await people();
  const { store, deliver, smtp, sql, commit } = it;
  await commit({ op: "addUser", user: "bob", enabled: false });
  await store.current();
  let statements = [];
  const watched = new Set();
  store.db.$client.on("acquire", (client) => {
    if (watched.has(client)) return;
    watched.add(client);
    const query = client.query.bind(client);
    client.query = (statement, ...rest) => {
      statements.push(statement.text ?? statement);
      return query(statement, ...rest);
    };
  });
  const runs = [];
  for (const name of ["ann", "nobody at all", "bob", "nobody@example.com"]) {
    statements = [];
    expect(await askForReset(store, name, "192.0.2.1")).toBeUndefined();
    runs.push(statements);
  }
  expect(runs[0].length).toBeGreaterThan(5);
  expect(runs).toEqual(runs.map(() => runs[0]));
  expect(JSON.stringify(await sql("table rolebook_queue.job"))).not.toContain("nobody");

  const second = await it.another();
  for (let asked = runs.length; asked < RESETS_PER_ADDRESS; asked++)
    await askForReset(second.store, asked % 2 ? "ann" : "ann@example.com", "192.0.2.1");
  for (const name of ["ann", "nobody"])
    await expect(askForReset(store, name, "192.0.2.1")).rejects.toThrow("too many requests");
  await Promise.all([deliver(), mailRunner(second.store).runner.runDue()]);
  await deliver();
  expect(smtp.messages.map(({ recipients }) => recipients[0])).toEqual(
    Array(RESETS_PER_ACCOUNT).fill("ann@example.com"),
  );
});

test("changing someone's address gets nobody a link to their account", async () => {
  const { store, reset, commit, as, works, root, id, policy } = await people();
  const sent = tokenIn(await reset("ann"));
  await commit({ op: "addUser", user: "ann", email: "eve@example.com" });
  expect(await works(sent)).toBe(false);
  expect(await reset("ann")).toMatchObject({ subject: NO_LINK, links: [] });
  // Nor does a reset give a password to an account that has none.
  expect(await reset("new")).toMatchObject({ subject: NO_LINK, links: [] });

  const ann = await as("ann");
  await expect(confirmAddress(ann, "eve@example.com", "a guess")).rejects.toThrow("not right");
  await expect(confirmAddress(ann, "ann@example.com", PASSWORD)).rejects.toThrow("has changed");
  await confirmAddress(ann, "eve@example.com", PASSWORD);
  expect(await works(tokenIn(await reset("ann")))).toBe(true);
  // Whoever confirmed it may be the very person whom a new link is to shut out.
  const { path } = await issueLink(store, root, await id("ann"));
  await setPasswordByLink(store, path.split("/").at(-1), PASSWORD);
  expect((await reset("ann")).subject).toBe(NO_LINK);

  // The address of a protected account needs confirming even if it has never changed.
  const early = tokenIn(await reset("bob"));
  await commit(
    { op: "addRole", role: "Payer" },
    { op: "setRoleOwner", role: "Payer", owner: "bob" },
  );
  expect(await works(early)).toBe(false);
  expect((await reset("bob")).subject).toBe(NO_LINK);
  const offer = async () => mailOffer(store.db, await policy(), (await as("bob")).user);
  expect(await offer()).toEqual({ address: "bob@example.com", isDoubtful: true });
  await confirmAddress(await as("bob"), "bob@example.com", PASSWORD);
  expect(await works(tokenIn(await reset("bob")))).toBe(true);
  expect((await offer()).isDoubtful).toBe(false);
});

test("choosing the mail server gets round neither four eyes nor leaving", async () => {
  const { store, reset, commit, as, actor, works, root, id, save } = await people();
  await commit({ op: "assignUser", user: "bob", role: ADMINISTRATOR });
  await confirmAddress(await as("root"), "root@example.com", PASSWORD);
  const bob = await actor("bob", ADMINISTRATOR);
  await save({}, bob);
  expect(await works(tokenIn(await reset("root")))).toBe(true);

  await commit({ op: "deassignUser", user: "bob", role: ADMINISTRATOR });
  expect((await reset("root")).subject).toBe(NO_LINK);
  expect(await works(tokenIn(await reset("ann")))).toBe(true);
  await save();
  const sent = tokenIn(await reset("root"));
  expect(await works(sent)).toBe(true);

  await commit({ op: "assignUser", user: "bob", role: ADMINISTRATOR });
  await setFourEyes(store, root, true);
  expect(await works(sent)).toBe(false);
  expect((await reset("root")).subject).toBe(NO_LINK);
  for (const name of ["root", "bob"])
    await expect(mailLink(store, root, await id(name), `${name}@example.com`)).rejects.toThrow(
      "Under four eyes no link is mailed",
    );
});
