import { describe, expect, test } from "vitest";
import { ADMINISTRATOR, AUDITOR } from "@/lib/engine/model/built-ins";
import { isRefusal } from "@/lib/engine/model/refusal";
import { allocate, assign, inherit, role, rule, user } from "@/lib/engine/testing/desk";
import { dated, factsOf, histories, sample } from "@/lib/engine/testing/histories";
import { accessReport } from "@/lib/features/audit/reports/access";
import { loadPolicy } from "@/lib/store/load";
import { setUpStore } from "@/lib/testing/stores";
import { addStep, applyDraftCommand, readDraft, versionOf } from "./draft";
import { applyDraft, reviewDraft } from "./review";

async function drafting(...changes) {
  const db = await setUpStore();
  await db.commit(...changes);
  const as = (actor = db.root) => db.caller(actor);
  const review = async () => reviewDraft(await as());
  return {
    ...db,
    as,
    review,
    add: async (...step) => addStep(await as(), () => step.flat()),
    command: async (command, version = undefined) =>
      applyDraftCommand(await as(), command, version ?? versionOf(await readDraft(await as()))),
    apply: async (seal = undefined) =>
      applyDraft(await as(), seal ?? (await review()).seal, "Because"),
    access: async () =>
      [...accessReport(await db.policy(), Date.now()).rows]
        .map(([who, what]) => `${who}: ${what}`)
        // The report has a row for each unit, and an impact names a transaction once.
        .filter((row, i, rows) => !row.startsWith("root") && rows.indexOf(row) === i),
  };
}
const unlessRefused = (work) =>
  work.then(
    () => true,
    (error) => (isRefusal(error) ? false : Promise.reject(error)),
  );
const office = () => [
  role("Clerk", ["file"]),
  role("Boss", ["sign"]),
  user("ann", "Clerk"),
  user("bob"),
];

test("a draft's predicted impact equals the difference in the access report after applying it", async () => {
  let moved = 0;
  for (const [start, ...steps] of sample(histories, 10)) {
    const db = await drafting(start.changes);
    for (const [i, { changes }] of steps.entries()) {
      // Every third step is a colleague's, made while the draft waits.
      await unlessRefused(i % 3 === 2 ? db.commit(changes.map(dated)) : db.add(changes.map(dated)));
      if (i % 6 !== 5) continue;
      await db.command({ do: "overrule", revision: Infinity });
      const { impact, draft, seal } = await db.review();
      const had = await db.access();
      const facts = factsOf(await db.policy());
      if (!(await unlessRefused(db.apply(seal)))) {
        expect(factsOf(await loadPolicy(db.store.db))).toEqual(facts);
        await db.command({ do: "discard" });
        continue;
      }
      const has = await db.access();
      const predicted = (side, { users, transactions }) =>
        impact
          .flatMap((each) =>
            each[side].map((id) => `${users.get(each.user).name}: ${transactions.get(id).name}`),
          )
          .sort();
      expect(predicted("gains", draft.outcome.after)).toEqual(
        has.filter((row) => !had.includes(row)).sort(),
      );
      expect(predicted("loses", draft.outcome.before)).toEqual(
        had.filter((row) => !has.includes(row)).sort(),
      );
      moved += impact.length;
    }
  }
  expect(moved).toBeGreaterThan(10);
});

test("steps are undone and redone, a new one ends redo, and none touches the policy", async () => {
  const db = await drafting(...office());
  const summaries = async () => {
    const { steps, position } = await readDraft(await db.as());
    return steps.slice(0, position).map(({ summary }) => summary);
  };
  await db.add(assign("bob", "Boss"));
  await db.add(assign("bob", "Boss"));
  await db.add(inherit("Boss", "Clerk"));
  await expect(db.add(inherit("Clerk", "Boss"))).rejects.toThrow(/itself/);
  for (const command of ["undo", "undo", "undo", "redo"]) await db.command({ do: command });
  expect(await summaries()).toEqual(["Assigned bob to Boss"]);
  await db.add({ op: "copyRole", role: "Clerk", name: "Temp" });
  await db.command({ do: "redo" });
  expect(await summaries()).toEqual(["Assigned bob to Boss", "Added the role Temp, and 1 more"]);
  expect(await db.access()).toEqual(["ann: file"]);
  await db.apply();
  expect([await db.access(), await summaries()]).toEqual([["ann: file", "bob: sign"], []]);
  expect(await db.sql("select reason from trail_entries order by sequence desc limit 1")).toEqual([
    { reason: "Because" },
  ]);
});

