import fc from "fast-check";
import { expect, test } from "vitest";
import { ADMINISTRATOR, APPLICATION, AUDITOR } from "@/lib/engine/model/built-ins";
import { assign, role, rule, user } from "@/lib/engine/testing/desk";
import { check, histories, instantOf, play } from "@/lib/engine/testing/histories";
import { createKey } from "@/lib/features/applications/keys";
import { commitChanges } from "@/lib/store/commit";
import { exported, load, sources } from "@/lib/testing/imports";
import { OPERATOR, setUpStore } from "@/lib/testing/stores";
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
