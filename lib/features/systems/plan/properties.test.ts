// The planner on generated policies and systems, against a reference that asks about every pair.
import fc from "fast-check";
import { expect, test } from "vitest";
import { decide } from "@/lib/engine/decisions/decide";
import { includedRoles } from "@/lib/engine/decisions/hierarchy";
import { isExcepted } from "@/lib/engine/decisions/separation";
import { atOnce } from "@/lib/engine/model/steps";
import {
  histories,
  instantOf,
  play,
  sample,
  TRANSACTIONS,
  UNITS,
  USERS,
} from "@/lib/engine/testing/histories";
import { memorySystem } from "@/lib/testing/memory-system";
import { expectedMemberships } from "./expected";
import { indexRead } from "./indexed-read";
import { makePlan } from "./plan";

const OWNERS = { U0: "u0", second: "u0", u1: "u1", u2: "u2" };
const UNTOUCHABLE = ["stranger", "backup", "rolebook"];
const ACCOUNTS = [...Object.keys(OWNERS), ...UNTOUCHABLE];
const LINKED = ["g0", "g1", "g2", "g3", "g4"];
const GROUPS = [...LINKED, "free0", "free1"];

const pick = (list) => fc.constantFrom(...list);
const exactly = ({ length }, item) => fc.array(item, { minLength: length, maxLength: length });
const pairs = (members, maxLength) =>
  fc.array(fc.tuple(pick(GROUPS), pick(members)), { maxLength, size: "max" });

const systems = fc.record({
  targets: exactly(LINKED, fc.tuple(pick(TRANSACTIONS), pick([null, null, null, ...UNITS]))),
  absent: fc.subarray(Object.keys(OWNERS), { maxLength: 1 }),
  memberships: pairs(ACCOUNTS, 16),
  nesting: pairs(GROUPS, 3),
  stuck: pairs(Object.keys(OWNERS), 6),
  removes: pick([true, true, false]),
});

/** A history seldom ends with such a rule in force and both its sides held, so these are added. */
function withJobs(history, [first, second]) {
  const { today } = history.at(-1);
  const changes = [
    { op: "addRule", rule: "jobs", kind: "static-transactions", members: ["t0", "t1"] },
    ...["t0", "t1"].flatMap((transaction) => [
      { op: "addRole", role: `job ${transaction}` },
      { op: "allocateTransaction", role: `job ${transaction}`, transaction },
    ]),
    { op: "assignUser", user: "u0", role: `job ${first}` },
    { op: "assignUser", user: "u1", role: `job ${second}` },
  ];
  return [...history, ...changes.map((change) => ({ today, changes: [change] }))];
}

const job = pick(["t0", "t1"]);

function* worlds() {
  for (const [history, jobs, tried] of sample(
    fc.tuple(histories, fc.tuple(job, job), exactly({ length: 6 }, systems)),
    80,
  )) {
    const { policy, today } = play(withJobs(history, jobs));
    for (const each of tried) yield worldOf(policy, instantOf(today), each);
  }
}

function worldOf(policy, at, { targets, absent, memberships, nesting, stuck, removes }) {
  const accounts = ACCOUNTS.filter((name) => !absent.includes(name));
  const membersOf = (group) =>
    [...memberships, ...nesting].flatMap(([of, one]) =>
      of === group && !absent.includes(one) ? one : [],
    );
  const groups = Object.fromEntries(GROUPS.map((group) => [group, membersOf(group)]));
  const remote = memorySystem({ accounts, groups, own: "rolebook" });
  remote.drops = stuck.map((pair) => pair.join(": "));
  const links = LINKED.map((group, i) => ({
    group,
    transaction: policy.transactions.named(targets[i][0])?.id ?? 0,
    unit: targets[i][1] && (policy.units.named(targets[i][1])?.id ?? 0),
  }));
  const u0 = policy.users.named("u0")?.id ?? 0;
  const settings = {
    kind: "ldap",
    links,
    accounts: new Map([
      ["second", u0],
      ["backup", null],
    ]),
    ignored: new Map(),
    mapped: new Set(),
  };
  const expected = () => atOnce(expectedMemberships(policy, settings.links, at));
  const plan = () => atOnce(makePlan(atOnce(indexRead(remote.read())), settings, expected()));
  /** As a run does it. `watch` is called around each single write. */
  function sync(watch = (write) => write()) {
    if (removes) for (const each of plan().removals) watch(() => remote.write(each));
    for (const each of plan().additions) watch(() => remote.write(each));
  }
  const intact = links.filter(({ transaction, unit }) => transaction !== 0 && unit !== 0);
  return { policy, at, remote, accounts, links: intact, plan, sync };
}

function isIn(remote, member, group, seen = []) {
  return [...remote.groups.get(group)].some(
    (each) =>
      each === member ||
      (remote.groups.has(each) &&
        !seen.includes(each) &&
        isIn(remote, member, each, [...seen, each])),
  );
}

const isAtOrAbove = (policy, top, unit) =>
  top === null ||
  top === unit ||
  (unit !== null && isAtOrAbove(policy, top, policy.units.get(unit).parent));

