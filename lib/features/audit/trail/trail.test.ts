import { describe, expect, test } from "vitest";
import { isRefusal } from "@/lib/engine/model/refusal";
import { toPlainText } from "@/lib/engine/model/words";
import { assign, exception, role, rule, user } from "@/lib/engine/testing/desk";
import { dated, histories, sample } from "@/lib/engine/testing/histories";
import { readDraft } from "@/lib/features/authoring/drafts/draft";
import { draftReversal } from "@/lib/features/authoring/drafts/reverting";
import { applyDraft, reviewDraft } from "@/lib/features/authoring/drafts/review";
import { writePolicyFile } from "@/lib/features/files/policy-file/write";
import { hashEntry } from "@/lib/store/trail-entry";
import { setUpStore, testStore } from "@/lib/testing/stores";
import { findEntries } from "./browse";
import { listEntries } from "./entry-view";
import { verifyTrail } from "./verify";

/** Entries 1 to 5. `tamper` acts as the database's owner would, and puts the triggers back. */
async function withTrail() {
  const db = await testStore();
  await db.commit(role("Payer", ["pay"]), role("Reader", ["read"]));
  await db.commit(user("ann", "Payer"));
  await db.commit(user("bob", "Reader"));
  await db.commit({ op: "deassignUser", user: "ann", role: "Payer" });
  const triggers = (switched) =>
    ["trail_entries", "trail_parts"].map((table) =>
      db.sql(`alter table ${table} ${switched} trigger all`),
    );
  return {
    ...db,
    faults: async (checkpoint = undefined) => (await verifyTrail(db.store.db, checkpoint)).faults,
    async tamper(...statements) {
      await Promise.all(triggers("disable"));
      for (const statement of statements) await db.sql(statement);
      await Promise.all(triggers("enable"));
    },
  };
}

const remove = (condition) =>
  ["trail_parts", "trail_entries"].map((table) => `delete from ${table} where ${condition}`);
const renumber = (from, to) =>
  ["trail_parts", "trail_entries"].map(
    (table) => `update ${table} set sequence = ${to} where sequence = ${from}`,
  );

describe("verifying", () => {
  test("passes a trail that nobody has touched, the sample's included", async () => {
    expect(await verifyTrail((await withTrail()).store.db)).toEqual({
      entries: 5,
      faults: [],
      checkpoint: expect.stringMatching(/^5:[\da-f]{64}$/),
    });
    expect((await verifyTrail((await setUpStore("sample")).store.db)).faults).toEqual([]);
  });

  test.each([
    [
      "an edited actor",
      ["update trail_entries set actor_name = 'eve' where sequence = 3"],
      /Entry 3 does not match/,
    ],
    [
      "an edited time",
      ["update trail_entries set at = at - interval '1 day' where sequence = 4"],
      /Entry 4 does not match/,
    ],
    [
      "an edited effect",
      ["update trail_parts set body = replace(body, 'bob', 'eve') where sequence = 4"],
      /Entry 4 does not match/,
    ],
    [
      "an effect made unreadable",
      ["update trail_parts set body = '{' where sequence = 4"],
      /Entry 4 does not match/,
    ],
    [
      "an entry hidden from a history",
      ["update trail_parts set subjects = '{}' where sequence = 3"],
      /Entry 3 was hidden/,
    ],
    [
      "a part put out of reach",
      ["update trail_parts set part = -1 where sequence = 3"],
      /Entry 3 was hidden/,
    ],
    ["a removed entry", remove("sequence = 3"), /Entry 3 is missing/],
    ["a removed first entry", remove("sequence = 1"), /Entry 1 is missing/],
    ["a removed part", ["delete from trail_parts where sequence = 3"], /Entry 3 does not match/],
    ["a removed last entry", remove("sequence = 5"), /stops at entry 4/],
    [
      "two entries swapped",
      [...renumber(3, 99), ...renumber(4, 3), ...renumber(99, 4)],
      /Entry 3 does not match/,
    ],
    [
      "an assignment slipped in",
      [
        "insert into assignments (user_id, role_id, self_granted_by) select u.id, r.id, '{}' from users u, roles r where u.name = 'bob' and r.name = 'Payer'",
      ],
      /no entry: Assigned bob to Payer/,
    ],
    ["an assignment taken out", ["delete from assignments"], /no entry: Removed bob from Reader/],
    [
      "a user disabled",
      ["update users set enabled = false where name = 'bob'"],
      /no entry: Disabled bob/,
    ],
  ])("finds %s", async (_what, statements, fault) => {
    const db = await withTrail();
    await db.tamper(...statements);
    expect((await db.faults())[0]).toMatch(fault);
  });

  test("still finds a changed table after an ordinary edit on top of it", async () => {
    const db = await withTrail();
    await db.sql(
      "insert into assignments (user_id, role_id, self_granted_by) select u.id, r.id, '{}' from users u, roles r where u.name = 'bob' and r.name = 'Payer'",
    );
    await (await db.another()).commit(assign("bob", "Payer", { until: "2999-01-01" }));
    expect(await db.faults()).toEqual([
      expect.stringMatching(/before entry 6 with no entry: Assigned bob to Payer/),
    ]);
  });

  test("finds that the guard was switched off", async () => {
    const db = await withTrail();
    await db.sql("alter table trail_parts disable trigger append_only");
    expect(await db.faults()).toEqual([expect.stringMatching(/triggers/)]);
  });

  test("only a checkpoint shows a trail that was rewritten with new hashes", async () => {
    const db = await withTrail();
    const { checkpoint } = await verifyTrail(db.store.db);
    const [last, previous] = await findEntries(db.store.db, {}, { limit: 2 });
    const [{ body }] = await db.sql("select body from trail_parts where sequence = 5");
    const hash = hashEntry(previous.hash, { ...last, actorName: "eve" }, [body]);
    await db.tamper(
      `update trail_entries set actor_name = 'eve', hash = '${hash}' where sequence = 5`,
      `update head set hash = '${hash}', revision_hash = '${hash}'`,
    );
    expect(await db.faults()).toEqual([]);
    expect(await db.faults(checkpoint)).toEqual([expect.stringMatching(/cut or rewritten/)]);
  });

  test("only a checkpoint shows a trail that was cut, with the tables to match; and it holds as the trail grows", async () => {
    const db = await withTrail();
    const early = (await verifyTrail(db.store.db)).checkpoint;
    await db.commit(assign("bob", "Payer"));
    const late = (await verifyTrail(db.store.db)).checkpoint;
    expect(await db.faults(early)).toEqual([]);
    const hash = early.split(":")[1];
    await db.tamper(
      ...remove("sequence = 6"),
      "delete from assignments where role_id = (select id from roles where name = 'Payer')",
      `update head set sequence = 5, revision = 5, hash = '${hash}', revision_hash = '${hash}'`,
    );
    expect(await db.faults()).toEqual([]);
    expect(await db.faults(late)).toEqual([expect.stringMatching(/cut or rewritten/)]);
  });

  test("refuses what is not a checkpoint", async () => {
    await expect((await withTrail()).faults("5:abc")).rejects.toThrow("is not a checkpoint");
  });
});

