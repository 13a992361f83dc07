import { expect, test } from "vitest";
import { importFiles } from "../store/import";
import { directoryOf, testApi } from "../testing/api";
import { sources } from "../testing/imports";
import { OPERATOR, setUpStore, trailOf } from "../testing/stores";
import { listWithheld } from "../views/directory";
import { foreseeMapping, mapGroup, retryWithheld, unmapGroup } from "./mappings";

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
      await mapGroup(api.store, api.root, group, await roleId(role));
      return group;
    },
    withheld: async () =>
      (await listWithheld(await api.caller(api.root))).rows.map(({ role, reason }) => `${role.name}: ${reason}`),
  };
}

test("leaving a group removes only what that group gave", async () => {
  const { ann, mapped, leave, scim, rolesOf, commit, store, root, roleId } = await connected();
  await commit({ op: "assignUser", user: "ann", role: "Buyer" });
  const [buyers, north, south] = [
    await mapped("Buyers", "Buyer", ann),
    await mapped("North", "Staff", ann),
    await mapped("South", "Staff", ann),
  ];
  await leave(buyers, ann);
  await scim("DELETE", `Groups/${north}`);
  expect(await rolesOf("ann")).toEqual(["Buyer", "Staff"]);
  await unmapGroup(store, root, south, await roleId("Staff"));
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
  const [buyers, payers] = [await it.mapped("Buyers", "Buyer", it.ann), await it.mapped("Payers", "Payer")];
  await mapGroup(it.store, it.root, payers, await it.roleId("Staff"));
  expect((await it.join(payers, it.ann, bob)).status).toBe(204);
  expect([await it.rolesOf("ann"), await it.rolesOf("bob")]).toEqual([
    ["Buyer", "Staff"],
    ["Payer", "Staff"],
  ]);
  expect(await it.withheld()).toEqual([expect.stringMatching(/^Payer: "ann" would break the rule "Buy or pay"/)]);
  expect(await trailOf(it)).toContainEqual(expect.stringMatching(/^Withheld from ann the role Payer/));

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
  expect([await rolesOf("ann"), await withheld()]).toEqual([["Staff"], ["Buyer: Removed by tester."]]);

  await commit({ op: "assignUser", user: "ann", role: "Buyer", until: "2999-01-01" });
  await mapped("More", "Staff", ann);
  await leave(buyers, ann);
  expect(await rolesOf("ann")).toEqual(["Buyer until 2999", "Staff"]);
});

test("a group gives no built-in role, and only an administrator maps one", async () => {
  const { ann, addGroup, store, root, roleId, actor, rolesOf } = await connected();
  const group = await addGroup("rolebook:administrator", ann);
  await expect(mapGroup(store, root, group, await roleId("rolebook:administrator"))).rejects.toThrow("Rolebook's own");
  await expect(
    mapGroup(store, await actor("okta", "rolebook:provisioner"), group, await roleId("Staff")),
  ).rejects.toThrow("does not allow");
  expect(await rolesOf("ann")).toEqual([]);
});

test("a mapping is foreseen without being made", async () => {
  const it = await connected();
  await it.mapped("Buyers", "Buyer", it.ann);
  const payers = await it.addGroup("Payers", it.ann, await it.addUser("bob"));
  expect(await foreseeMapping(await it.caller(it.root), payers, await it.roleId("Payer"), true)).toMatchObject({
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
  await expect(commit({ op: "deleteRole", role: "Staff" })).rejects.toThrow('The group "All" gives "Staff"');
});

test("a pruning import brings no leaver back, and keeps joiners and what groups gave", async () => {
  const { ann, mapped, commit, addUser, setActive, store, rolesOf, policy } = await connected();
  await mapped("All", "Staff", ann, await addUser("joiner"));
  await commit({ op: "assignUser", user: "ann", role: "Buyer" }, { op: "assignUser", user: "joiner", role: "Buyer" });
  await setActive(await addUser("leaver"), false);
  const file = {
    roles: [{ name: "Staff" }, { name: "Buyer" }],
    users: [{ name: "ann" }, { name: "leaver", roles: ["Buyer"] }],
  };
  await importFiles(store, OPERATOR, sources({ "policy.json": JSON.stringify(file) }), { prune: true });
  expect([await rolesOf("ann"), await rolesOf("joiner")]).toEqual([["Staff"], ["Staff"]]);
  expect((await policy()).users.named("leaver").enabled).toBe(false);
});