test("a draft that breaks a rule is kept, and applied only once a later step mends it", async () => {
  const db = await drafting(...office(), rule("Apart", "static-roles", ["Clerk", "Boss"]));
  await db.add(assign("ann", "Boss"));
  await expect(db.apply()).rejects.toThrow(/"ann" would break/);
  await db.add({ op: "deassignUser", user: "ann", role: "Clerk" });
  await db.apply();
  expect(await db.access()).toEqual(["ann: sign"]);
});

test("a draft is applied only as it was reviewed, even if other steps read the same", async () => {
  const db = await drafting(...office());
  await db.add(assign("bob", "Boss"));
  const { seal } = await db.review();
  await db.add(role("From another window"));
  await expect(db.apply(seal)).rejects.toThrow("changed since you looked");
  await db.add({ op: "deleteRole", role: "From another window" });
  await expect(db.apply(seal)).rejects.toThrow("changed since you looked");
  for (const command of ["undo", "undo"]) await db.command({ do: command });
  await db.apply(seal);
  expect(await db.access()).toEqual(["ann: file", "bob: sign"]);
});

test("an auditor may draft, and not apply", async () => {
  const db = await drafting(...office(), user("aud", AUDITOR));
  const auditor = await db.as(await db.actor("aud", AUDITOR));
  await addStep(auditor, () => [assign("aud", ADMINISTRATOR)]);
  await expect(applyDraft(auditor, (await reviewDraft(auditor)).seal, "Mine")).rejects.toThrow(
    /does not allow/,
  );
  expect((await readDraft(await db.as())).steps).toEqual([]);
});

describe("when a colleague changes the policy meanwhile", () => {
  test("a changed impact must be seen first, and an unchanged one need not", async () => {
    const db = await drafting(...office());
    await db.add(role("New"), inherit("Clerk", "Boss"));
    const seen = await db.review();
    await db.commit(assign("bob", "Clerk"));
    await expect(db.apply(seen.seal)).rejects.toThrow(/impact has changed/);
    const again = await db.review();
    expect(again.impact).toHaveLength(2);
    await db.commit(role("Unrelated"));
    await db.apply(again.seal);
    expect(await db.access()).toEqual(["ann: file", "ann: sign", "bob: file", "bob: sign"]);
  });

  test("the draft follows a rename, and not a name that has passed to something else", async () => {
    const db = await drafting(...office());
    await db.add(assign("bob", "Clerk"));
    await db.add(allocate("Boss", "file"));
    await db.commit(
      { op: "updateRole", role: "Clerk", name: "Officer" },
      { op: "deleteRole", role: "Boss" },
      role("Boss"),
      role("Clerk", ["sign"]),
    );
    expect([...(await db.review()).draft.broken]).toEqual([
      [1, 'The role "Boss" that this step meant is gone.'],
    ]);
    await expect(db.apply()).rejects.toThrow(/Drop it first/);
    await db.command({ do: "drop", position: 1 });
    await db.apply();
    expect(await db.access()).toEqual(["ann: file", "bob: file"]);
  });

  test("steps about a drafted role do not pass to their role of the same name", async () => {
    const db = await drafting(...office());
    await db.add(role("Locum"));
    await db.add(allocate("Locum", "sign"));
    const { id } = (await db.review()).draft.policy.roles.named("Locum");
    await db.commit(role("Other"));
    expect((await db.review()).draft.policy.roles.named("Locum").id).toBe(id);
    await db.commit(role("Locum"), assign("bob", "Locum"));
    await db.command({ do: "drop", position: 0 });
    expect((await db.review()).draft.broken.get(0)).toMatch(/"Locum" that this step meant is gone/);
  });

  test("overruling covers the clashes shown, and not an undone step's; a change already seen is no clash", async () => {
    const db = await drafting(...office());
    const own = (property) => [
      allocate("Clerk", "file", { onlyOwn: property }),
      allocate("Boss", "sign", { onlyOwn: property }),
    ];
    for (const change of own("mine")) await db.add(change);
    await db.command({ do: "undo" });
    await db.commit(own("theirs"), assign("bob", "Boss"));
    await db.command({ do: "overrule", revision: Infinity });
    await db.command({ do: "redo" });
    await db.add({ op: "deassignUser", user: "bob", role: "Boss" });
    expect((await db.review()).clashes.map(({ mine }) => mine[1].name)).toEqual(["sign"]);
    await expect(db.command({ do: "discard" }, "an earlier version")).rejects.toThrow(
      /another window/,
    );
  });

  test("a step that would now make a cycle is set aside", async () => {
    const db = await drafting(...office());
    await db.add(inherit("Clerk", "Boss"));
    await db.commit(inherit("Boss", "Clerk"));
    expect((await db.review()).draft.broken.get(0)).toMatch(/itself/);
  });

  test.each([
    [
      "narrowing",
      allocate("Clerk", "file", { onlyOwn: "owner" }),
      allocate("Clerk", "file", { onlyOwn: "author" }),
      1,
    ],
    [
      "new member of a role that it deletes",
      { op: "deleteRole", role: "Boss" },
      assign("bob", "Boss"),
      1,
    ],
    [
      "revocation",
      assign("ann", "Clerk", { until: "2999-01-01" }),
      { op: "deassignUser", user: "ann", role: "Clerk" },
      1,
    ],
    [
      "other field",
      assign("ann", "Clerk", { until: "2999-01-01" }),
      assign("ann", "Clerk", { except: ["file"] }),
      0,
    ],
  ])("their %s is not overwritten unseen", async (_what, mine, theirs, clashes) => {
    const db = await drafting(...office());
    await db.add(mine);
    await db.commit(theirs);
    expect((await db.review()).clashes).toHaveLength(clashes);
    expect(await unlessRefused(db.apply())).toBe(clashes === 0);
    if (clashes === 0) return;
    await db.command({ do: "overrule", revision: (await db.store.current()).revision });
    await db.apply();
  });
});

