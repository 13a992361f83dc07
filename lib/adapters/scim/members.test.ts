import { expect, onTestFinished, test, vi } from "vitest";
import { role, user } from "@/lib/engine/testing/desk";
import { mapGroup } from "@/lib/features/directory/mappings";
import { listSkippedMembers } from "@/lib/features/directory/skipped-members";
import { directoryOf, testApi } from "@/lib/testing/api";
import { setUpStore } from "@/lib/testing/stores";

async function withPeople(count) {
  const names = Array.from({ length: count }, (_, i) => `p${i}`);
  const api = await testApi(
    [role("Reader", ["read"]), ...names.map((name) => user(name))].flat(),
    await setUpStore(),
  );
  const client = await api.keyed("okta", "provisioner");
  const directory = directoryOf(client);
  const { users } = await api.policy();
  return {
    ...api,
    ...directory,
    client,
    ids: names.map((name) => String(users.named(name).id)),
    membersOf: async (group) =>
      (await directory.get(`Groups/${group}`)).members.map(({ value }) => value),
    skipped: async () =>
      (await listSkippedMembers(api.store.db)).rows
        .map(({ member }) => `${member.cause} ${member.name ?? member.value}`)
        .sort(),
  };
}

const oneEach = (op, ids) => ids.map((value) => ({ op, path: "members", value: [{ value }] }));

test("1,001 members join and leave in one request, in each client's form", async () => {
  const { ids, addGroup, patch, membersOf } = await withPeople(1002);
  const [stays, ...others] = ids;
  const group = await addGroup("G", stays);
  for (const removals of [
    oneEach("remove", others),
    others.map((id) => ({ op: "Remove", path: `members[value eq "${id}"]` })),
    [{ op: "remove", path: `members[${others.map((id) => `value eq "${id}"`).join(" or ")}]` }],
  ]) {
    expect((await patch(`Groups/${group}`, ...oneEach("add", others))).status).toBe(204);
    expect(await membersOf(group)).toEqual(ids);
    expect((await patch(`Groups/${group}`, ...removals)).status).toBe(204);
    expect(await membersOf(group)).toEqual([stays]);
  }
});

test("a request that names its members reads no others", async () => {
  const { ids, addGroup, patch, get } = await withPeople(200);
  const group = await addGroup("G", ...ids.slice(1));
  const { Client } = (await import("pg")).default;
  const query = vi.spyOn(Client.prototype, "query");
  onTestFinished(() => query.mockRestore());
  await patch(`Groups/${group}`, ...oneEach("add", [ids[0]]), {
    op: "remove",
    path: `members[value eq "${ids[1]}"]`,
  });
  const filter = `id eq "${group}" and members[value eq "${ids[0]}"]`;
  expect((await get(`Groups?excludedAttributes=members&filter=${filter}`)).totalResults).toBe(1);
  const sizes = query.mock.settledResults.map(({ value }) => value?.rows?.length ?? 0);
  expect(Math.max(...sizes)).toBeGreaterThan(0);
  expect(Math.max(...sizes)).toBeLessThan(100);
});

test("those who are no known person are skipped and listed, until the directory drops them", async () => {
  const it = await withPeople(3);
  const [a, b, gone] = it.ids;
  await it.scim("DELETE", `Users/${gone}`);
  const service = String((await it.policy()).users.named("okta").id);
  const group = await it.addGroup("G", a, await it.addGroup("Inner"), gone, service, "999999");
  const more = [
    { value: b, type: "Group", display: "Typed" },
    { display: "No id" },
    { value: "a\0" },
  ];
  expect(
    (await it.patch(`Groups/${group}`, { op: "add", path: "members", value: more })).status,
  ).toBe(204);
  expect(await it.membersOf(group)).toEqual([a]);
  const lasting = ["deleted p2", "group Inner", "service okta", "unknown ", "unknown a\ufffd"];
  expect(await it.skipped()).toEqual([...lasting, "group Typed", "unknown 999999"].sort());

  await it.leave(group, "999999");
  await it.join(group, b);
  expect([await it.membersOf(group), await it.skipped()]).toEqual([[a, b], lasting]);
  await it.scim("PUT", `Groups/${group}`, {
    displayName: "G",
    members: [{ value: b }, { value: gone }],
  });
  expect([await it.membersOf(group), await it.skipped()]).toEqual([[b], ["deleted p2"]]);
});

test("an id that was skipped does not join when someone is later given it", async () => {
  const { addUser, addGroup, patch, membersOf } = await withPeople(0);
  const next = String(Number(await addUser("first")) + 1);
  const group = await addGroup("G", next);
  expect(await addUser("second")).toBe(next);
  await patch(`Groups/${group}`, { op: "remove", path: 'members[value sw "x"]' });
  expect(await membersOf(group)).toEqual([]);
});

test("a removal and a deactivation are done whatever else is wrong with the request, and nothing else is", async () => {
  const it = await withPeople(2);
  const [leaver, joiner] = it.ids;
  const group = await it.addGroup("G");
  await mapGroup(it.store, it.root, {
    group,
    role: (await it.policy()).roles.named("Reader").id,
    unit: null,
  });
  const faults = [
    7,
    { op: "move", path: "members" },
    { op: "remove" },
    { op: "replace", path: "id", value: "other" },
    { op: "replace", path: "[", value: 1 },
    { op: "replace", path: "displayName", value: {} },
    { op: "replace", path: "active", value: "maybe" },
    { op: "replace", path: "members", value: [{ id: leaver }] },
    { op: "remove", path: "members[shoe pr]" },
    { op: "replace", path: 'members[value eq "0"]', value: { value: joiner } },
  ];
  const path = (kind) => `/scim/v2/${kind === "Groups" ? `Groups/${group}` : `Users/${leaver}`}`;
  for (const [kind, ...operations] of [
    ["Groups", ...oneEach("add", [joiner]), ...oneEach("remove", [leaver])],
    ["Users", { op: "replace", path: "active", value: false }],
  ]) {
    const latin1 = Buffer.from(JSON.stringify({ Operations: operations, note: "é" }), "latin1");
    for (const request of [
      ...faults.map((fault) => [{ Operations: [fault, ...operations, fault] }]),
      [{ Operations: operations }, { "content-type": "text/plain" }],
      [latin1],
      [{ active: false, members: [{ value: leaver, operation: "delete" }] }],
    ]) {
      await it.join(group, leaver);
      await it.setActive(leaver, true);
      expect(await it.app.may("p0", "read")).toBe(true);
      const { status, body } = await it.client.send("PATCH", path(kind), ...request);
      const seen = [status, await it.app.may("p0", "read"), await it.app.may("p1", "read")];
      expect(seen, JSON.stringify(request)).toEqual([400, false, false]);
      expect(body.detail).toContain("Only what takes access away");
    }
  }
});

test("a list of members that makes no sense is not taken for an empty one", async () => {
  const { ids, addGroup, patch, membersOf } = await withPeople(1);
  const group = await addGroup("G", ...ids);
  for (const op of ["replace", "remove"])
    expect(
      (await patch(`Groups/${group}`, { op, path: "members", value: { members: [] } })).status,
    ).toBe(400);
  expect(await membersOf(group)).toEqual(ids);
});
