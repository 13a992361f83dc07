import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  ADMINISTRATOR,
  APPLICATION,
  AUDITOR,
  UNIT_ADMINISTRATOR,
} from "@/lib/engine/model/built-ins";
import { assign, Desk, NOW, role, rule, unit, user } from "@/lib/engine/testing/desk";
import { check, histories, instantOf, play } from "@/lib/engine/testing/histories";
import { createKey } from "@/lib/features/applications/keys";
import { findProposal } from "@/lib/features/approvals/approval";
import { decideApproval } from "@/lib/features/approvals/decide";
import { setFourEyes } from "@/lib/features/approvals/four-eyes";
import { reviewProposal } from "@/lib/features/approvals/review-proposal";
import { commitChanges } from "@/lib/store/commit";
import { exported, links, load, sources } from "@/lib/testing/imports";
import { givePassword, OPERATOR, setUpStore } from "@/lib/testing/stores";
import { importFiles } from "./import";
import { writePolicyFile } from "./policy-file/write";

test("pruning any policy to another's export gives that export", () => {
  check(
    fc.property(histories, histories, (first, second) => {
      const { policy, today } = play(second);
      const text = writePolicyFile(policy, "yaml", instantOf(today));
      const { after } = load({ "p.yaml": text }, play(first).policy, instantOf(today), {
        prune: true,
      });
      expect(writePolicyFile(after, "yaml", instantOf(today))).toBe(text);
    }),
  );
});

test("pruning shows its plan, and leaves Rolebook's own roles, their members and keys alone", async () => {
  const db = await setUpStore();
  await db.commit(
    role("A", ["a"]),
    role("B"),
    rule("Apart", "static-roles", ["A", "B"]),
    assign("root", "A"),
    user("aud", AUDITOR),
    user("ann", "A"),
    user("acted", ADMINISTRATOR),
    user("maker", ADMINISTRATOR),
  );
  await createKey(db.store, await db.actor("maker", ADMINISTRATOR), {
    name: "till",
    role: APPLICATION,
  });
  await commitChanges(db.store, {
    actor: await db.actor("acted", ADMINISTRATOR),
    changes: [{ op: "updateUser", user: "aud", enabled: false }],
  });
  await db.commit(
    ["acted", "maker"].map((name) => ({ op: "deassignUser", user: name, role: ADMINISTRATOR })),
  );
  const prune = (text, more) =>
    importFiles(db.store, OPERATOR, sources({ "p.yaml": text }), {
      prune: true,
      maxSteps: 99,
      ...more,
    });

  await expect(prune("users: [{ name: ann, roles: [A] }]")).rejects.toThrow(
    'No file defines the role "A"',
  );
  const plan = await prune("roles: [A]\nusers: [aud]", { dryRun: true });
  expect(plan.steps.map(({ words }) => words).sort()).toEqual([
    "Deleted the role B",
    "Deleted the rule Apart",
    "Deleted the transaction a",
    "Deleted the user ann",
    "Disabled acted",
    "Removed ann from A",
    "Removed root from A",
    "Took a from A",
  ]);
  expect(plan.notices).toEqual(["This loosens a limit: Deleted the rule Apart."]);
  await expect(prune("roles: [A]", { baseRevision: plan.revision - 1 })).rejects.toThrow(
    "revision",
  );

  await prune("roles: [A]\nusers: [aud]");
  expect(exported(await db.policy()).users).toEqual([
    { name: "acted", enabled: false },
    { name: "aud", enabled: false },
    { name: "maker" },
    { name: "root" },
  ]);
  expect((await db.report("holders")).map((row) => row.slice(0, 2))).toEqual([
    ["root", ADMINISTRATOR],
    ["till", APPLICATION],
  ]);
  expect(await db.sql("select revoked_at from api_keys")).toEqual([{ revoked_at: null }]);
});

