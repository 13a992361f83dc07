import { expect, test } from "vitest";
import { JOBS } from "@/lib/adapters/jobs/jobs";
import { loadPolicy } from "@/lib/adapters/public/engine";
import { assign, role } from "@/lib/engine/testing/desk";
import { draftReversal } from "@/lib/features/authoring/drafts/reverting";
import { importFiles } from "@/lib/features/files/import";
import { directoryOf, testApi } from "@/lib/testing/api";
import { sources } from "@/lib/testing/imports";
import { givePassword, OPERATOR, setUpStore, trailOf } from "@/lib/testing/stores";
import { listWithheld } from "./group-list";
import { mapGroup, previewMapping, retryWithheld, unmapGroup } from "./mappings";

async function connected() {
  const api = await testApi(
    [
      ...["Buyer", "Payer", "Staff"].map((role) => ({ op: "addRole", role })),
      { op: "addRule", rule: "Buy or pay", kind: "static-roles", members: ["Buyer", "Payer"] },
    ],
    await setUpStore(),
  );
  const directory = directoryOf(await api.keyed("okta", "provisioner"));
  const roleId = async (name) => (await api.policy()).roles.named(name).id;
  return {
    ...api,
    ...directory,
    roleId,
    ann: await directory.addUser("ann"),
    async mapped(name, role, ...members) {
      const group = await directory.addGroup(name, ...members);
      await mapGroup(api.store, api.root, { group, role: await roleId(role), unit: null });
      return group;
    },
    withheld: async () =>
      (await listWithheld(await api.caller(api.root))).rows.map(
        ({ role, reason }) => `${role.name}: ${reason}`,
      ),
  };
}

test("leaving a group removes only what that group gave", async () => {
  const { ann, mapped, leave, scim, rolesOf, commit, store, root, roleId } = await connected();
  await commit({ op: "assignUser", user: "ann", role: "Buyer" });
  const buyers = await mapped("Buyers", "Buyer", ann);
  const north = await mapped("North", "Staff", ann);
  const south = await mapped("South", "Staff", ann);
  await leave(buyers, ann);
  await scim("DELETE", `Groups/${north}`);
  expect(await rolesOf("ann")).toEqual(["Buyer", "Staff"]);
  await unmapGroup(store, root, { group: south, role: await roleId("Staff"), unit: null });
  expect(await rolesOf("ann")).toEqual(["Buyer"]);
});

test("an assignment's own end is lifted while its user is in the group, and comes back", async () => {
  const { ann, mapped, leave, rolesOf, commit } = await connected();
  await commit(
    { op: "assignUser", user: "ann", role: "Buyer", until: "2999-01-01" },
    { op: "assignUser", user: "ann", role: "Staff", until: "2001-01-01" },
  );
  const groups = [await mapped("Buyers", "Buyer", ann), await mapped("All", "Staff", ann)];
  expect(await rolesOf("ann")).toEqual(["Buyer", "Staff"]);
  for (const group of groups) await leave(group, ann);
  expect(await rolesOf("ann")).toEqual(["Buyer until 2999"]);
});

test("a mover's conflicting role is withheld, holds up nobody else, and is given once the old one goes", async () => {
  const it = await connected();
  const bob = await it.addUser("bob");
  const buyers = await it.mapped("Buyers", "Buyer", it.ann);
  const payers = await it.mapped("Payers", "Payer");
  await mapGroup(it.store, it.root, { group: payers, role: await it.roleId("Staff"), unit: null });
  expect((await it.join(payers, it.ann, bob)).status).toBe(204);
  expect([await it.rolesOf("ann"), await it.rolesOf("bob")]).toEqual([
    ["Buyer", "Staff"],
    ["Payer", "Staff"],
  ]);
  expect(await it.withheld()).toEqual([
    expect.stringMatching(/^Payer: "ann" would break the rule "Buy or pay"/),
  ]);
  expect(await trailOf(it)).toContainEqual(
    expect.stringMatching(/^Withheld from ann the role Payer/),
  );

  await it.leave(buyers, it.ann);
  expect(await it.rolesOf("ann")).toEqual(["Payer", "Staff"]);
  expect(await it.withheld()).toEqual([]);
});

test("what is withheld blocks no deactivation, and a returner gets only what their groups give", async () => {
  const { ann, mapped, setActive, rolesOf, withheld, commit } = await connected();
  await commit({ op: "assignUser", user: "ann", role: "Staff" });
  await mapped("Buyers", "Buyer", ann);
  await mapped("Payers", "Payer", ann);
  expect((await setActive(ann, false)).status).toBe(200);
  expect([await rolesOf("ann"), await withheld()]).toEqual([[], []]);
  expect((await setActive(ann, true)).status).toBe(200);
  expect(await rolesOf("ann")).toEqual(["Buyer"]);
  expect(await withheld()).toHaveLength(1);
});

