import fc from "fast-check";
import { expect, test } from "vitest";
import { assignmentKey } from "@/lib/engine/facts/keys";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { assign, role, rule, unit, user } from "@/lib/engine/testing/desk";
import { sample } from "@/lib/engine/testing/histories";
import { decideApproval } from "@/lib/features/approvals/decide";
import { setFourEyes } from "@/lib/features/approvals/four-eyes";
import { verifyTrail } from "@/lib/features/audit/trail/verify";
import { addStep } from "@/lib/features/authoring/drafts/draft";
import { revertChange } from "@/lib/features/authoring/drafts/reverting";
import { applyDraft, reviewDraft } from "@/lib/features/authoring/drafts/review";
import { previewChanges } from "@/lib/store/commit";
import { directoryOf, testApi } from "@/lib/testing/api";
import { givePassword, setUpStore, trailOf } from "@/lib/testing/stores";
import { givenByGroups, givenByGroupsAt } from "./group-assignments";
import { listGroups, listWithheld } from "./group-list";
import { mapGroup, previewMapping, retryWithheld, unmapGroup } from "./mappings";
import { previewRestore, restoreDeactivated } from "./restore";
import { sourceLabelsOf } from "./sources";

const nameOf = ({ role, unit }) => role.name + (unit ? ` at ${unit.name}` : "");
const deassign = (role, unit) => ({ op: "deassignUser", user: "ann", role, unit });

async function connected() {
  const it = await testApi(
    [
      [unit("North"), unit("Leeds", "North"), unit("York", "North"), unit("South")],
      [role("Teller", ["deposit"]), role("Buyer", ["buy"]), role("Payer", ["pay"])].flat(),
      rule("Apart", "static-roles", ["Buyer", "Payer"], { scope: "same-unit" }),
    ].flat(),
    await setUpStore(),
  );
  const { store, root } = it;
  const directory = directoryOf(await it.keyed("okta", "provisioner"));
  const ann = await directory.addUser("ann");
  const { roles, units } = await it.policy();
  const mapping = (group, role, unit) => ({
    group,
    role: roles.named(role).id,
    unit: unit && units.named(unit).id,
  });
  return {
    ...it,
    ...directory,
    ann,
    all: await directory.addGroup("All", ann),
    mapping,
    map: (...given) => mapGroup(store, root, mapping(...given)),
    unmap: (...given) => unmapGroup(store, root, mapping(...given)),
    async held() {
      const policy = await it.policy();
      return policy
        .assignmentsOf(Number(ann))
        .map(({ role, unit }) =>
          nameOf({ role: roles.get(role), unit: policy.units.refOrNull(unit) }),
        )
        .sort();
    },
    withheld: async () => (await listWithheld(await it.caller(root))).rows.map(nameOf),
    faults: async () => (await verifyTrail(store.db)).faults,
    async restore() {
      const revisions = (await it.sql("table deactivations")).map(({ revision }) => revision);
      const { seal } = await previewRestore(store.db, await it.caller(root), revisions);
      await restoreDeactivated(store, root, { revisions, seal, reason: "" });
    },
  };
}

test("a group gives one role at several units, and each is taken back alone", async () => {
  const it = await connected();
  await it.commit(assign("ann", "Teller", { unit: "South" }));
  for (const unit of ["York", "Leeds", "York"]) await it.map(it.all, "Teller", unit);
  const may = (unit) => it.app.may("ann", "deposit", { properties: { unit } });
  expect(await Promise.all(["Leeds", "North", undefined].map(may))).toEqual([true, false, false]);
  const [{ gives }] = (await listGroups(await it.caller(it.root), {})).rows;
  expect(gives.map(nameOf)).toEqual(["Teller at Leeds", "Teller at York"]);
  const labels = await sourceLabelsOf(it.store.db, Number(it.ann));
  const labelAt = (unit) =>
    labels.get(assignmentKey({ user: Number(it.ann), ...it.mapping(it.all, "Teller", unit) }));
  expect(["York", "South"].map(labelAt)).toEqual(["From a group", null]);

  await it.map(it.all, "Teller", null);
  for (const unit of [null, "York"]) await it.unmap(it.all, "Teller", unit);
  expect(await it.held()).toEqual(["Teller at Leeds", "Teller at South"]);
  expect(await trailOf(it)).toContain("Stopped the group All giving Teller at York");
  expect(await it.faults()).toEqual([]);
  await it.sql("update group_roles set unit_id = null");
  expect(await it.faults()).toEqual([expect.stringMatching(/^The mapping .* no entry/)]);
});