describe("with units", () => {
  const tree = [unit("North"), unit("Leeds", "North"), unit("York", "North"), unit("South")];
  const at = (name, where, held = "A") => assign(name, held, { unit: where });
  const unitsOf = (policy) => policy.units.sorted().map(({ name }) => name);
  const pruned = (files, ...more) =>
    load(files, new Desk(tree, role("A"), user("ann", "A"), ...more).policy, NOW, { prune: true });

  test("pruning removes just the assignments that the files lack, and keeps the units above theirs", () => {
    const held = [at("ann", "Leeds"), at("ann", "York")];
    const { after, notices } = pruned({ "t.csv": "user,role,unit\nann,A,Leeds" }, held);
    expect([links(after), unitsOf(after)]).toEqual([["ann: A at Leeds"], ["Leeds", "North"]]);
    expect(notices).toEqual([expect.stringMatching(/The files lack these units.*: "North"/)]);
    expect(links(pruned({ "t.csv": "user,role\nann,A" }, held).after)).toEqual(["ann: A"]);
  });

  test("an assignment at a new unit does not stand for the one without a unit", () => {
    const { after } = pruned({
      "t.csv": "user,role,unit\nann,A,Hull",
      "u.csv": "unit,parent\nHull,",
    });
    expect([links(after), unitsOf(after)]).toEqual([["ann: A at Hull"], ["Hull"]]);
  });

  test("a unit or a manager that no file defines is refused", () => {
    const refusal = (text) => expect(() => pruned({ "p.yaml": text }));
    refusal("units: [{ name: Leeds, parent: North }]").toThrow('defines the unit "North"');
    refusal("users: [{ name: bob, manager: ann }]").toThrow('defines the user "ann"');
  });

  test("pruning spares the unit of an administrator or a service account", () => {
    const { after } = pruned(
      { "p.yaml": "roles: [A]" },
      at("ann", "Leeds", UNIT_ADMINISTRATOR),
      { op: "addUser", user: "till", service: true },
      at("till", "South"),
    );
    expect(unitsOf(after)).toEqual(["Leeds", "North", "South"]);
  });

  test("a prune that waited spares a unit that has been delegated since", async () => {
    const db = await setUpStore();
    await db.commit(tree, user("sue", ADMINISTRATOR), user("ann"));
    await givePassword(db, "sue");
    const root = await db.actor("root", ADMINISTRATOR);
    await setFourEyes(db.store, root, true);
    const files = sources({ "p.yaml": "roles: [A]\nusers: [{ name: ann, roles: [A] }]" });
    const { proposal } = await importFiles(db.store, root, files, { prune: true });
    const changes = [at("ann", "York", UNIT_ADMINISTRATOR)].flat();
    const delegation = await commitChanges(db.store, { actor: root, mayWait: true, changes });
    const approver = await db.actor("sue", ADMINISTRATOR);
    for (const id of [delegation.proposal, proposal]) {
      const sue = await db.caller(approver);
      const held = await findProposal(db.store.db, id);
      const { seal } = await reviewProposal(sue, held, held.proposed);
      await decideApproval(sue, "proposal", id, { isApproved: true, seal });
    }
    expect(unitsOf(await db.policy())).toEqual(["North", "York"]);
  });

  test("an import says where it widens a role to everywhere, and what a move does", async () => {
    const db = await setUpStore();
    await db.commit(
      tree,
      role("A"),
      user("ann"),
      user("bob"),
      at("ann", "North"),
      at("bob", "South"),
    );
    const noticesOf = async (text, name = "t.csv") =>
      (await importFiles(db.store, OPERATOR, sources({ [name]: text }), { dryRun: true })).notices;
    const widened = '"ann" held "A" only at "North", and this gives it everywhere.';
    expect(await noticesOf("user,role\nann,A\ncy,A")).toEqual([
      widened,
      '"A" was held only at units, and this gives it everywhere to 1 more user.',
    ]);
    const realm = { realm: "r", users: [{ username: "ann", enabled: true, realmRoles: ["A"] }] };
    expect(await noticesOf(JSON.stringify(realm), "realm.json")).toContain(widened);
    expect(await noticesOf("unit,parent\nLeeds,South")).toEqual([
      'This moves the unit "Leeds" from "North" to "South". It comes within reach of 1 assignment, and leaves the reach of 1 assignment.',
    ]);
    expect(await noticesOf("user,role,unit\nann,A,Leeds")).toEqual([]);
  });
});

test("transactions that differ only by case are pointed out", async () => {
  const { store } = await setUpStore();
  const { notices } = await importFiles(
    store,
    OPERATOR,
    sources({ "t.csv": "role,permission\nA,Pay\nB,pay" }),
    {
      dryRun: true,
    },
  );
  expect(notices).toEqual(['The transactions "Pay" and "pay" differ only by case, and are two.']);
});
