import { describe, expect, test } from "vitest";
import { ADMINISTRATOR, AUDITOR } from "../engine/built-ins";
import { setFourEyes } from "../proposals/four-eyes";
import { closeReview } from "../reviews/conduct";
import { startReview } from "../reviews/start";
import { commitChanges } from "../store/commit";
import { directoryOf, testApi } from "../testing/api";
import { givePassword, OPERATOR, PASSWORD, setUpStore } from "../testing/stores";
import { issueLink, issueLinkByName, setPasswordByLink } from "./links";
import { unlinkAccount } from "./provider";
import { findCaller } from "./sessions";
import { signInByProvider } from "./single-sign-on";

const ISSUER = "https://login.example.com";
const OWNERSHIP = { op: "setRoleOwner", role: "Payer", owner: "olga" };
const tokenOf = ({ path }) => path.split("/").at(-1);

async function office() {
  const it = await testApi(
    [
      ...["olga", "ann", "sue"].map((user) => ({ op: "addUser", user })),
      { op: "addRole", role: "Payer" },
      { op: "assignUser", user: "ann", role: "Payer" },
      { op: "assignUser", user: "sue", role: ADMINISTRATOR },
    ],
    await setUpStore(),
  );
  const { store } = it;
  const provider = { name: "Test", issuer: ISSUER, clientId: "a", clientSecret: "b", idClaim: "sub" };
  await it.sql("update installation set provider = $1", provider);
  await givePassword(it, "sue");
  const review = {
    name: "Spring",
    due: "2900-01-01",
    roles: ["Payer"],
    users: [],
    byOwners: false,
    reviewers: ["olga"],
  };
  return {
    ...it,
    ...directoryOf(await it.keyed("okta", "provisioner")),
    olga: (await it.actor("olga")).user,
    startReview: () => store.write((turn) => startReview(turn, OPERATOR, review)),
    appoint: (change) => commitChanges(store, { actor: OPERATOR, changes: [change], isAgreed: true }),
    propose: (change) => commitChanges(store, { actor: it.root, changes: [change], mayWait: true }),
    async enter(claims, link) {
      const { token, refused } = await signInByProvider(store, { iss: ISSUER, ...claims }, link);
      return refused ?? (await findCaller(store, token)).user.name;
    },
  };
}

describe.each([
  ["an owner", (it) => it.appoint(OWNERSHIP)],
  ["a reviewer", (it) => it.startReview()],
  ["next year's auditor", (it) => it.appoint({ op: "assignUser", user: "olga", role: AUDITOR, from: "2900-01-01" })],
  ["a proposed owner", (it) => it.propose(OWNERSHIP)],
  ["a proposed administrator", (it) => it.propose({ op: "assignUser", user: "olga", role: ADMINISTRATOR })],
])("the account of %s", (_who, appoint) => {
  test("can't be handed to another identity by the directory, or by one administrator under four eyes", async () => {
    const it = await office();
    const { store, root, olga, enter, patch } = it;
    await setFourEyes(store, root, true);
    const earlier = tokenOf(await issueLink(store, root, olga));
    await appoint(it);

    const value = { userName: "olga2", externalId: "evil", emails: [{ value: "evil@example.com" }] };
    await patch(`Users/${olga}`, { op: "replace", value });
    expect(await enter({ sub: "evil" })).toBe("needs-link");
    expect(await enter({ sub: "x", email: "evil@example.com", email_verified: true })).toBe("needs-link");
    expect(await enter({ sub: "evil" }, earlier)).toBe("dead-link");
    await expect(setPasswordByLink(store, earlier, PASSWORD)).rejects.toThrow("This link");
    await expect(issueLink(store, root, olga)).rejects.toThrow("could then be both");

    expect(await enter({ sub: "hers" }, tokenOf(await issueLinkByName(store, OPERATOR, "Olga2")))).toBe("olga2");
    await expect(unlinkAccount(store, root, olga)).rejects.toThrow("under four eyes");
    expect([await enter({ sub: "evil" }), await enter({ sub: "hers" })]).toEqual(["needs-link", "olga2"]);
  });
});

test("without four eyes an owner can be unlinked, and only a one-time link links her again", async () => {
  const { store, root, olga, enter, patch, appoint, sql } = await office();
  await patch(`Users/${olga}`, { op: "replace", path: "externalId", value: "hers" });
  expect(await enter({ sub: "hers" })).toBe("olga");
  await appoint(OWNERSHIP);
  expect(await enter({ sub: "hers" })).toBe("olga");
  expect(await sql("select linked_by from identities")).toEqual([{ linked_by: "directory-id" }]);
  await unlinkAccount(store, root, olga);
  expect(await enter({ sub: "hers" })).toBe("needs-link");
  expect(await enter({ sub: "hers" }, tokenOf(await issueLink(store, root, olga)))).toBe("olga");
  expect(await sql("select linked_by from identities")).toEqual([{ linked_by: "invitation" }]);
});

test("a reviewer is protected until the review closes", async () => {
  const { store, olga, enter, patch, startReview } = await office();
  const review = await startReview();
  await patch(`Users/${olga}`, { op: "replace", path: "externalId", value: "hers" });
  expect(await enter({ sub: "hers" })).toBe("needs-link");
  await store.write((turn) => closeReview(turn, OPERATOR, review));
  expect(await enter({ sub: "hers" })).toBe("olga");
});

test.each([
  ["ownership", (it) => it.appoint(OWNERSHIP)],
  ["review duty", (it) => it.startReview()],
])("deleting someone and provisioning them again gives no other identity their %s", async (_what, appoint) => {
  const it = await office();
  await appoint(it);
  await it.scim("DELETE", `Users/${it.olga}`);
  await it.addUser("olga", { externalId: "evil" });
  const owns = (await it.policy()).roles.named("Payer").owner === it.olga;
  const reviews = (await it.sql("select from review_items where reviewer_id = $1", it.olga)).length > 0;
  expect(await it.enter({ sub: "evil" })).toBe(owns || reviews ? "needs-link" : "olga");
});