test("a review runs the saved stories, which follow renames, and shows which break", async () => {
  const db = await drafting(...office());
  const policy = await db.policy();
  await db.saveStory(policy, {
    name: "Clerks don't sign",
    steps: [{ user: "ann", activates: ["Clerk"], performs: "sign", expect: "deny" }],
  });
  const passes = async () =>
    (await db.review()).stories.map(({ live, drafted }) => [live.passes, drafted.passes]);
  await db.add({ op: "updateRole", role: "Clerk", name: "Officer" });
  expect(await passes()).toEqual([[true, true]]);
  await db.add(inherit("Officer", "Boss"));
  expect(await passes()).toEqual([[true, false]]);
});

test("the impact includes access that is only widened or narrowed", async () => {
  const db = await drafting(
    ...office(),
    assign("bob", "Boss"),
    allocate("Clerk", "file", { onlyOwn: "owner" }),
  );
  await db.add(
    allocate("Clerk", "file", { onlyOwn: null }),
    allocate("Boss", "sign", { onlyOwn: "owner" }),
  );
  expect((await db.review()).impact).toMatchObject([
    { gains: [], widened: { length: 1 }, narrowed: [] },
    { loses: [], widened: [], narrowed: { length: 1 } },
  ]);
});

test("a story that someone else has saved meanwhile is not overwritten", async () => {
  const { saveStory, policy } = await drafting(...office());
  const story = { name: "S", steps: [{ user: "ann", performs: "file", expect: "allow" }] };
  const opened = { id: await saveStory(await policy(), story), version: 1 };
  await saveStory(await policy(), story, opened);
  await expect(saveStory(await policy(), story, opened)).rejects.toThrow(/since you opened it/);
});

test.each([
  { do: "undo" },
  { do: "redo" },
  { do: "discard" },
  { do: "drop", position: 0 },
  { do: "overrule", revision: 99 },
])("$do from a window that has not seen the last step is refused", async (command) => {
  const db = await drafting(...office());
  const seen = await db.add(assign("bob", "Clerk"));
  const now = await db.add({ op: "deassignUser", user: "ann", role: "Clerk" });
  await expect(db.command(command, seen)).rejects.toThrow("another window");
  expect(versionOf(await readDraft(await db.as()))).toBe(now);
});

test("a step with a field that this release does not know is set aside", async () => {
  const db = await drafting(...office());
  await db.add(assign("bob", "Boss"));
  await db.sql(
    `update drafts set steps = jsonb_set(steps, '{0,changes,0,weekdays}', '["Monday"]')`,
  );
  expect([...(await db.review()).draft.broken.values()]).toEqual([
    expect.stringContaining("does not understand"),
  ]);
  await expect(db.apply()).rejects.toThrow("can no longer be made");
});
