import { expect, test } from "vitest";
import { recoverAdministrator } from "@/lib/adapters/set-up/set-up";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { createKey, requireSessions, revokeKey } from "@/lib/features/applications/keys";
import { addStep } from "@/lib/features/authoring/drafts/draft";
import { applyDraft, reviewDraft } from "@/lib/features/authoring/drafts/review";
import { mapGroup, previewMapping } from "@/lib/features/directory/mappings";
import { importFiles } from "@/lib/features/files/import";
import { issueLink, setPasswordByLink } from "@/lib/features/identity/links";
import { commitChanges, previewChanges } from "@/lib/store/commit";
import { directoryOf, testApi } from "@/lib/testing/api";
import { sources } from "@/lib/testing/imports";
import { givePassword, OPERATOR, PASSWORD, setUpStore, trailOf } from "@/lib/testing/stores";
import { findProposal } from "./approval";
import { askForRole } from "./ask";
import { decideApproval, withdrawApproval } from "./decide";
import { countWaiting } from "./deciders";
import { setFourEyes } from "./four-eyes";
import { reviewProposal } from "./review-proposal";

const GRANT = { op: "assignUser", user: "ann", role: "Buyer" };

async function underFourEyes() {
  const it = await testApi(
    [
      ...["ann", "bob", "sue"].map((user) => ({ op: "addUser", user })),
      ...["Buyer", "Payer", "Staff"].map((role) => ({ op: "addRole", role })),
      { op: "addTransaction", transaction: "Read any", action: "read" },
      {
        op: "addTransaction",
        transaction: "Read secrets",
        action: "read",
        access: [{ object: "secret", modes: ["r"] }],
      },
      { op: "allocateTransaction", role: "Staff", transaction: "Read any", onlyOwn: "owner" },
      { op: "assignUser", user: "bob", role: "Staff", until: "2900-01-01" },
      { op: "assignUser", user: "sue", role: ADMINISTRATOR },
      { op: "addRule", rule: "Buy or pay", kind: "static-roles", members: ["Buyer", "Payer"] },
    ],
    await setUpStore(),
  );
  await expect(setFourEyes(it.store, it.root, true)).rejects.toThrow("two administrators");
  await givePassword(it, "sue");
  const rootsKey = await it.keyed("script", "administrator", {}, it.root);
  const directory = directoryOf(await it.keyed("okta", "provisioner"));
  const earlierLink = await issueLink(it.store, it.root, (await it.policy()).users.named("sue").id);
  await setFourEyes(it.store, it.root, true);
  const sue = await it.actor("sue", ADMINISTRATOR);
  async function sealOf(id, actor) {
    const stored = await findProposal(it.store.db, id);
    const { proposed } = stored;
    const caller = await it.caller(actor);
    if (proposed?.kind === "mapping") return (await previewMapping(caller, proposed, true)).seal;
    return proposed?.step ? (await reviewProposal(caller, stored, proposed)).seal : "";
  }
  return {
    ...it,
    ...directory,
    sue,
    rootsKey,
    earlierLink,
    sealOf,
    propose: async (...changes) =>
      (await commitChanges(it.store, { actor: it.root, changes, mayWait: true })).proposal,
    approve: async (id, actor = sue, seal = undefined) =>
      decideApproval(await it.caller(actor), "proposal", id, {
        isApproved: true,
        seal: seal ?? (await sealOf(id, actor)),
      }),
  };
}

test("whatever widens or weakens waits, and nothing else does", async () => {
  const { store, root } = await underFourEyes();
  const waits = async (change) =>
    (await previewChanges(store, { actor: root, changes: [change] })).waits;
  for (const change of [
    GRANT,
    { ...GRANT, from: "2800-01-01" },
    { op: "assignUser", user: "bob", role: "Staff", until: null },
    { op: "addInheritance", senior: "Buyer", junior: "Staff" },
    { op: "allocateTransaction", role: "Buyer", transaction: "Read any" },
    { op: "allocateTransaction", role: "Staff", transaction: "Read any", onlyOwn: null },
    { op: "copyRole", role: "Staff", name: "Copy" },
    { op: "setRoleOwner", role: "Buyer", owner: "root" },
    { op: "updateRule", rule: "Buy or pay", mode: "monitor" },
    { op: "deleteRule", rule: "Buy or pay" },
    { op: "updateUser", user: "bob", name: "eve" },
    { op: "updateUser", user: "bob", email: "eve@example.com" },
    { op: "updateTransaction", transaction: "Read any", action: "write" },
    {
      op: "updateTransaction",
      transaction: "Read any",
      access: [{ object: "secret:1", modes: ["r"] }],
    },
    // Its requests would fall to "Read any".
    { op: "deleteTransaction", transaction: "Read secrets" },
  ])
    expect(await waits(change), JSON.stringify(change)).toBe(true);
  for (const change of [
    { op: "addUser", user: "new" },
    { op: "addRole", role: "New" },
    { op: "updateRole", role: "Staff", name: "Everyone" },
    { op: "assignUser", user: "bob", role: "Staff", until: "2800-01-01" },
    { op: "offboardUser", user: "bob" },
    { op: "deleteRole", role: "Staff" },
    { op: "deleteTransaction", transaction: "Read any" },
    { op: "addRule", rule: "More", kind: "session-roles", members: ["Buyer", "Staff"] },
  ])
    expect(await waits(change), JSON.stringify(change)).toBe(false);
});

