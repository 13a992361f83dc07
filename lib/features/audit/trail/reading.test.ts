import { describe, expect, test } from "vitest";
import { toPlainText } from "@/lib/engine/model/words";
import { assign, role, user } from "@/lib/engine/testing/desk";
import { revertChange } from "@/lib/features/authoring/drafts/reverting";
import { cellText } from "@/lib/features/views/report";
import { commitChanges } from "@/lib/store/commit";
import { OPERATOR, setUpStore, testStore } from "@/lib/testing/stores";
import { withFullNameColumn } from "@/lib/features/views/full-names";
import { REPORTS } from "../report-catalogue";
import { deletedIn, earlierNamesakes } from "./deleted";
import { listEntries } from "./entry-view";

const headlines = ({ rows }) => rows.map(({ lines }) => toPlainText(lines[0].sentence));

test.each([
  [10, 8],
  [2500, null],
])("the deletion of a role with %i members leads its entry", async (members, more) => {
  const db = await testStore();
  const people = Array.from({ length: members }, (_, i) => user(`u${i}`, "Payer"));
  await db.commit(role("Payer", ["pay"]), ...people);
  await db.commit({ op: "deleteRole", role: "Payer" });
  const page = await listEntries(db.store.db, {}, {}, 1);
  expect(headlines(page)).toEqual(["Deleted the role Payer"]);
  expect(page.rows[0].more).toBe(more);
});

test("a role that was deleted and restored has its earlier history", async () => {
  const db = await testStore();
  await db.commit(role("Payer", ["pay"]), user("ann", "Payer"));
  await db.commit({ op: "deleteRole", role: "Payer" });
  expect([...(await deletedIn(db.store)).values()]).toMatchObject([
    { kind: "role", name: "Payer" },
  ]);
  await revertChange(db.store, OPERATOR, await db.lastChange(), {});
  await db.commit({ op: "addUser", user: "payer", displayName: "Pat" }, role("Other", []));
  await db.commit({ op: "deleteUser", user: "payer" });

  const { roles } = await db.policy();
  const restored = roles.ref(roles.named("Payer").id);
  const earlier = await earlierNamesakes(db.store, restored);
  const subjects = [[restored.id, ...earlier.map(({ id }) => id)]];
  expect(headlines(await listEntries(db.store.db, { subjects, oldestFirst: true }, {}))).toEqual([
    "Added the role Payer",
    "Deleted the role Payer",
    "Added the role Payer",
  ]);
  expect([...(await deletedIn(db.store)).values()].at(-1)).toMatchObject({ displayName: "Pat" });
});

describe("the access report", () => {
  test("says who gave each assignment that held at its date, and who changed it", async () => {
    const db = await setUpStore();
    const asRoot = (reason, ...changes) =>
      commitChanges(db.store, { actor: db.root, reason, changes });
    await db.commit(role("Payer", ["pay"]), user("ann"));
    await db.commit({ op: "updateUser", user: "root", displayName: "Ruth Root" });
    await asRoot("Cover", assign("ann", "Payer", { until: "2998-01-01" }));
    await db.commit(assign("ann", "Payer", { until: "2999-01-01" }));
    const then = Date.now() + 1000;
    await db.commitAt(then + 1000, { op: "deassignUser", user: "ann", role: "Payer" });
    await db.commitAt(then + 2000, assign("ann", "Payer"));

    const transaction = String((await db.policy()).transactions.named("pay").id);
    const givenBy = async (at) =>
      (
        await db.report("access", { transaction, givenBy: "1", at: new Date(at).toISOString() })
      ).map((row) => row.at(-1));
    expect(await givenBy(then)).toEqual([
      expect.stringMatching(
        /^Payer: Ruth Root \(root\), \S+Z, entry \d+: Cover; changed by tester, \S+Z, entry \d+$/,
      ),
    ]);
    expect(await givenBy(then + 3000)).toEqual([
      expect.stringMatching(/^Payer: tester, \S+Z, entry \d+$/),
    ]);
  });

  test("is downloaded with full names, before the unit, and in either order", async () => {
    const db = await testStore();
    await db.commit(role("Payer", ["pay"]), { op: "addUnit", unit: "Leeds" }, user("ann", "Payer"));
    await db.commit(
      { op: "addUser", user: "e1002", displayName: "Ben Smith" },
      assign("e1002", "Payer"),
    );
    const query = await db.reportQuery({ sort: "-user" });
    const { columns, rows } = withFullNameColumn(query.policy, REPORTS.access(query));
    const texts = [];
    for await (const row of rows) texts.push([row[0], row[3]].map(cellText));
    expect(columns).toEqual(["user", "transaction", "how", "fullName", "unit"]);
    expect(texts).toEqual([
      ["e1002", "Ben Smith"],
      ["ann", ""],
    ]);
  });
});
