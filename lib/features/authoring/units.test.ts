import { describe, expect, test } from "vitest";
import { playStory } from "@/lib/engine/decisions/story";
import { assign, Desk, NOW, role, rule, unit, user } from "@/lib/engine/testing/desk";
import { setUpStore } from "@/lib/testing/stores";
import { viewConflictMatrix } from "./conflict-matrix";
import { addStep, applyDraftCommand, draftOf, readDraft, versionOf } from "./drafts/draft";
import { applyDraft, reviewDraft } from "./drafts/review";
import { viewReview } from "./drafts/review-view";
import { answerQuestion } from "./simulation";
import { readStoryFile, writeStoryFile } from "./stories/file";
import { readStories, runStory, saveStory } from "./stories/saved";

const bank = () => [
  [unit("North"), unit("Leeds", "North"), unit("South"), unit("East")],
  role("Teller", ["deposit"]),
  role("Checker", ["check"]),
  [...user("ann"), assign("ann", "Teller", { unit: "North" })],
  [...user("bob"), assign("bob", "Teller", { unit: "South" })],
];
const move = (unit, parent) => ({ op: "updateUnit", unit, parent });
const rename = (unit, name) => ({ op: "updateUnit", unit, name });
const names = (refs) => refs.map(({ name }) => name);

describe("a draft", () => {
  async function drafting(...step) {
    const db = await setUpStore();
    await db.commit(...bank());
    const root = () => db.caller(db.root);
    await addStep(await root(), () => step);
    return { ...db, root, review: async () => reviewDraft(await root()) };
  }

  test("shows who gains and loses by a move, and where, until it is undone", async () => {
    const db = await drafting(move("Leeds", "South"));
    const rows = viewReview(await db.review(), {}).people.rows.map(({ user, where }) => [
      user.name,
      names(where.gained.units.items),
      names(where.lost.units.items),
    ]);
    expect(rows).toEqual([
      ["ann", [], ["Leeds"]],
      ["bob", ["Leeds"], []],
    ]);
    const version = versionOf(await readDraft(await db.root()));
    await applyDraftCommand(await db.root(), { do: "undo" }, version);
    expect((await db.review()).impact).toEqual([]);
  });

  test("follows a colleague's rename of a unit, and clashes with their move of it", async () => {
    const db = await drafting(move("Leeds", "South"), assign("ann", "Checker", { unit: "South" }));
    await db.commit(rename("South", "Downs"), unit("South"), rename("Leeds", "Leeds Central"));
    const { draft, clashes } = await db.review();
    expect(clashes).toEqual([]);
    expect(draft.changes).toMatchObject([
      { unit: "Leeds Central", parent: "Downs" },
      { unit: "Downs" },
    ]);
    await db.commit(move("Leeds Central", "East"));
    expect((await db.review()).clashes).toHaveLength(1);
  });

  test("sets aside an assignment whose unit is gone, and never gives it everywhere", async () => {
    const db = await drafting(assign("ann", "Checker", { unit: "East" }));
    await db.commit({ op: "deleteUnit", unit: "East" });
    const { draft, seal } = await db.review();
    expect([...draft.broken.values()]).toEqual(['The unit "East" that this step meant is gone.']);
    await expect(applyDraft(await db.root(), seal, "Because")).rejects.toThrow("Drop it first");
  });

  test("sets aside a move that a colleague's move has turned into a cycle", async () => {
    const db = await drafting(move("South", "East"));
    await db.commit(move("East", "South"));
    expect((await db.review()).draft.broken.get(0)).toContain("can't be below itself");
  });
});

describe("the simulator", () => {
  const { policy } = new Desk(...bank());
  const ask = (unit, transaction = "deposit") =>
    answerQuestion(policy, { user: "ann", transaction, unit }, NOW, NOW);

  test("shows where the granting role is held", () => {
    expect(ask("Leeds").granted.path.unit.name).toBe("North");
  });

  test.each(["South", "Atlantis", undefined])("denies at %s, and says where it allows", (unit) => {
    const { granted, allowedAt, wouldGrant } = ask(unit);
    expect(granted).toBeNull();
    expect(names(allowedAt.items)).toEqual(["North"]);
    expect(wouldGrant.items).toMatchObject([
      { role: { name: "Teller" }, isAuthorized: false, stillDenied: null },
    ]);
  });

  test("suggests a built-in role only where it can be held", () => {
    const roles = (...asked) => ask(...asked).wouldGrant.items.map(({ role }) => role.name);
    expect(roles("Leeds", "rolebook:edit-policy")).toEqual(["rolebook:administrator"]);
    expect(roles("Leeds", "rolebook:manage-unit")).toEqual(["rolebook:unit-administrator"]);
    expect(roles(undefined, "rolebook:manage-unit")).toEqual([]);
  });
});

describe("a story", () => {
  const steps = [
    { user: "ann", performs: "deposit", unit: "Leeds", expect: "allow" },
    { user: "ann", performs: "deposit", unit: "South", expect: "deny" },
  ];
  const read = (text) => readStoryFile({ name: "stories.yaml", bytes: Buffer.from(text) });

  test("keeps its units through a file", () => {
    const [story] = read(writeStoryFile([{ name: "Branches", steps }]));
    expect(story.steps).toEqual(steps);
    const results = playStory(new Desk(...bank()).policy, story.steps, NOW);
    expect(results.map(({ outcome }) => outcome)).toEqual(["allow", "deny"]);
  });

  test("can't name a unit for an activation, which would ignore it", () => {
    expect(() =>
      read("stories: [{name: A, steps: [{user: ann, activates: [Teller], unit: Leeds}]}]"),
    ).toThrow("what is performed at the unit");
  });

  test("follows a rename of its unit, and fails once the unit is gone", async () => {
    const db = await setUpStore();
    await db.commit(...bank());
    await db.store.write(db.root, (write) =>
      saveStory(write, db.root, write.policy, { name: "Branches", steps }),
    );
    const [saved] = await readStories(db.store.db);
    const run = async () => runStory(await db.policy(), saved, Date.now());
    await db.commit(rename("Leeds", "Leeds Central"));
    expect(await run()).toMatchObject({ passes: true, steps: [{ unit: "Leeds Central" }, {}] });
    await db.commit(
      { op: "deassignUser", user: "bob", role: "Teller" },
      { op: "deleteUnit", unit: "South" },
    );
    expect((await run()).results[1]).toMatchObject({ outcome: "unknown", isExpected: false });
  });
});

test("the conflict matrix tells a same-unit rule from one that always holds", async () => {
  const desk = new Desk(
    ...bank(),
    rule("Apart", "static-roles", ["Teller", "Checker"], { scope: "same-unit" }),
  );
  async function pair() {
    const owner = { policy: desk.policy, at: NOW, revision: 1 };
    const draft = await draftOf(owner, { steps: [], position: 0 }, { name: "" });
    return viewConflictMatrix(draft, {}).pairs[1][0];
  }
  expect(await pair()).toMatchObject({ kind: "unit", rule: "Apart" });
  desk.apply((await pair()).toggle);
  expect(await pair()).toMatchObject({ kind: "own", rule: "Apart" });
});