test("a draft, an import and the API all wait, and a way that can't is refused", async () => {
  const it = await underFourEyes();
  const { revision } = await it.store.current();
  await addStep(await it.caller(it.root), () => [GRANT]);
  const caller = await it.caller(it.root);
  expect(await applyDraft(caller, (await reviewDraft(caller)).seal, "Needs it")).toBe(1);
  const file = sources({ "t.csv": "user,role\nann,Staff" });
  for (let i = 0; i < 2; i++)
    expect(await importFiles(it.store, OPERATOR, file, {})).toMatchObject({
      waits: true,
      proposal: 2,
    });
  expect(await it.rootsKey.change({ ...GRANT, user: "bob" })).toMatchObject({
    status: 409,
    body: { error: { code: "proposed", proposal: 3 } },
  });
  expect(
    (await it.rootsKey.post("/api/v1/changes", { changes: [GRANT], dryRun: true })).body
      .needsApproval,
  ).toBe(true);
  await expect(
    createKey(it.store, it.root, { name: "robot", role: ADMINISTRATOR }),
  ).rejects.toThrow("proposal 4");
  await expect(it.commit(GRANT)).rejects.toThrow("needs a second administrator");
  expect((await it.store.current()).revision).toBe(revision);

  for (const id of [1, 3])
    await expect(it.approve(id, it.root)).rejects.toThrow("You proposed this");
  for (const id of [1, 2, 3, 4]) await it.approve(id);
  expect([await it.rolesOf("ann"), await it.rolesOf("robot")]).toEqual([
    ["Buyer", "Staff"],
    [ADMINISTRATOR],
  ]);
  expect(await trailOf(it)).toEqual(
    expect.arrayContaining([
      "Made proposal 1: Assign ann to Buyer",
      "Approved proposal 1: Assign ann to Buyer",
      "Assigned ann to Buyer",
    ]),
  );
  await expect(it.approve(1)).rejects.toThrow("approved already");
});

test("a proposal is judged again, means what it named, and is approved only as it was seen", async () => {
  const { propose, approve, sealOf, sue, commit, rolesOf } = await underFourEyes();
  const buyer = await propose(GRANT);
  const payer = await propose({ ...GRANT, role: "Payer" });
  await approve(buyer);
  await expect(approve(payer)).rejects.toThrow("would break the rule");

  const staff = await propose({ ...GRANT, role: "Staff" });
  const seen = await sealOf(staff, sue);
  await commit({ op: "deallocateTransaction", role: "Staff", transaction: "Read any" });
  await expect(approve(staff, sue, seen)).rejects.toThrow("has changed since you looked");

  const longer = await propose({
    op: "assignUser",
    user: "bob",
    role: "Staff",
    until: "2950-01-01",
  });
  await commit({ op: "deassignUser", user: "bob", role: "Staff" });
  await expect(approve(longer)).rejects.toThrow("would overwrite");

  await commit({ op: "deleteRole", role: "Staff" }, { op: "addRole", role: "Staff" });
  await expect(approve(staff)).rejects.toThrow("can no longer be made");
  expect([await rolesOf("ann"), await rolesOf("bob")]).toEqual([["Buyer"], []]);
});