test("an administrator resolves the conflict, and tries again", async () => {
  const { ann, mapped, commit, store, root, rolesOf } = await connected();
  await commit({ op: "assignUser", user: "ann", role: "Buyer" });
  await mapped("Payers", "Payer", ann);
  expect(await retryWithheld(store, root)).toBe(1);
  await commit({ op: "deassignUser", user: "ann", role: "Buyer" });
  expect(await retryWithheld(store, root)).toBe(0);
  expect(await rolesOf("ann")).toEqual(["Payer"]);
});

test("the directory neither gives back what a person removed, nor touches what they then gave", async () => {
  const { ann, mapped, commit, store, root, rolesOf, withheld, leave } = await connected();
  const buyers = await mapped("Buyers", "Buyer", ann);
  await commit({ op: "deassignUser", user: "ann", role: "Buyer" });
  await mapped("All", "Staff", ann);
  await retryWithheld(store, root);
  expect([await rolesOf("ann"), await withheld()]).toEqual([
    ["Staff"],
    ["Buyer: Removed by tester."],
  ]);

  await commit({ op: "assignUser", user: "ann", role: "Buyer", until: "2999-01-01" });
  await mapped("More", "Staff", ann);
  await leave(buyers, ann);
  expect(await rolesOf("ann")).toEqual(["Buyer until 2999", "Staff"]);
});

test("a group gives no built-in role, and only an administrator maps one", async () => {
  const { ann, addGroup, store, root, roleId, actor, rolesOf } = await connected();
  const group = await addGroup("rolebook:administrator", ann);
  await expect(
    mapGroup(store, root, { group, role: await roleId("rolebook:administrator"), unit: null }),
  ).rejects.toThrow("Rolebook's own");
  await expect(
    mapGroup(store, await actor("okta", "rolebook:provisioner"), {
      group,
      role: await roleId("Staff"),
      unit: null,
    }),
  ).rejects.toThrow("does not allow");
  expect(await rolesOf("ann")).toEqual([]);
});

test("a mapping is foreseen without being made", async () => {
  const it = await connected();
  await it.mapped("Buyers", "Buyer", it.ann);
  const payers = await it.addGroup("Payers", it.ann, await it.addUser("bob"));
  expect(
    await previewMapping(
      await it.caller(it.root),
      { group: payers, role: await it.roleId("Payer"), unit: null },
      true,
    ),
  ).toMatchObject({
    withheld: 1,
    changesNothing: false,
  });
  expect(await it.rolesOf("bob")).toEqual([]);
});

test("undoing a removal leaves the role the group's to take, and a mapped role can't be deleted", async () => {
  const { ann, mapped, commit, leave, rolesOf } = await connected();
  const all = await mapped("All", "Staff", ann);
  await commit({ op: "deassignUser", user: "ann", role: "Staff" });
  await commit({ op: "assignUser", user: "ann", role: "Staff" });
  await leave(all, ann);
  expect(await rolesOf("ann")).toEqual([]);
  await expect(commit({ op: "deleteRole", role: "Staff" })).rejects.toThrow(
    'The group "All" gives "Staff"',
  );
});

test("a pruning import brings no leaver back, and keeps joiners and what groups gave", async () => {
  const { ann, mapped, commit, addUser, setActive, store, rolesOf, policy } = await connected();
  await mapped("All", "Staff", ann, await addUser("joiner"));
  await commit(
    { op: "assignUser", user: "ann", role: "Buyer" },
    { op: "assignUser", user: "joiner", role: "Buyer" },
  );
  await setActive(await addUser("leaver"), false);
  const file = {
    roles: [{ name: "Staff" }, { name: "Buyer" }],
    users: [{ name: "ann" }, { name: "leaver", roles: ["Buyer"] }],
  };
  await importFiles(store, OPERATOR, sources({ "policy.json": JSON.stringify(file) }), {
    prune: true,
  });
  expect([await rolesOf("ann"), await rolesOf("joiner")]).toEqual([["Staff"], ["Staff"]]);
  expect((await policy()).users.named("leaver").enabled).toBe(false);
});

test("what follows the directory can't be reverted into an assignment that no group could take back", async () => {
  const it = await connected();
  const all = await it.mapped("All", "Staff", it.ann);
  const revertLast = async () => draftReversal(await it.caller(it.root), await it.lastChange());
  for (const [take, giveBack] of [
    [() => it.leave(all, it.ann), () => it.join(all, it.ann)],
    [
      async () =>
        unmapGroup(it.store, it.root, { group: all, role: await it.roleId("Staff"), unit: null }),
      () => null,
    ],
  ]) {
    await take();
    await expect(revertLast()).rejects.toThrow("came from the directory");
    await giveBack();
  }
});

