import { expect, test } from "vitest";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { impactOf } from "@/lib/engine/changes/impact";
import { DAY } from "@/lib/engine/model/instants";
import { toPlainText } from "@/lib/engine/model/words";
import { allocate, assign, inherit, role, rule, user } from "@/lib/engine/testing/desk";
import { commitChanges } from "@/lib/store/commit";
import { logDecisions } from "@/lib/testing/decisions";
import { setUpStore, testStore } from "@/lib/testing/stores";
import { FINDING_KINDS, findingsOf, findingsQueryOf } from "./findings";

const daysAgo = (days) => Date.now() - days * DAY;
const found = async (db, query) => [
  ...(await findingsOf(db.store, await db.reportQuery(query))).findings,
];
const words = async (db, show, days = "30") =>
  (await found(db, { show, days })).map(({ what }) => toPlainText(what));

/** Founded 60 days ago. Ann uses all that she has, Bob only reads, and Cy does nothing. */
async function shop() {
  const db = await testStore();
  await db.commitAt(
    daysAgo(60),
    role("Reader", ["read"]),
    role("Payer", ["pay"], ["Reader"]),
    role("Archivist", ["archive"]),
    user("ann", "Payer"),
    user("bob", "Payer"),
    user("cy", "Reader"),
    user("dee", "Archivist"),
    { op: "addUser", user: "till", service: true },
  );
  const log = (days, ...requests) => logDecisions(db, daysAgo(days), ...requests);
  return {
    ...db,
    log,
    work: async (...days) => {
      for (const day of days) await log(day, "ann read", "ann pay", "bob read");
    },
  };
}

test("with nothing logged, or too little, nothing is called unused", async () => {
  const db = await shop();
  const all = async () =>
    (
      await Promise.all(
        ["assignments", "allocations", "dormant", "smaller"].map((show) => words(db, show)),
      )
    ).flat();
  expect(await all()).toEqual([]);
  await db.work(10, 1);
  expect(await all()).toEqual([]);
  expect(await words(db, "dormant", "7")).toEqual(["cy has done nothing, and has not signed in"]);
});

test("what went unused is found, but not what no application asks about, nor what is new", async () => {
  const db = await shop();
  await db.work(40, 5);
  await db.commitAt(daysAgo(3), user("new", "Payer"));
  expect(await words(db, "assignments")).toEqual(["cy does not use Reader"]);
  expect((await found(db, {}))[0].evidence[0]).toContain("In 30 days and 3 decisions");
  expect(await words(db, "smaller")).toEqual(["bob could hold Reader in place of Payer"]);
  expect(await words(db, "allocations")).toEqual([]);
});

test("a log that fell silent, or access that was away for a while, is not judged", async () => {
  const db = await shop();
  await db.work(40, 29);
  expect(await words(db, "dormant")).toEqual([]);
  await db.work(5);
  await db.commitAt(daysAgo(29), { op: "deassignUser", user: "cy", role: "Reader" });
  await db.commitAt(daysAgo(1), assign("cy", "Reader"));
  expect([...(await words(db, "dormant")), ...(await words(db, "assignments"))]).toEqual([]);
});

test("an allocation that only a passing holder used is used", async () => {
  const db = await shop();
  await db.log(40, "ann pay");
  await db.commitAt(daysAgo(20), user("temp", "Payer"));
  await db.log(10, "temp pay");
  await db.commitAt(daysAgo(2), { op: "deassignUser", user: "temp", role: "Payer" });
  expect(await words(db, "allocations")).toEqual([]);
});

test("a smaller set takes its terms from the assignment that was used", async () => {
  const db = await shop();
  await db.commitAt(
    daysAgo(50),
    role("Buyer", [], ["Reader"]),
    assign("bob", "Buyer"),
    assign("bob", "Payer", { except: ["read"] }),
  );
  await db.work(40, 5);
  expect((await found(db, { show: "smaller" }))[0].changes.at(-1)).toMatchObject({
    role: "Reader",
    except: [],
  });
});