test("a person's removal, and its revert, concern one unit alone", async () => {
  const it = await connected();
  for (const unit of ["Leeds", "York"]) await it.map(it.all, "Teller", unit);
  await it.commit(deassign("Teller", "York"));
  expect([await it.held(), await it.withheld()]).toEqual([["Teller at Leeds"], ["Teller at York"]]);
  await revertChange(it.store, it.root, await it.lastChange(), {});
  expect([await it.held(), await it.withheld()]).toEqual([
    ["Teller at Leeds", "Teller at York"],
    [],
  ]);
  await it.leave(it.all, it.ann);
  expect(await it.held()).toEqual([]);
});

test("a returning person gets back what a group gives at a unit, unless it was limited", async () => {
  const it = await connected();
  for (const unit of ["Leeds", "York"]) await it.map(it.all, "Teller", unit);
  await it.commit(assign("ann", "Teller", { unit: "York", until: "2900-01-01" }));
  for (const active of [false, true]) await it.setActive(it.ann, active);
  expect(await it.held()).toEqual(["Teller at Leeds"]);
});

test("a group does not lift a restriction by way of another unit", async () => {
  const it = await connected();
  await it.commit(assign("ann", "Teller", { unit: "Leeds", except: ["deposit"] }));
  for (const unit of ["North", null, "York"]) await it.map(it.all, "Teller", unit);
  const may = (unit) => it.app.may("ann", "deposit", { properties: { unit } });
  expect([await may("Leeds"), await may("York")]).toEqual([false, true]);
  expect(await it.withheld()).toEqual(["Teller at North", "Teller"]);

  for (const active of [false, true]) await it.setActive(it.ann, active);
  expect([await may("Leeds"), await may("York")]).toEqual([false, true]);
});

test("what a restriction kept a group from giving is given once that is lifted", async () => {
  const it = await connected();
  await it.commit(assign("ann", "Teller", { unit: "North", except: ["deposit"] }));
  await it.map(it.all, "Teller", "Leeds");
  expect(await retryWithheld(it.store, it.root)).toBe(1);
  await it.commit(assign("ann", "Teller", { unit: "North", except: [] }));
  expect(await retryWithheld(it.store, it.root)).toBe(0);
  expect(await it.held()).toEqual(["Teller at Leeds", "Teller at North"]);
});

test("a mapping goes with its unit, and a revert makes no copy of what it gave", async () => {
  const it = await connected();
  for (const unit of ["Leeds", "York"]) await it.map(it.all, "Teller", unit);
  const changes = [deassign("Teller", "York"), { op: "deleteUnit", unit: "York" }];
  expect((await previewChanges(it.store, { actor: it.root, changes })).notices).toEqual([
    'The group "All" no longer gives "Teller" at "York": the mapping is deleted with the unit.',
  ]);
  const { revision } = await it.commit(changes);
  const givenAt = async (when) => (await givenByGroupsAt(it.store.db, when)).size;
  expect([await givenAt(revision - 1), await givenAt(revision)]).toEqual([2, 1]);
  await expect(it.map(it.all, "Teller", "York")).rejects.toThrow("no such unit");

  const { notices } = await revertChange(it.store, it.root, await it.lastChange(), {});
  expect(notices).toEqual(["1 assignment that groups gave is left to the directory."]);
  await it.leave(it.all, it.ann);
  await it.join(it.all, it.ann);
  expect([await it.held(), await it.faults()]).toEqual([["Teller at Leeds"], []]);
});

test("a move that ends a conflict says so beforehand, and gives what was withheld", async () => {
  const it = await connected();
  await it.commit(assign("ann", "Buyer", { unit: "Leeds" }));
  for (const unit of ["South", "North", null]) await it.map(it.all, "Payer", unit);
  expect((await it.withheld()).sort()).toEqual(["Payer", "Payer at North"]);
  expect(await trailOf(it)).toContainEqual(
    expect.stringMatching(/^Withheld from ann the role Payer at North\. /),
  );

  const caller = () => it.caller(it.root);
  await addStep(await caller(), () => [{ op: "updateUnit", unit: "Leeds", parent: null }]);
  const { notices, seal } = await reviewDraft(await caller());
  expect(notices).toEqual([
    '"ann" also gets "Payer" at "North", which a group gives and a rule no longer forbids.',
  ]);
  await applyDraft(await caller(), seal, "Leeds stands alone");
  expect([await it.held(), await it.withheld(), await it.faults()]).toEqual([
    ["Buyer at Leeds", "Payer at North", "Payer at South"],
    ["Payer"],
    [],
  ]);
  await it.leave(it.all, it.ann);
  expect(await it.held()).toEqual(["Buyer at Leeds"]);
});

