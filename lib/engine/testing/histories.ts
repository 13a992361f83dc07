// Generated histories over a universe small enough that rules, periods and restrictions keep
// colliding.
import fc from "fast-check";
import { applyChanges } from "../changes/apply";
import { isRefusal } from "../model/refusal";
import { Policy } from "../state/policy";
import { DAYS } from "./reference";

export const USERS = ["u0", "u1", "u2"];
export const ROLES = ["r0", "r1", "r2", "r3", "r4"];
export const TRANSACTIONS = ["t0", "t1", "t2", "t3"];
export const UNITS = ["n0", "n1", "n2", "n3"];
export const instantOf = (day) => Date.UTC(2030, 0, 1 + day);

const pick = (list) => fc.constantFrom(...list);
const user = pick(USERS);
const role = pick(ROLES);
const transaction = pick(TRANSACTIONS);
const unit = pick(UNITS);
const rule = pick(["s0", "s1", "s2"]);
const day = pick(DAYS);
const maybe = (arbitrary) => fc.option(arbitrary, { freq: 2, nil: null });
const FULL = [
  { object: "file", modes: ["read", "write"] },
  { object: "log", modes: ["append"] },
];
const narrowing = pick([[{ object: "file", modes: ["read"] }], [FULL[0]], [FULL[1]]]);
const op = (name, required, optional = {}) =>
  fc.record(
    { op: fc.constant(name), ...required, ...optional },
    { requiredKeys: ["op", ...Object.keys(required)], noNullPrototype: true },
  );
const ruleOver = (kinds, members, optional = {}) =>
  op(
    "addRule",
    { rule, kind: pick(kinds), members: fc.subarray(members, { minLength: 2, maxLength: 3 }) },
    { atMost: pick([1, 1, 1, 2]), mode: pick(["enforce", "enforce", "monitor"]), ...optional },
  );

const assignment = op(
  "assignUser",
  { user, role },
  {
    unit: maybe(unit),
    from: maybe(day),
    until: maybe(day),
    except: fc.subarray(TRANSACTIONS, { maxLength: 1 }),
  },
);
const scope = pick(["same-unit", "same-unit", "same-unit", "anywhere"]);
const anyRule = fc.oneof(
  ruleOver(["static-roles", "session-roles"], ROLES),
  ruleOver(["static-transactions", "per-record"], TRANSACTIONS),
  fc.oneof(
    ruleOver(["static-roles"], ROLES, { scope }),
    ruleOver(["static-transactions"], TRANSACTIONS, { scope }),
  ),
);
const exception = op("grantException", { rule, user, until: day });

export const removal = fc.oneof(
  op("deassignUser", { user, role }, { unit: maybe(unit) }),
  op("deallocateTransaction", { role, transaction }),
  op("deleteInheritance", { senior: role, junior: role }),
  op("addUser", { user, enabled: fc.constant(false) }),
  op("offboardUser", { user }),
  op("endException", { rule, user }),
);

const weighted = (...pairs) =>
  fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const edit = weighted(
  [5, op("assignUser", { user, role })],
  [4, assignment],
  [4, op("assignUser", { user, role, unit })],
  [2, op("addUnit", { unit, parent: maybe(unit) })],
  [6, op("allocateTransaction", { role, transaction })],
  [
    3,
    op(
      "allocateTransaction",
      { role, transaction: pick(["t0", "t1"]) },
      { access: maybe(narrowing), onlyOwn: maybe(pick(["owner"])) },
    ),
  ],
  [5, op("addInheritance", { senior: role, junior: role })],
  [4, anyRule],
  [2, exception],
  [3, removal],
  [2, op("addUser", { user }, { enabled: fc.constant(true) })],
  [2, op("addUser", { user, leavesAt: maybe(day) }, { enabled: fc.constant(true) })],
  [1, op("addRole", { role })],
  [1, op("addTransaction", { transaction }, { access: pick([FULL, [FULL[0]], []]) })],
);
// Alone in their step, because the reference tells things apart by name only.
const deletion = fc.oneof(
  op("deleteRole", { role }),
  op("deleteTransaction", { transaction }),
  op("deleteUser", { user }),
  op("deleteRule", { rule }),
  op("deleteUnit", { unit }),
);