test("what a group gives is not traded for a smaller role by hand, which would outlast the membership", async () => {
  const db = await shop();
  await db.work(40, 5);
  const { users, roles } = await db.policy();
  const given = [users.named("bob").id, roles.named("Payer").id];
  await db.sql(
    "insert into group_grants (user_id, role_id, state, own) values ($1, $2, 'given', false)",
    ...given,
  );
  const [{ changes, evidence }] = await found(db, { show: "smaller" });
  expect([changes, toPlainText(evidence)]).toEqual([
    null,
    expect.stringContaining("move them in the directory"),
  ]);
});

test("a duplicate is not merged into a role that its rule does not reach", async () => {
  const db = await testStore();
  await db.commit(
    role("Alt", ["pay"]),
    role("Pay", ["pay"]),
    role("Clerk", [], ["Pay"]),
    role("Approve", ["approve"]),
    rule("Apart", "session-roles", ["Pay", "Approve"]),
    user("ann", "Clerk", "Approve"),
  );
  const deleted = (await found(db, { show: "duplicate" })).flatMap(
    ({ changes }) => changes?.[0].role ?? [],
  );
  expect(new Set(deleted)).toEqual(new Set(["Alt"]));
});

test("a denial is no use of an allocation", async () => {
  const db = await shop();
  await db.log(40, "ann pay");
  await db.log(5, "cy pay");
  expect(await words(db, "allocations")).toEqual(["Nobody in Payer uses pay"]);
  expect(await words(db, "dormant")).toEqual(
    ["ann", "bob"].map((name) => `${name} has done nothing, and has not signed in`),
  );
});

test("self-granted access, redundant links, and duplicate and empty roles are found from the policy alone", async () => {
  const db = await setUpStore();
  await db.commit(
    role("Low", ["t"]),
    role("Mid", ["u"], ["Low"]),
    role("Top", ["v"], ["Mid"]),
    inherit("Top", "Low"),
    role("Twin"),
    allocate("Twin", "t"),
    role("Hollow"),
    user("ann", "Top", "Mid"),
    user("bob", "Twin", "Low"),
    assign("bob", "Mid", { until: "2999-01-01" }),
  );
  await commitChanges(db.store, { actor: db.root, changes: [assign("root", "Low")] });
  expect(await words(db, "self")).toEqual(["root gave themselves Low"]);
  expect(await words(db, "redundant")).toEqual([
    "Top need not inherit Low directly",
    "ann need not be assigned to Mid",
  ]);
  expect(await words(db, "duplicate")).toEqual([
    expect.stringMatching(/^(Twin is the same as Low|Low is the same as Twin)$/),
  ]);
  expect(await words(db, "empty")).toEqual(["Hollow allows nothing"]);
});

test("the sample has findings from its log, and mending any of them gives nobody more", async () => {
  const db = await setUpStore("sample");
  const policy = await db.policy();
  for (const show of Object.keys(FINDING_KINDS)) {
    const findings = await found(db, { show });
    if ("fromLog" in FINDING_KINDS[show] && show !== "narrower")
      expect(findings, show).not.toEqual([]);
    for (const { changes } of findings.filter(({ changes }) => changes)) {
      const outcome = simulateChanges(
        policy.provisional(),
        changes,
        { name: "tester" },
        Date.now(),
      );
      expect(outcome.problems).toEqual([]);
      expect(impactOf(outcome).flatMap(({ gains, widened }) => [...gains, ...widened])).toEqual([]);
    }
  }
});

test("a large policy is examined in a process of its own, as of the revision that was asked about", async () => {
  const db = await testStore();
  const people = Array.from({ length: 2100 }, (_, i) =>
    user(`u${i}`, "Senior", ...(i < 30 ? ["Junior"] : [])),
  );
  await db.commit(role("Junior", ["read"]), role("Senior", [], ["Junior"]), ...people);
  const reportQuery = await db.reportQuery({ show: "redundant", page: "2" });
  await db.commit({ op: "deassignUser", user: "u29", role: "Junior" });

  const { page } = await reportQuery.runJob("pageOfFindings", findingsQueryOf(reportQuery));
  expect(page.rows.map(({ changes }) => changes[0].user)).toEqual([
    "u25",
    "u26",
    "u27",
    "u28",
    "u29",
  ]);
  const rows = await db.report("least-privilege", { show: "redundant" });
  expect(rows).toHaveLength(29);
  expect(rows[0]).toEqual([
    "u0 need not be assigned to Junior",
    "Senior gives them all of it, for at least as long.",
  ]);
}, 60_000);