test("what was declined, withdrawn or left by a former administrator is never applied", async () => {
  const it = await underFourEyes();
  const ids = [
    await it.propose(GRANT),
    await it.propose({ ...GRANT, role: "Payer" }),
    await it.propose({ ...GRANT, role: "Staff" }),
  ];
  await decideApproval(await it.caller(it.sue), "proposal", ids[0], {
    isApproved: false,
    note: "No",
  });
  await expect(withdrawApproval(await it.caller(it.sue), "proposal", ids[1])).rejects.toThrow(
    "Only whoever",
  );
  await withdrawApproval(await it.caller(it.root), "proposal", ids[1]);
  await it.commit({ op: "deassignUser", user: "root", role: ADMINISTRATOR });
  for (const id of ids)
    await expect(it.approve(id)).rejects.toThrow(/already|no longer an administrator/);
  expect(await it.rolesOf("ann")).toEqual([]);
});

test("a mapping waits, and the directory then fills the group by itself", async () => {
  const it = await underFourEyes();
  const group = await it.addGroup("Buyers", await it.addUser("cy"));
  const proposal = await mapGroup(it.store, it.root, {
    group,
    role: (await it.policy()).roles.named("Buyer").id,
    unit: null,
  });
  expect(await it.rolesOf("cy")).toEqual([]);
  await it.approve(proposal);
  await it.join(group, await it.addUser("di"));
  expect([await it.rolesOf("cy"), await it.rolesOf("di")]).toEqual([["Buyer"], ["Buyer"]]);
});

test("one administrator can't become the other, or the directory; recovery still works", async () => {
  const { store, root, sue, rolesOf, earlierLink, propose, approve, actor } = await underFourEyes();
  await expect(
    setPasswordByLink(store, earlierLink.path.split("/").at(-1), PASSWORD),
  ).rejects.toThrow("This link");
  await approve(await propose({ op: "setRoleOwner", role: "Buyer", owner: "bob" }));
  await expect(issueLink(store, root, (await actor("bob")).user)).rejects.toThrow(
    "could then be both",
  );
  await expect(issueLink(store, root, sue.user)).rejects.toThrow("could then be both");
  for (const name of ["okta", "entra"])
    await expect(createKey(store, root, { name, role: "rolebook:provisioner" })).rejects.toThrow(
      "made on the server",
    );
  await recoverAdministrator(store, OPERATOR, "ann");
  expect(await rolesOf("ann")).toEqual([ADMINISTRATOR]);
});

test("turning it off needs a second administrator", async () => {
  const { store, root, approve, commit, rolesOf } = await underFourEyes();
  const proposal = await setFourEyes(store, root, false);
  await expect(approve(proposal, root)).rejects.toThrow("You proposed this");
  await expect(commit(GRANT)).rejects.toThrow("second administrator");
  await approve(proposal);
  await commit(GRANT);
  expect(await rolesOf("ann")).toEqual(["Buyer"]);
});

test("a request takes two administrators, or the role's owner", async () => {
  const { root, sue, caller, actor, rolesOf, propose, approve } = await underFourEyes();
  await approve(await propose({ op: "setRoleOwner", role: "Staff", owner: "bob" }));
  const ask = async (role) =>
    askForRole(
      await caller(await actor("ann")),
      { role, from: "", until: "2900-01-01" },
      "Why not",
    );
  const decide = async (who, request) =>
    decideApproval(await caller(who), "request", request, { isApproved: true });
  const request = await ask("Buyer");
  expect(await decide(root, request)).toBe("waiting");
  await expect(decide(root, request)).rejects.toThrow("A second administrator");
  const waitingFor = async (who) => (await countWaiting(await caller(who))).requests;
  expect([await waitingFor(root), await waitingFor(sue)]).toEqual([0, 1]);
  expect(await rolesOf("ann")).toEqual([]);
  await decide(sue, request);
  await decide(await actor("bob"), await ask("Staff"));
  expect(await rolesOf("ann")).toEqual(["Buyer until 2900", "Staff until 2900"]);
});

test("a former administrator's approval of a request is not the first of two", async () => {
  const { root, sue, caller, actor, rolesOf, propose, approve, commit } = await underFourEyes();
  await approve(await propose({ op: "assignUser", user: "bob", role: ADMINISTRATOR }));
  const roleRequest = { role: "Buyer", from: "", until: "2900-01-01" };
  const request = await askForRole(await caller(await actor("ann")), roleRequest, "Why not");
  const decide = async (who) =>
    decideApproval(await caller(who), "request", request, { isApproved: true });
  await decide(await actor("bob", ADMINISTRATOR));
  await commit({ op: "deassignUser", user: "bob", role: ADMINISTRATOR });
  expect(await decide(root)).toBe("waiting");
  await decide(sue);
  expect(await rolesOf("ann")).toEqual(["Buyer until 2900"]);
});

