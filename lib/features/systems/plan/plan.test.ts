import { expect, test } from "vitest";
import { atOnce } from "@/lib/engine/model/steps";
import {
  allocate,
  assign,
  Desk,
  exception,
  NOW,
  role,
  rule,
  unit,
  user,
} from "@/lib/engine/testing/desk";
import { memorySystem } from "@/lib/testing/memory-system";
import { isBraked } from "./brake";
import { findingKey } from "./finding";
import { findingDetail } from "./finding-words";
import { expectedMemberships } from "./expected";
import { indexRead } from "./indexed-read";
import { makePlan } from "./plan";

const office = (...more) =>
  new Desk(
    role("Reader", ["read"]),
    role("Payer", ["pay"], ["Reader"]),
    role("Approver", ["approve"], ["Reader"]),
    ...more,
  );
const PAYMENTS = rule("Payments", "static-transactions", ["pay", "approve"]);
const LINKS = { readers: "read", payers: "pay", approvers: "approve" };

function settingsOf({ policy }, { links = LINKS, accounts = {}, ...more } = {}) {
  return {
    kind: "ldap",
    links: Object.entries(links).map(([group, target]) => {
      const [transaction, unit] = target.split(" at ");
      return {
        group,
        transaction: policy.transactions.named(transaction).id,
        unit: unit ? policy.units.named(unit).id : null,
      };
    }),
    accounts: new Map(
      Object.entries(accounts).map(([key, name]) => [key, name && policy.users.named(name).id]),
    ),
    ignored: new Map(),
    mapped: new Set(),
    ...more,
  };
}

function planFor(desk, { groups = {}, ...system }, settings = settingsOf(desk)) {
  const all = { readers: [], payers: [], approvers: [], ...groups };
  const read = atOnce(indexRead(memorySystem({ ...system, groups: all }).read()));
  const expected = atOnce(expectedMemberships(desk.policy, settings.links, desk.now));
  const plan = atOnce(makePlan(read, settings, expected));
  return {
    ...plan,
    lines: plan.findings.map((each) =>
      [
        each.kind,
        each.account ?? each.user.name,
        each.rule?.name ?? each.group,
        findingDetail(each),
      ]
        .filter(Boolean)
        .join(" "),
    ),
    writes: [...plan.removals, ...plan.additions]
      .map(({ op, finding }) => `${op} ${finding.group}: ${finding.account}`)
      .sort(),
  };
}

test("an account is matched by hand, else by name, else by an address that only one person has", () => {
  const withEmail = (name, email) => [{ op: "addUser", user: name, email }];
  const desk = office(
    withEmail("Ann", "ann@example.com"),
    withEmail("bob", "bob@example.com"),
    withEmail("cy", "desk@example.com"),
    withEmail("dee", "DESK@example.com"),
  );
  const accounts = [
    "ANN",
    " ann",
    "bob",
    "Bob@Example.com",
    { name: "a1", email: "ANN@example.com" },
    { name: "cy", email: "ann@example.com" },
    { name: "d1", email: "desk@example.com" },
    { name: "ann@example.com", email: "bob@example.com" },
  ];
  const { matches } = planFor(desk, { accounts }, settingsOf(desk, { accounts: { bob: "dee" } }));
  expect(matches.map(({ how, user }) => `${how} ${user?.name ?? "nobody"}`)).toEqual([
    "name Ann",
    "none nobody",
    "set dee",
    "email bob",
    "email Ann",
    "name cy",
    "ambiguous nobody",
    "ambiguous nobody",
  ]);
});

test("an ignored account and Rolebook's own are never reported, and their owners lack no account", () => {
  const desk = office(user("backup", "Reader"), user("rolebook"));
  const system = {
    accounts: ["Backup", "rolebook", "zed"],
    own: "rolebook",
    groups: { payers: ["Backup", "rolebook", "zed"] },
  };
  const plan = planFor(desk, system, settingsOf(desk, { accounts: { backup: null } }));
  expect([plan.lines, plan.writes]).toEqual([["unknown zed payers"], []]);
});

test("a leaving date makes a leaver at that instant, whose account is reported if it can sign in", () => {
  const leavesAt = new Date(NOW + 1000).toISOString();
  const desk = office([{ op: "addUser", user: "ann", leavesAt }, assign("ann", "Reader")]);
  const system = { accounts: [{ name: "ann", canSignIn: true }], groups: { readers: ["ann"] } };
  expect(planFor(desk, system).lines).toEqual([]);
  desk.now += 1000;
  expect(planFor(desk, system)).toMatchObject({
    lines: ["leaver ann", "leaver ann readers"],
    writes: ["remove readers: ann"],
  });
});

test("what a group can't enforce gives no membership", () => {
  const desk = office(
    role("Self"),
    [allocate("Self", "read", { onlyOwn: "owner" })],
    rule("Once", "per-record", ["pay", "approve"]),
    user("ann", "Self"),
    user("bob", "Payer"),
  );
  expect(planFor(desk, { accounts: ["ann", "bob"] })).toMatchObject({
    writes: ["add readers: bob"],
    warnings: [expect.stringContaining('"payers"'), expect.stringContaining('"approvers"')],
  });
});