test("under four eyes a mapping keeps its unit, and can't be approved once that is gone", async () => {
  const it = await connected();
  await it.commit(user("sue", ADMINISTRATOR));
  await givePassword(it, "sue");
  await setFourEyes(it.store, it.root, true);
  const sealAt = async (unit) =>
    (await previewMapping(await it.caller(it.root), it.mapping(it.all, "Teller", unit), true)).seal;
  const [atLeeds, atYork] = [await sealAt("Leeds"), await sealAt("York")];
  const [leeds, york] = [
    await it.map(it.all, "Teller", "Leeds"),
    await it.map(it.all, "Teller", "York"),
  ];
  const sue = await it.actor("sue", ADMINISTRATOR);
  const approve = async (id, seal) =>
    decideApproval(await it.caller(sue), "proposal", id, { isApproved: true, seal });
  await expect(approve(leeds, atYork)).rejects.toThrow("changed since you looked");
  await approve(leeds, atLeeds);
  await it.commit({ op: "deleteUnit", unit: "York" });
  await expect(approve(york, atYork)).rejects.toThrow("no such unit");
  expect(await it.held()).toEqual(["Teller at Leeds"]);
});

test("a restore gives each role back at its own unit, and nothing at a deleted one", async () => {
  const it = await connected();
  await it.commit(["South", "York"].map((unit) => assign("ann", "Teller", { unit })));
  await it.map(it.all, "Teller", "Leeds");
  await it.map(it.all, "Buyer", "York");
  await it.setActive(it.ann, false);
  await it.commit({ op: "deleteUnit", unit: "York" }, unit("York"));
  await it.restore();
  expect(await it.held()).toEqual(["Teller at Leeds", "Teller at South"]);
  await it.leave(it.all, it.ann);
  expect(await it.held()).toEqual(["Teller at South"]);
});

test("a loss that was stored with no unit is the group's role everywhere", async () => {
  const it = await connected();
  await it.map(it.all, "Teller", null);
  await it.setActive(it.ann, false);
  await it.sql("update deactivations set taken = taken #- '{grants,0,unit}'");
  await it.leave(it.all, it.ann);
  await it.restore();
  expect(await it.held()).toEqual([]);
});

test("through any history, groups give exactly what they are mapped to", async () => {
  const it = await connected();
  const groups = [it.all, await it.addGroup("Others")];
  const own = "Teller at York";
  await it.commit(assign("ann", "Teller", { unit: "York" }));
  const steps = fc.tuple(
    fc.constantFrom("map", "map", "unmap", "unmap", "join", "leave"),
    fc.constantFrom(...groups),
    fc.constantFrom("Teller", "Buyer"),
    fc.constantFrom(null, "North", "York"),
  );
  const joined = new Set([it.all]);
  const mapped = new Map(groups.map((group) => [group, new Set()]));
  for (const [action, group, role, unit] of sample(steps, 50)) {
    const isAdded = action === "map" || action === "join";
    if (action.endsWith("map")) {
      await it[action](group, role, unit);
      mapped.get(group)[isAdded ? "add" : "delete"](role + (unit ? ` at ${unit}` : ""));
    } else {
      await it[action](group, it.ann);
      joined[isAdded ? "add" : "delete"](group);
    }
    const given = new Set([...joined].flatMap((each) => [...mapped.get(each)]));
    expect(await it.held()).toEqual([...new Set([own, ...given])].sort());
    const { revision, policy } = await it.store.current();
    const keys = await givenByGroups(it.store.db);
    const held = policy.assignmentsOf(Number(it.ann)).map(assignmentKey);
    expect(held.filter((key) => keys.has(key))).toHaveLength(given.size);
    expect(await givenByGroupsAt(it.store.db, revision)).toEqual(keys);
  }
  expect(await it.faults()).toEqual([]);
});