test("letting an application ask without sessions waits, and requiring them does not", async () => {
  const { store, root, app, policy, approve } = await underFourEyes();
  const { id } = (await policy()).users.named("app");
  const asks = () => app.may("bob", "read", { properties: { owner: "bob" } });
  expect(await requireSessions(store, root, id, true)).toBeNull();
  const proposal = await requireSessions(store, root, id, false);
  expect(await asks()).toBe(false);
  await approve(proposal);
  expect(await asks()).toBe(true);
});

test("an administrator who asks is one of the two, and still does not decide it", async () => {
  const { root, sue, caller } = await underFourEyes();
  const request = await askForRole(
    await caller(sue),
    { role: "Buyer", from: "", until: "2900-01-01" },
    "Why not",
  );
  await expect(
    decideApproval(await caller(sue), "request", request, { isApproved: true }),
  ).rejects.toThrow("own request");
  expect(await decideApproval(await caller(root), "request", request, { isApproved: true })).toBe(
    "approved",
  );
});

test.each([GRANT, { op: "setRoleOwner", role: "Buyer", owner: "ann" }])(
  "$op can't be approved for someone who left after it was proposed, even once they are back",
  async (change) => {
    const { propose, approve, commit } = await underFourEyes();
    const early = await propose(change);
    const other = await propose({ ...GRANT, user: "bob" });
    await commit({ op: "offboardUser", user: "ann" });
    await expect(approve(early)).rejects.toThrow(/overwrite|can no longer/);
    await approve(await propose({ op: "updateUser", user: "ann", enabled: true }));
    await expect(approve(early)).rejects.toThrow("overwrite");
    await approve(other);
  },
);

test.each([
  ["kind", `'{"kind": "later-kind"}'`],
  ["field", `proposed || '{"weekdays": ["Monday"]}'`],
  ["field in a change", `jsonb_set(proposed, '{step,changes,0,weekdays}', '["Monday"]')`],
])("a proposal with an unknown %s can only be declined", async (_what, proposed) => {
  const { propose, approve, sealOf, sql, sue, caller, rolesOf } = await underFourEyes();
  const id = await propose(GRANT);
  const seal = await sealOf(id, sue);
  await sql(`update proposals set proposed = ${proposed}`);
  await expect(approve(id, sue, seal)).rejects.toThrow("does not understand");
  expect([await sql("select four_eyes from installation"), await rolesOf("ann")]).toEqual([
    [{ four_eyes: true }],
    [],
  ]);
  await decideApproval(await caller(sue), "proposal", id, { isApproved: false });
});

test("a mapping is not made, or approved, for members who joined after its preview", async () => {
  const { store, root, sue, policy, caller, addGroup, addUser, join, sealOf, approve, rolesOf } =
    await underFourEyes();
  const group = await addGroup("Buyers", await addUser("cy"));
  const role = (await policy()).roles.named("Buyer").id;
  const previewed = (await previewMapping(await caller(root), { group, role, unit: null }, true))
    .seal;
  const id = await mapGroup(store, root, { group, role, unit: null }, previewed);
  const seen = await sealOf(id, sue);
  await join(group, await addUser("intruder"));
  await expect(mapGroup(store, root, { group, role, unit: null }, previewed)).rejects.toThrow(
    "changed since you looked",
  );
  await expect(approve(id, sue, seen)).rejects.toThrow("changed since you looked");
  expect(await rolesOf("intruder")).toEqual([]);
  await approve(id);
  expect(await rolesOf("intruder")).toEqual(["Buyer"]);
});

test("a proposal ends with the key that sent it, and with its proposer's right to make it", async () => {
  const { store, root, sue, rootsKey, propose, approve, commit, sql } = await underFourEyes();
  const { proposal } = (await rootsKey.change(GRANT)).body.error;
  const [{ id: key }] = await sql("select id from api_keys where maker_id = $1", root.user);
  await revokeKey(store, sue, key);
  await expect(approve(proposal)).rejects.toThrow("The key that sent it has been revoked");

  const byHand = await propose(GRANT);
  await commit({
    op: "addRestriction",
    user: "root",
    role: ADMINISTRATOR,
    transaction: "rolebook:edit-policy",
  });
  await expect(approve(byHand)).rejects.toThrow("no longer an administrator");
});