test("a thing's history holds what was said of it, and nothing else", async () => {
  const db = await withTrail();
  await db.commit({ op: "setRoleOwner", role: "Reader", owner: "ann" }, assign("bob", "Payer"));
  const { rows } = await listEntries(
    db.store.db,
    { subjects: [(await db.policy()).users.named("ann").id] },
    {},
  );
  expect(rows.map(({ lines }) => lines.map(({ sentence }) => toPlainText(sentence)))).toEqual([
    ["Made ann the owner of Reader"],
    ["Removed ann from Payer"],
    ["Added the user ann", "Assigned ann to Payer"],
  ]);
  expect(rows[0].lines[0].fields).toEqual([{ field: "owner", before: "", after: "ann" }]);
});

describe("reverting", () => {
  const newest = async (db) => (await findEntries(db.store.db, {}, { limit: 1 }))[0].sequence;
  // An exception is granted anew, by whoever reverts.
  const exported = (policy) =>
    writePolicyFile(policy, "yaml", Date.now()).replaceAll(/grantor: .*/g, "");

  test("the newest entry of any history gives a draft of the policy as it was before", async () => {
    let reverted = 0;
    for (const history of sample(histories, 5, 1994)) {
      const db = await setUpStore();
      for (const { changes } of history) {
        const before = exported(await db.policy());
        const outcome = await db
          .commit(changes.map(dated))
          .catch((error) => (isRefusal(error) ? null : Promise.reject(error)));
        if (!outcome?.effects.length) continue;
        await db.sql("delete from drafts");
        await draftReversal(await db.caller(db.root), await newest(db));
        expect(
          exported((await readDraft(await db.caller(db.root))).policy),
          JSON.stringify(changes),
        ).toBe(before);
        reverted++;
      }
    }
    expect(reverted).toBeGreaterThan(30);
  }, 60_000);

  test("changes nothing until it is applied, and is held to the rules of today", async () => {
    const db = await setUpStore();
    await db.commit(role("A", ["a"]), role("B", ["b"]), user("ann", "A"));
    await db.commit({ op: "deassignUser", user: "ann", role: "A" });
    const entry = await newest(db);
    await db.commit(assign("ann", "B"), rule("Apart", "static-roles", ["A", "B"]));
    await draftReversal(await db.caller(db.root), entry);
    const { seal } = await reviewDraft(await db.caller(db.root));
    await expect(applyDraft(await db.caller(db.root), seal, "Undo")).rejects.toThrow("Apart");
    expect(await db.report("holders")).not.toContainEqual(["ann", "A", "Assigned"]);
  });

  test("does not stretch an old exception over another pair", async () => {
    const db = await setUpStore();
    await db.commit(
      role("A"),
      role("B"),
      role("C"),
      user("ann", "A", "B"),
      rule("Apart", "static-roles", ["A", "B", "C"]),
      exception("Apart", "ann", "2999-01-01"),
    );
    await db.commit({ op: "deassignUser", user: "ann", role: "B" });
    const entry = await newest(db);
    await db.commit({ op: "deassignUser", user: "ann", role: "A" }, assign("ann", "C"));
    await draftReversal(await db.caller(db.root), entry);
    expect((await readDraft(await db.caller(db.root))).outcome.problems).toMatchObject([
      { code: "rule" },
    ]);
  });

  test("is refused for what is not a change, and where the thing has gone", async () => {
    const db = await setUpStore();
    await db.commit(role("A"), user("ann", "A"));
    await db.commit({ op: "deassignUser", user: "ann", role: "A" });
    const entry = await newest(db);
    await db.commit({ op: "deleteRole", role: "A" });
    await db.commit(role("A"));
    await expect(draftReversal(await db.caller(db.root), entry)).rejects.toThrow(
      '"A" has been deleted since',
    );
    await expect(draftReversal(await db.caller(db.root), 1)).rejects.toThrow("Only a change");
  });
});
