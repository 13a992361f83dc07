import { expect, onTestFinished, test } from "vitest";
import { recoverAdministrator } from "@/lib/adapters/set-up/set-up";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { setFourEyes } from "@/lib/features/approvals/four-eyes";
import { directoryOf, testApi } from "@/lib/testing/api";
import { CLIENT, startProvider } from "@/lib/testing/provider";
import { givePassword, OPERATOR, PASSWORD, setUpStore, trailOf } from "@/lib/testing/stores";
import { issueLink, setPasswordByLink } from "./links";
import { allowPasswords, setProvider, unlinkAccount } from "./provider";
import { withSecretDecrypted } from "./provider-secret";
import { findCaller, signIn } from "./sessions";
import { ownLinkToken, signInByProvider } from "./single-sign-on";

const tokenOf = ({ path }) => path.split("/").at(-1);

async function withProvider() {
  const it = await testApi(
    [{ op: "addUser", user: "kim", email: "Kim@example.com" }],
    await setUpStore(),
  );
  const { issuer, stop } = await startProvider(it.origin);
  onTestFinished(stop);
  const provider = { name: "Test", issuer, idClaim: "sub", ...CLIENT };
  await setProvider(it.store, it.root, { ...provider, issuer: `${issuer}/` });
  async function enter(claims, link) {
    const { token, refused } = await signInByProvider(it.store, { iss: issuer, ...claims }, link);
    return refused ?? (await findCaller(it.store, token)).user.name;
  }
  const linkRoot = async () =>
    enter({ sub: "r" }, await ownLinkToken(await it.caller(it.root), PASSWORD));
  return {
    ...it,
    ...directoryOf(await it.keyed("okta", "provisioner")),
    provider,
    enter,
    linkRoot,
  };
}

test("only a verified address finds an account, and only the first time", async () => {
  const { enter, commit } = await withProvider();
  for (const email_verified of [undefined, false, "true", "false"])
    expect(await enter({ sub: "1", email: "kim@example.com", email_verified })).toBe("no-account");
  expect(await enter({ sub: "1", email: "\u212Aim@example.com", email_verified: true })).toBe(
    "no-account",
  );
  expect(await enter({ sub: "1", email: "kim@example.com", email_verified: true })).toBe("kim");

  await commit({ op: "addUser", user: "lee", email: "lee@example.com" });
  expect(await enter({ sub: "1", email: "lee@example.com", email_verified: true })).toBe("kim");
  expect(await enter({ sub: "2", email: "kim@example.com", email_verified: true })).toBe(
    "needs-link",
  );
  expect(await enter({ sub: "1", iss: "https://other.example.com" })).toBe("no-account");
  await commit({ op: "addUser", user: "twin", email: "lee@example.com" });
  expect(await enter({ sub: "3", email: "lee@example.com", email_verified: true })).toBe(
    "no-account",
  );
});

test("the directory's id finds a provisioned account, but never an administrator's", async () => {
  const { enter, addUser, patch, root, setActive } = await withProvider();
  const ann = await addUser("ann", { externalId: "00u1" });
  expect(await enter({ sub: "00U1" })).toBe("no-account");
  expect(await enter({ sub: "00u1" })).toBe("ann");
  await setActive(ann, false);
  expect(await enter({ sub: "00u1" })).toBe("disabled");
  await patch(`Users/${root.user}`, {
    op: "add",
    value: { externalId: "evil", emails: [{ value: "evil@example.com" }] },
  });
  expect(await enter({ sub: "evil" })).toBe("needs-link");
  expect(await enter({ sub: "x", email: "evil@example.com", email_verified: true })).toBe(
    "needs-link",
  );
});

test("a one-time link links an account once, and takes no identity from another", async () => {
  const { enter, store, root, policy, linkRoot, caller } = await withProvider();
  await expect(ownLinkToken(await caller(root), "wrong")).rejects.toThrow("not right");
  expect(await linkRoot()).toBe("root");
  const kim = (await policy()).users.named("kim").id;
  const link = tokenOf(await issueLink(store, root, kim));
  expect([
    await enter({ sub: "r" }, link),
    await enter({ sub: "k" }, link),
    await enter({ sub: "z" }, link),
  ]).toEqual(["taken", "kim", "dead-link"]);
  await unlinkAccount(store, root, kim);
  expect(await enter({ sub: "k" })).toBe("no-account");
});

test("passwords go off only while an administrator has another way in, and recovery still works", async () => {
  const it = await withProvider();
  const { store, root } = it;
  await expect(allowPasswords(store, root, false)).rejects.toThrow(
    "No administrator could sign in",
  );
  await it.linkRoot();
  await it.commit({ op: "assignUser", user: "kim", role: ADMINISTRATOR });
  await givePassword(it, "kim");
  await allowPasswords(store, root, false);
  expect(await signIn(store, { name: "root" }, PASSWORD)).toEqual({ refused: "wrong" });
  await expect(givePassword(it, "kim")).rejects.toThrow("turned off");
  await expect(setProvider(store, root, null)).rejects.toThrow("No administrator could sign in");
  await expect(unlinkAccount(store, root, root.user)).rejects.toThrow(
    "No administrator could sign in",
  );
  await expect(it.commit({ op: "offboardUser", user: "root" })).rejects.toThrow("Nobody but");

  await setPasswordByLink(
    store,
    tokenOf(await recoverAdministrator(store, OPERATOR, "kim")),
    PASSWORD,
  );
  expect(await signIn(store, { name: "kim" }, PASSWORD)).toHaveProperty("token");
  await it.sql("update passwords set spared_until = spared_until - interval '16 minutes'");
  expect(await signIn(store, { name: "kim" }, PASSWORD)).toEqual({ refused: "wrong" });
});

test("a provider is checked before it is saved, and its secret stays out of the trail", async () => {
  const it = await withProvider();
  const save = (more) => setProvider(it.store, it.root, { ...it.provider, ...more });
  await expect(save({ issuer: "ftp://127.0.0.1" })).rejects.toThrow("must be an address");
  await expect(save({ issuer: it.origin })).rejects.toThrow("answered 404");
  await expect(
    save({ issuer: it.provider.issuer.replace("127.0.0.1", "localhost") }),
  ).rejects.toThrow("calls itself");
  await expect(save({ clientId: "other", clientSecret: "" })).rejects.toThrow("secret is empty");
  await save({ name: "Renamed", clientSecret: "" });
  const [{ provider }] = await it.sql("select provider from installation");
  expect(provider.clientSecret).not.toContain(it.provider.clientSecret);
  expect(withSecretDecrypted(it.store.secretKeys, provider)).toEqual({
    ...it.provider,
    name: "Renamed",
  });
  expect((await trailOf(it)).join()).not.toContain(CLIENT.clientSecret);

  await it.commit({ op: "assignUser", user: "kim", role: ADMINISTRATOR });
  await givePassword(it, "kim");
  await setFourEyes(it.store, it.root, true);
  await expect(save({ idClaim: "name" })).rejects.toThrow("four eyes must be turned off");
  await it.sql("update installation set provider = $1", {
    ...it.provider,
    clientSecret: "expired",
  });
  await expect(save({ clientSecret: "" })).rejects.toThrow("refuses this client id and secret");
  await save({ clientSecret: CLIENT.clientSecret });
});