test("a prune that waited spares what the directory has taken over since, and ends what it has let go", async () => {
  const it = await underFourEyes();
  const agreed = (...changes) =>
    commitChanges(it.store, { actor: OPERATOR, changes, isAgreed: true });
  const names = ["stays", "joins", "leaves", "claimed", "gone"];
  await agreed(
    ...names.flatMap((user) => [
      { op: "addUser", user },
      { op: "assignUser", user, role: "Buyer" },
    ]),
  );
  const { users, roles } = await it.policy();
  const [stays, joins, leaves, claimed] = names.map((name) => String(users.named(name).id));
  const group = await it.addGroup("Buyers", stays, leaves);
  await it.approve(
    await mapGroup(it.store, it.root, { group, role: roles.named("Buyer").id, unit: null }),
  );
  const file = { roles: ["Buyer"], users: ["stays", "joins", "leaves"] };
  const { proposal } = await importFiles(
    it.store,
    it.root,
    sources({ "p.json": JSON.stringify(file) }),
    {
      prune: true,
    },
  );

  await it.join(group, joins);
  await it.leave(group, leaves);
  await it.setActive(claimed, true);
  await it.approve(proposal);
  const stored = async () =>
    Promise.all(names.slice(0, 4).map(async (name) => (await it.rolesOf(name)).join()));
  expect(await stored()).toEqual(["Buyer", "Buyer", "", ""]);
  expect((await it.policy()).users.named("gone")).toBeUndefined();
  await it.leave(group, stays, joins);
  expect(await stored()).toEqual(["", "", "", ""]);
});

test("the inbox knows a first approver by who they are, whatever they are called", async () => {
  const { root, sue, actor, caller, store } = await underFourEyes();
  const id = await askForRole(
    await caller(await actor("ann")),
    { role: "Buyer", from: "", until: "2900-01-01" },
    "Cover",
  );
  await decideApproval(await caller(root), "request", id, { isApproved: true });
  const changes = [
    ["root", "former"],
    ["sue", "root"],
  ].map(([user, name]) => ({ op: "updateUser", user, name }));
  await commitChanges(store, { actor: OPERATOR, changes, isAgreed: true });
  const waiting = async (who) => (await countWaiting(await caller(who))).requests;
  expect([await waiting(root), await waiting(sue)]).toEqual([0, 1]);
});

test("a request and a proposal with the same number are decided apart", async () => {
  const { caller, root, sue, propose, sql } = await underFourEyes();
  const wanted = { role: "Payer", from: "", until: "2900-01-01" };
  expect([await askForRole(await caller(sue), wanted, "Work"), await propose(GRANT)]).toEqual([
    1, 1,
  ]);
  const decline = async (who, type) =>
    decideApproval(await caller(who), type, 1, { isApproved: false });
  await expect(decline(sue, "request")).rejects.toThrow("own request");
  await expect(decline(root, "proposal")).rejects.toThrow("You proposed this");
  await expect(withdrawApproval(await caller(root), "request", 1)).rejects.toThrow("Only whoever");
  expect(await countWaiting(await caller(root))).toEqual({ requests: 1, proposals: 0 });
  expect(await countWaiting(await caller(sue))).toEqual({ requests: 0, proposals: 1 });
  await decline(sue, "proposal");
  expect(await sql("select state, proposed from proposals")).toEqual([
    { state: "declined", proposed: null },
  ]);
  expect(await sql("select state from access_requests")).toEqual([{ state: "waiting" }]);
});

test("approving a proposal needs the right to edit the policy, and the preview's seal", async () => {
  const { store, caller, root, sue, propose, approve, commit, actor } = await underFourEyes();
  await approve(await propose({ op: "setRoleOwner", role: "Buyer", owner: "bob" }));
  const grant = await propose(GRANT);
  const owner = await actor("bob");
  expect(await countWaiting(await caller(owner))).toEqual({ requests: 0, proposals: 0 });
  await expect(approve(grant, owner, "")).rejects.toThrow("does not decide proposals");
  await expect(
    decideApproval(await caller(sue), "proposal", grant, { isApproved: true }),
  ).rejects.toThrow("changed since you looked");

  const turnOff = await setFourEyes(store, root, false);
  const except = ["rolebook:edit-policy"];
  await commit({ op: "assignUser", user: "sue", role: ADMINISTRATOR, except });
  await expect(approve(turnOff)).rejects.toThrow("does not allow");
});