test.each([true, false])(
  "an export marks what groups gave, and an import (prune: %s) does not give it",
  async (prune) => {
    const it = await connected();
    const all = await it.mapped("All", "Staff", it.ann);
    await it.commit(role("Staff", ["enter"]), assign("ann", "Buyer"));
    const { text } = await JOBS.exportPolicy(it.store);
    const { policy: file } = await it.admin.get("policy");
    expect(file.users[0]).toEqual({
      name: "ann",
      roles: ["Buyer", { role: "Staff", fromGroup: true }],
    });
    expect(loadPolicy(text).isAllowed({ user: "ann", transaction: "enter" })).toBe(true);

    await it.leave(all, it.ann);
    const { notices } = await importFiles(it.store, OPERATOR, sources({ "policy.yaml": text }), {
      prune,
    });
    expect(notices).toEqual([
      "1 assignment that groups gave (fromGroup) is left to the directory.",
    ]);
    expect(await it.rolesOf("ann")).toEqual(["Buyer"]);
  },
);

test("pruning leaves to the group what a user also held by hand, and keeps what the directory said of them", async () => {
  const it = await connected();
  const bob = await it.addUser("bob", {
    displayName: "Bob B",
    emails: [{ value: "bob@example.com" }],
  });
  await it.commit(assign("ann", "Staff"), assign("bob", "Staff"));
  const all = await it.mapped("All", "Staff", it.ann, bob);
  const file = { roles: ["Staff"], users: ["ann", { name: "bob", roles: ["Staff"] }] };
  await importFiles(it.store, OPERATOR, sources({ "policy.json": JSON.stringify(file) }), {
    prune: true,
  });
  expect(await it.rolesOf("ann")).toEqual(["Staff"]);
  expect((await it.policy()).users.named("bob")).toMatchObject({
    displayName: "Bob B",
    email: "bob@example.com",
  });
  await it.leave(all, it.ann, bob);
  expect([await it.rolesOf("ann"), await it.rolesOf("bob")]).toEqual([[], ["Staff"]]);
});

test("what was assigned to a leaver while they were away neither returns with them nor bars their return", async () => {
  const { ann, mapped, setActive, commit, rolesOf, policy } = await connected();
  await mapped("All", "Staff", ann);
  await setActive(ann, false);
  await commit(assign("ann", "Buyer"), assign("ann", "Payer"), assign("ann", "rolebook:auditor"), {
    op: "setRoleOwner",
    role: "Buyer",
    owner: "ann",
  });
  expect((await setActive(ann, true)).status).toBe(200);
  expect(await rolesOf("ann")).toEqual(["Staff"]);
  expect((await policy()).roles.named("Buyer").owner).toBeNull();
});

test.each([
  ["a removal", { op: "deassignUser", user: "ann", role: "Staff" }],
  ["a restriction", assign("ann", "Staff", { except: ["enter"] })],
  ["an end", assign("ann", "Staff", { until: "2999-01-01" })],
])("deactivating and reactivating does not wash off %s", async (_what, change) => {
  const { ann, mapped, setActive, commit, rolesOf, withheld, leave, join } = await connected();
  const all = await mapped("All", "Staff", ann);
  await mapped("Buyers", "Buyer", ann);
  await commit(role("Staff", ["enter"]), change);
  for (const active of [false, false, true]) await setActive(ann, active);
  expect([await rolesOf("ann"), await withheld()]).toEqual([
    ["Buyer"],
    [expect.stringMatching(/^Staff: /)],
  ]);
  await leave(all, ann);
  await join(all, ann);
  expect(await rolesOf("ann")).toEqual(["Buyer", "Staff"]);
});

test.each([
  ["one", 1],
  ["two", 0],
])(
  "a leaver's password stays only with the same person: back as %s",
  async (externalId, passwords) => {
    const it = await connected();
    const bob = await it.addUser("bob", { externalId: "one" });
    await givePassword(it, "bob");
    await it.setActive(bob, false);
    await it.scim("PUT", `Users/${bob}`, { userName: "bob", externalId, active: true });
    expect(await it.sql("select from passwords where user_id = $1", bob)).toHaveLength(passwords);
  },
);

test("a leaver whom an administrator enables shows as active, and leaves only when the directory says so", async () => {
  const { ann, setActive, commit, get, patch, rolesOf } = await connected();
  await setActive(ann, false);
  await commit({ op: "updateUser", user: "ann", enabled: true }, assign("ann", "Staff"));
  expect((await get(`Users/${ann}`)).active).toBe(true);
  await patch(`Users/${ann}`, { op: "replace", path: "displayName", value: "Ann A" });
  expect(await rolesOf("ann")).toEqual(["Staff"]);
  await setActive(ann, false);
  expect(await rolesOf("ann")).toEqual([]);
});