test("groups nested in a circle end, and only direct memberships are removed", () => {
  const desk = office(user("ann"), user("bob", "Reader"));
  const groups = { readers: ["team"], team: ["crew", "ann"], crew: ["readers", "bob"] };
  expect(planFor(desk, { accounts: ["ann", "bob"], groups })).toMatchObject({
    lines: ["excess ann readers Through the group team."],
    writes: [],
  });
});

test("no addition gives more than the policy does, through nesting or an account's own members", () => {
  const desk = office(user("ann", "Reader"), user("bob", "Approver"));
  const groups = { payers: ["readers"], bob: ["zed"] };
  const plan = planFor(desk, { accounts: ["ann", "bob", "zed"], groups });
  expect(plan.writes).toEqual([]);
  expect(plan.lines).toEqual([
    "missing ann readers Not added, because that would also put them in payers.",
    "missing bob approvers Not added, because other accounts are members of this one.",
    "missing bob readers Not added, because other accounts are members of this one.",
  ]);
});

test("an addition waits while any account of the person has the other side, even if that is ignored", () => {
  const desk = office(PAYMENTS, user("ann", "Approver"));
  const system = { accounts: ["ann", "ann2"], groups: { payers: ["ann2"] } };
  const settings = settingsOf(desk, { accounts: { ann2: "ann" } });
  const plan = planFor(desk, system, settings);
  expect(plan.lines[0]).toBe("conflict ann Payments They are in payers.");
  expect(plan.writes).toEqual(["add readers: ann", "add readers: ann2", "remove payers: ann2"]);

  const ignoring = { reason: "Handing over", until: NOW + 1, by: "root" };
  const ignored = new Map([[findingKey(plan.removals[0].finding), ignoring]]);
  const writes = () => planFor(desk, system, { ...settings, ignored }).writes;
  expect(writes()).toEqual(["add readers: ann", "add readers: ann2"]);
  desk.now++;
  expect(writes()).toEqual(plan.writes);
});

test("an exception lets both sides be added, until it lapses", () => {
  const until = new Date(NOW + 1000).toISOString();
  const desk = office(
    PAYMENTS,
    user("ann", "Payer", "Approver"),
    exception("Payments", "ann", until),
  );
  const system = { accounts: ["ann"], groups: { readers: ["ann"], payers: ["ann"] } };
  expect(planFor(desk, system).writes).toEqual(["add approvers: ann"]);
  desk.now += 1000;
  expect(planFor(desk, system).writes).toEqual(["remove payers: ann"]);
});

test("a link follows a rename, and one whose target is deleted neither removes nor widens", () => {
  const desk = office(unit("Leeds"), user("ann", "Reader"), user("bob", "Payer"), user("cy"));
  const links = { readers: "read at Leeds", payers: "pay" };
  const settings = settingsOf(desk, { links, accounts: { cy: "cy" } });
  const system = { accounts: ["ann", "bob", "cy"], groups: { payers: ["bob", "cy"] } };
  const before = planFor(desk, system, settings).writes;
  expect(before).toEqual(["add readers: ann", "add readers: bob", "remove payers: cy"]);
  desk.apply({ op: "updateTransaction", transaction: "pay", name: "spend" });
  expect(planFor(desk, system, settings).writes).toEqual(before);

  desk.apply({ op: "deleteUser", user: "cy" }, { op: "deleteUnit", unit: "Leeds" });
  desk.apply(user("cy", "Payer"), unit("Leeds"));
  expect(planFor(desk, system, settings).lines).toEqual(
    ["no-account cy payers", "unknown cy payers"].reverse(),
  );
  desk.apply({ op: "deleteTransaction", transaction: "spend" });
  expect(planFor(desk, system, settings)).toMatchObject({ lines: [], warnings: { length: 2 } });
});

test("a read that lacks a linked group, or has no account, gives no plan", () => {
  const desk = office();
  const system = { accounts: ["ann"], groups: { Tellers: [], staff: [], Staff: [] } };
  const attempt = (kind, links) => () => planFor(desk, system, settingsOf(desk, { kind, links }));
  expect(attempt("ldap", { tellers: "pay" })).not.toThrow();
  expect(attempt("postgresql", { tellers: "pay" })).toThrow('has no group "tellers"');
  expect(attempt("ldap", { STAFF: "pay" })).toThrow("fits both");
  expect(attempt("ldap", { tellers: "pay", Tellers: "read" })).toThrow("are one group");
  expect(() => planFor(desk, { accounts: [] })).toThrow("no accounts");
});

test.each([
  [10, 0, 10, false],
  [11, 0, 55, false],
  [11, 0, 54, true],
  [1, 10, 54, true],
  [0, 50, 54, false],
])(
  "%i removals after %i, of %i: braked is %s",
  (removals, recentRemovals, linkedMemberships, is) => {
    expect(isBraked({ removals, recentRemovals, linkedMemberships })).toBe(is);
  },
);