const belongs = ({ policy, at }, user, { transaction, unit }) =>
  decide(policy, {
    user: user.name,
    transaction: policy.findName(transaction),
    unit: policy.findName(unit),
    at,
  }).allowed;

const isActive = ({ at }, user) => user.enabled && at < (user.leavesAt ?? Infinity);

function given(world, user) {
  const { policy, at } = world;
  return policy
    .assignmentsOf(user.id)
    .filter(
      ({ from, until }) => isActive(world, user) && (from ?? 0) <= at && at < (until ?? Infinity),
    )
    .flatMap(({ role, unit, except }) =>
      [...includedRoles(policy, role)]
        .flatMap((each) => [...policy.allocationsByRole.of(each).keys()])
        .filter((transaction) => !except.includes(transaction))
        .map((transaction) => ({ transaction, unit })),
    );
}

function reallyHeld({ remote, accounts, links }, user) {
  const theirs = accounts.filter((account) => OWNERS[account] === user.name);
  return links.filter(({ group }) => theirs.some((account) => isIn(remote, account, group)));
}

/** For each place where the holdings break the rule, and a group takes part: its members there. */
function breaches({ policy, at }, user, rule, holdings) {
  const units = [null, ...policy.units.all().map(({ id }) => id)];
  return units.flatMap((place) => {
    const here = holdings.filter(
      ({ transaction, unit }) =>
        rule.members.includes(transaction) &&
        (rule.scope === "anywhere" || isAtOrAbove(policy, unit, place)),
    );
    const members = new Set(here.map(({ transaction }) => transaction));
    const breaks = members.size > rule.atMost && !isExcepted(policy, user.id, rule.id, members, at);
    return breaks && here.some(({ group }) => group)
      ? [...members].map((id) => `${user.name} ${rule.name} ${place} ${id}`)
      : [];
  });
}

const peopleIn = ({ policy }) => USERS.flatMap((name) => policy.users.named(name) ?? []);
const rulesIn = ({ policy }) =>
  policy.rules.all().filter(({ kind }) => kind === "static-transactions");

function referenceFindings(world) {
  const { policy, remote, accounts, links } = world;
  const lines = [];
  for (const link of links) {
    for (const account of accounts) {
      const user = policy.users.named(OWNERS[account]);
      const isMember = isIn(remote, account, link.group);
      if (account === "backup" || account === "rolebook") continue;
      if (!user) {
        if (isMember) lines.push(`unknown ${account} ${link.group}`);
      } else if (isMember !== belongs(world, user, link)) {
        const kind = !isMember ? "missing" : isActive(world, user) ? "excess" : "leaver";
        lines.push(`${kind} ${account} ${link.group}`);
      }
    }
    for (const user of peopleIn(world))
      if (belongs(world, user, link) && !accounts.some((each) => OWNERS[each] === user.name))
        lines.push(`no-account ${user.name} ${link.group}`);
  }
  for (const user of peopleIn(world))
    for (const rule of rulesIn(world))
      if (
        breaches(world, user, rule, [...reallyHeld(world, user), ...given(world, user)]).length > 0
      )
        lines.push(`conflict ${user.name} ${rule.name}`);
  return lines.sort();
}

test("the findings are those of the reference", () => {
  const seen = new Set();
  for (const world of worlds()) {
    const { findings } = world.plan();
    const lines = findings.map(
      ({ kind, account, user, group, rule }) =>
        `${kind} ${account ?? user.name} ${rule?.name ?? group}`,
    );
    expect(lines.sort()).toEqual(referenceFindings(world));
    for (const { kind, hold } of findings) seen.add(kind).add(hold?.by);
  }
  expect([...seen]).toEqual(
    expect.arrayContaining([
      "missing",
      "no-account",
      "excess",
      "leaver",
      "unknown",
      "conflict",
      "rule",
      "nesting",
    ]),
  );
});

test("a second sync writes nothing, and no sync touches an unlinked group or an account that is nobody's", () => {
  let written = 0;
  for (const { remote, sync, links } of worlds()) {
    remote.drops = [];
    sync();
    for (const line of remote.log) {
      const [group, account] = line.slice(1).split(": ");
      expect(links.map((link) => link.group)).toContain(group);
      expect(Object.keys(OWNERS)).toContain(account);
    }
    written += remote.log.splice(0).length;
    sync();
    expect(remote.log).toEqual([]);
  }
  expect(written).toBeGreaterThan(500);
});

test("no step gives what the policy denies, or both sides of a rule, even if removals fail or are not made", () => {
  let steps = 0;
  for (const world of worlds()) {
    const enforced = rulesIn(world).filter(({ mode }) => mode === "enforce");
    const wrongs = () =>
      peopleIn(world).flatMap((user) => {
        const real = reallyHeld(world, user);
        return [
          ...real
            .filter((link) => !belongs(world, user, link))
            .map(({ group }) => `${user.name} ${group}`),
          ...enforced.flatMap((rule) => breaches(world, user, rule, real)),
        ];
      });
    world.sync((write) => {
      const before = wrongs();
      write();
      expect(wrongs().filter((wrong) => !before.includes(wrong))).toEqual([]);
      steps++;
    });
  }
  expect(steps).toBeGreaterThan(500);
});
