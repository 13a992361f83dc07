import { expect, test } from "vitest";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { mapGroup } from "@/lib/features/directory/mappings";
import { previewRestore, restoreDeactivated } from "@/lib/features/directory/restore";
import { commitChanges } from "@/lib/store/commit";
import { directoryOf } from "@/lib/testing/api";
import { branches, give } from "@/lib/testing/branches";
import { givePassword } from "@/lib/testing/stores";
import { withdrawApproval } from "./decide";
import { setFourEyes } from "./four-eyes";
import { proposalsAbout } from "./pending-proposals";

test("a waiting proposal is found from each thing that it names, by those who read the policy", async () => {
  const it = await branches(give("bob", ADMINISTRATOR));
  const { store, root } = it;
  const directory = directoryOf(await it.keyed("okta", "provisioner"));
  const cy = await directory.addUser("cy");
  await it.commit(give("cy", "Manager"));
  await directory.setActive(cy, false);
  await givePassword(it, "bob");
  await setFourEyes(store, root, true);
  const policy = await it.policy();
  const idOf = (kind, name) => policy[kind].named(name).id;
  const about = async (kind, name, actor = root) =>
    (await proposalsAbout(await it.caller(actor), idOf(kind, name))).items.map(({ id }) => id);
  const propose = async (...changes) =>
    (await commitChanges(store, { actor: root, changes, mayWait: true })).proposal;

  const assigning = await propose(give("ann", "Teller", "York"));
  const loosening = await propose(
    { op: "allocateTransaction", role: "Checker", transaction: "Deposit" },
    { op: "deleteRule", rule: "Count or check" },
  );
  const mapping = await mapGroup(store, root, {
    group: await directory.addGroup("Tellers"),
    role: idOf("roles", "Teller"),
    unit: idOf("units", "Leeds"),
  });
  const revisions = (await it.sql("table deactivations")).map(({ revision }) => revision);
  const { seal } = await previewRestore(store.db, await it.caller(root), revisions);
  const restoring = await restoreDeactivated(store, root, { revisions, seal, reason: "Mistake" });

  expect(await about("users", "ann")).toEqual([assigning]);
  expect(await about("users", "cy")).toEqual([restoring]);
  expect(await about("roles", "Teller")).toEqual([assigning, mapping]);
  expect(await about("transactions", "Deposit")).toEqual([loosening]);
  expect(await about("rules", "Count or check")).toEqual([loosening]);
  expect(await about("units", "York")).toEqual([assigning]);
  expect(await about("units", "Leeds")).toEqual([mapping]);
  expect(await about("users", "bob")).toEqual([]);
  expect(await about("users", "ann", it.una)).toEqual([]);
  await withdrawApproval(await it.caller(root), "proposal", assigning);
  expect(await about("users", "ann")).toEqual([]);
});
