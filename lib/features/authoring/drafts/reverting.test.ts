import { expect, test } from "vitest";
import { toPlainText } from "@/lib/engine/model/words";
import { assign, role, user } from "@/lib/engine/testing/desk";
import { mapGroup } from "@/lib/features/directory/mappings";
import { importFiles } from "@/lib/features/files/import";
import { commitChanges } from "@/lib/store/commit";
import { directoryOf, testApi } from "@/lib/testing/api";
import { exported, sources } from "@/lib/testing/imports";
import { OPERATOR, setUpStore } from "@/lib/testing/stores";
import { addStep, readDraft } from "./draft";
import { draftReversal, revertChange } from "./reverting";
import { applyDraft, reviewDraft } from "./review";

async function office() {
  const it = await testApi(
    [role("Staff", ["enter"]), role("Buyer"), user("ann", "Buyer")].flat(),
    await setUpStore(),
  );
  const directory = directoryOf(await it.keyed("okta", "provisioner"));
  const { users, roles } = await it.policy();
  const ann = String(users.named("ann").id);
  const all = await directory.addGroup("All", ann);
  await mapGroup(it.store, it.root, { group: all, role: roles.named("Staff").id, unit: null });
  const as = () => it.caller(it.root);
  return {
    ...it,
    ...directory,
    ann,
    all,
    draft: async (sequence) => draftReversal(await as(), sequence),
    apply: async () => applyDraft(await as(), (await reviewDraft(await as())).seal, "A mistake"),
    async importPeople(count) {
      const rows = Array.from({ length: count }, (_, i) => `p${i},New ${i % 7}`);
      await importFiles(
        it.store,
        OPERATOR,
        sources({ "people.csv": ["user,role", ...rows].join("\n") }),
        {},
      );
      return it.lastChange();
    },
  };
}

test("a change can be reverted whatever its reason says", async () => {
  const it = await office();
  const changes = [{ op: "deassignUser", user: "ann", role: "Buyer" }];
  await commitChanges(it.store, {
    actor: it.root,
    changes,
    reason: "Stopped the group mailbox rota",
  });
  await it.draft(await it.lastChange());
  await it.apply();
  expect(await it.rolesOf("ann")).toEqual(["Buyer", "Staff"]);
});

test("a revert never joins other drafted steps, and by itself leaves them alone", async () => {
  const it = await office();
  await it.commit({ op: "deassignUser", user: "ann", role: "Buyer" });
  const entry = await it.lastChange();
  await addStep(await it.caller(it.root), () => role("Forgotten"));
  await expect(it.draft(entry)).rejects.toThrow("Your draft has 1 other step");

  const { shown, revision } = await revertChange(it.store, it.root, entry, { dryRun: true });
  expect(shown.changes.items.map((change) => toPlainText(change))).toEqual([
    "Assigned ann to Buyer",
  ]);
  await revertChange(it.store, it.root, entry, { baseRevision: revision });
  expect(await it.rolesOf("ann")).toEqual(["Buyer", "Staff"]);
  expect((await it.policy()).roles.named("Forgotten")).toBeUndefined();
  expect((await readDraft(await it.caller(it.root))).steps).toHaveLength(1);
});

test("reverting a deactivation gives back what people gave, and no copy of what a group gave", async () => {
  const it = await office();
  await it.setActive(it.ann, false);
  await it.draft(await it.lastChange());
  await it.apply();
  expect(await it.rolesOf("ann")).toEqual(["Buyer"]);
});

test("the removal of what a group gave is reverted only while the user is still in the group", async () => {
  const it = await office();
  await it.commit({ op: "deassignUser", user: "ann", role: "Staff" });
  const removal = await it.lastChange();
  await it.draft(removal);
  await it.leave(it.all, it.ann);
  await expect(it.apply()).rejects.toThrow("can no longer be made");
  await expect(revertChange(it.store, OPERATOR, removal, {})).rejects.toThrow(
    "came from the directory",
  );

  await it.join(it.all, it.ann);
  await it.commit({ op: "deassignUser", user: "ann", role: "Staff" });
  await revertChange(it.store, OPERATOR, await it.lastChange(), {});
  expect(await it.rolesOf("ann")).toEqual(["Buyer", "Staff"]);
  await it.leave(it.all, it.ann);
  expect(await it.rolesOf("ann")).toEqual(["Buyer"]);
});

test("an import of 8,000 changes is reverted as a draft", async () => {
  const it = await office();
  const before = exported(await it.policy(), Date.now());
  await it.draft(await it.importPeople(4000));
  await it.apply();
  expect(exported(await it.policy(), Date.now())).toEqual(before);
});

test("one too large for a draft is reverted in one step, which says what later changes go with it", async () => {
  const it = await office();
  const entry = await it.importPeople(10_000);
  await expect(it.draft(entry)).rejects.toThrow("too large for a draft");
  await it.commit(assign("ann", "New 0"));
  await it.commit(assign("p1", "Staff"));
  await it.app.execute("p1", "enter");
  await it.setActive(String((await it.policy()).users.named("p2").id), true);

  const preview = await revertChange(it.store, it.root, entry, { dryRun: true });
  expect(preview.clashes.items).toEqual([
    expect.stringMatching(/ann.*New 0/),
    expect.stringMatching(/p1.*Staff/),
  ]);
  await expect(revertChange(it.store, it.root, entry, {})).rejects.toThrow("undo later changes");
  await revertChange(it.store, it.root, entry, { baseRevision: preview.revision, overwrite: true });
  const left = (await it.policy()).users.all().filter(({ name }) => /^p\d/.test(name));
  expect(left.map(({ name, enabled }) => [name, enabled]).sort()).toEqual([
    ["p1", false],
    ["p2", true],
  ]);
  expect([await it.rolesOf("p2"), await it.rolesOf("ann")]).toEqual([[], ["Buyer", "Staff"]]);
});
