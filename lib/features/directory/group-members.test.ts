import { expect, test } from "vitest";
import { directoryOf } from "@/lib/testing/api";
import { branches, give } from "@/lib/testing/branches";
import { listGroups } from "./group-list";
import { viewGroup } from "./group-members";
import { mapGroup } from "./mappings";

test("a group lists its members, and which of its roles each did not get", async () => {
  const it = await branches();
  const directory = directoryOf(await it.keyed("okta", "provisioner"));
  const cy = await directory.addUser("cy", { displayName: "Zoe Cy" });
  const dee = await directory.addUser("dee");
  await it.commit(give("dee", "Checker"));
  const group = await directory.addGroup("Tellers", cy, dee);
  await directory.addGroup("Empty");
  const role = (await it.policy()).roles.named("Teller").id;
  await mapGroup(it.store, it.root, { group, role, unit: null });
  const caller = await it.caller(it.root);

  expect((await viewGroup(caller, group, {})).members.rows).toMatchObject([
    { user: { name: "dee" }, withheld: [{ role: { name: "Teller" } }] },
    { user: { name: "cy" }, withheld: [] },
  ]);
  expect(await viewGroup(caller, group, { q: "zoe" })).toMatchObject({
    size: 2,
    members: { total: 1 },
  });
  for (const id of ["nonsense", "00000000-0000-4000-8000-000000000001"])
    expect(await viewGroup(caller, id, {})).toBeNull();

  const listed = async (query) =>
    (await listGroups(caller, query)).rows.map(({ name, members }) => `${name} ${members}`);
  expect(await listed({ sort: "members" })).toEqual(["Tellers 2", "Empty 0"]);
  expect(await listed({ show: "unmapped" })).toEqual(["Empty 0"]);
});