const changes = weighted(
  [16, fc.array(edit, { minLength: 1, maxLength: 3 })],
  [1, deletion.map((change) => [change])],
  // A rule that arrives with exceptions for everyone, so that violations get to exist and to lapse.
  [
    2,
    fc
      .tuple(anyRule, day)
      .map(([added, until]) => [
        added,
        ...USERS.map((user) => ({ op: "grantException", rule: added.rule, user, until })),
      ]),
  ],
);

const START = [
  ...USERS.map((user) => ({ op: "addUser", user, email: `${user}@example.com` })),
  ...UNITS.map((unit, i) => ({ op: "addUnit", unit, parent: i % 3 === 0 ? null : "n0" })),
  ...ROLES.map((role) => ({ op: "addRole", role })),
  ...TRANSACTIONS.map((transaction, i) => ({
    op: "addTransaction",
    transaction,
    access: i < 2 ? FULL : [],
  })),
];

/** Steps of `{ today, changes }`, with the date advancing. */
export const histories = fc
  .array(changes, { minLength: 10, maxLength: 40, size: "max" })
  .map((steps) => [START, ...steps].map((changes, i) => ({ today: Math.floor(i / 12), changes })));

export const questions = fc.record(
  {
    user,
    transaction,
    day,
    roles: fc.subarray(ROLES, { maxLength: 3 }),
    unit: pick([...UNITS, "nowhere"]),
    object: pick(["file", "file", "log", "other"]),
    mode: pick(["read", "read", "write", "append"]),
    record: fc.record({
      executed: fc.subarray(TRANSACTIONS),
      properties: pick([{}, { owner: "u0" }, { owner: "u1@example.com" }]),
    }),
  },
  { requiredKeys: ["user", "transaction", "day"] },
);

/** The same change with real instants, as the engine takes it. */
export function dated(change) {
  const iso = (field) =>
    typeof change[field] === "number"
      ? { [field]: new Date(instantOf(change[field])).toISOString() }
      : {};
  return {
    ...change,
    ...iso("from"),
    ...iso("until"),
    ...iso("leavesAt"),
    ...(change.op === "grantException" && { reason: "why", control: "how" }),
  };
}

/** The outcome, or null if refused. */
export function attempt(policy, { today, changes }) {
  try {
    return applyChanges(policy, changes.map(dated), { name: "tester" }, instantOf(today));
  } catch (error) {
    if (isRefusal(error)) return null;
    throw error;
  }
}

/**
 * Plays a history as the store would, showing each step to `watch`. Returns the last policy and its
 * day.
 */
export function play(history, watch = (...seen) => seen) {
  let policy = new Policy();
  for (const step of history) {
    const outcome = attempt(policy, step);
    watch(step, policy, outcome);
    if (outcome) policy = outcome.after.promote();
  }
  return { policy, today: history.at(-1).today };
}

/** `npm run test:properties` sets SEED and TIMES. Without them every run tries the same cases. */
const runs = (count, seed) => ({
  seed: Number(process.env.SEED ?? seed),
  numRuns: count * Number(process.env.TIMES ?? 1),
});

/** Shrinking a history takes minutes, so it waits to be asked for with SHRINK=1. */
export const check = (property, count = 100, seed = 1992) =>
  fc.assert(property, { ...runs(count, seed), endOnFailure: !process.env.SHRINK });

/** Generated cases, for a test that loops over them itself. */
export const sample = (arbitrary, count, seed = 1992) => fc.sample(arbitrary, runs(count, seed));

/** Every fact, in a fixed order. */
export function factsOf(policy) {
  const {
    users,
    roles,
    transactions,
    rules,
    units,
    juniors,
    allocationsByRole,
    assignmentsByUser,
    exceptionsByUser,
  } = policy;
  return [
    users,
    roles,
    transactions,
    rules,
    units,
    juniors,
    allocationsByRole,
    assignmentsByUser,
    exceptionsByUser,
  ]
    .flatMap((facts) => facts.all())
    .map((fact) => JSON.stringify(Object.entries(fact).sort()))
    .sort();
}