test("a refused PUT that says nothing of a group's members removes none", async () => {
  const { ann, mapped, scim, rolesOf } = await connected();
  expect((await scim("PUT", `Groups/${await mapped("All", "Staff", ann)}`, {})).status).toBe(400);
  expect(await rolesOf("ann")).toEqual(["Staff"]);
});

test.each(["updateUser", "offboardUser"])(
  "the directory's off and on does not undo an administrator's %s",
  async (op) => {
    const { ann, mapped, setActive, scim, addUser, commit, rolesOf, policy, withheld } =
      await connected();
    const state = async () => [(await policy()).users.named("ann").enabled, await rolesOf("ann")];
    await commit({ op, user: "ann", ...(op === "updateUser" && { enabled: false }) });
    await mapped("All", "Staff", ann);
    for (const active of [false, true]) await setActive(ann, active);
    expect([await state(), await withheld()]).toEqual([
      [false, []],
      ["Staff: The user is disabled."],
    ]);
    await scim("DELETE", `Users/${ann}`);
    await addUser("ann");
    expect(await state()).toEqual([false, []]);

    await commit({ op: "updateUser", user: "ann", enabled: true });
    await mapped("Buyers", "Buyer", ann);
    for (const active of [false, true]) await setActive(ann, active);
    expect(await state()).toEqual([true, ["Buyer"]]);
  },
);

test("a mapping's preview names those whose period it would outlast", async () => {
  const { ann, addUser, addGroup, commit, caller, root, roleId } = await connected();
  const group = await addGroup("All", ann, await addUser("bob"), await addUser("cy"));
  await commit(assign("ann", "Staff", { until: "2900-01-01" }), assign("bob", "Staff"));
  const { lengthened } = await previewMapping(
    await caller(root),
    { group, role: await roleId("Staff"), unit: null },
    true,
  );
  expect(lengthened).toMatchObject({ total: 1, items: [{ name: "ann" }] });
});

test("a pruning import reads what the directory has done only once it holds the lock", async () => {
  const it = await connected();
  const all = await it.mapped("All", "Staff");
  const other = await testApi([], await it.another());
  const directory = directoryOf(await other.keyed("entra", "provisioner"));
  const write = it.store.write.bind(it.store);
  it.store.write = async (...work) => {
    await directory.join(all, await directory.addUser("joiner"));
    return write(...work);
  };
  await importFiles(it.store, OPERATOR, sources({ "policy.json": '{"roles": ["Staff"]}' }), {
    prune: true,
  });
  expect(await it.rolesOf("joiner")).toEqual(["Staff"]);
});

test("an export marks what a group gave although its holder leaves the group meanwhile, and so does one of the past", async () => {
  const it = await connected();
  const all = await it.mapped("All", "Staff", it.ann);
  const [{ at }] = await it.sql("select at from head");
  const other = await it.another();
  const current = other.store.current.bind(other.store);
  other.store.current = async () => {
    other.store.current = current;
    const version = await current();
    await it.leave(all, it.ann);
    return version;
  };
  expect((await JOBS.exportPolicy(other.store)).text).toContain("fromGroup: true");
  await it.commit(assign("ann", "Staff"));
  expect((await JOBS.exportPolicy(it.store)).text).not.toContain("fromGroup");
  expect((await JOBS.exportPolicy(it.store, at.getTime())).text).toContain("fromGroup: true");
});

test("each assignment keeps where it came from, and each disabled user who disabled them", async () => {
  const it = await connected();
  await it.mapped("All", "Staff", it.ann);
  await importFiles(
    it.store,
    OPERATOR,
    sources({ "a.csv": "user,role\nann,Buyer\nbob,Payer" }),
    {},
  );
  await it.commit(assign("ann", "Buyer", { until: "2999-01-01" }), assign("bob", "Staff"));
  const sourcesOf =
    "select users.name || ' ' || source as line from assignments join users on id = user_id where length(name) = 3 and not service order by 1";
  expect((await it.sql(sourcesOf)).map(({ line }) => line)).toEqual([
    "ann directory",
    "ann import",
    "bob direct",
    "bob import",
  ]);
  await it.setActive(it.ann, false);
  await it.commit(
    { op: "updateUser", user: "ann", displayName: "Ann" },
    { op: "updateUser", user: "bob", enabled: false },
  );
  expect(await it.sql("select name, disabled_by from users where not enabled order by 1")).toEqual([
    { name: "ann", disabled_by: "directory" },
    { name: "bob", disabled_by: "direct" },
  ]);
});
