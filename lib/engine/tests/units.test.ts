import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { applyChanges } from "../changes/apply";
import { inWords } from "../changes/effect-words";
import { impactOf } from "../changes/impact";
import { reversalOf } from "../changes/revert";
import { widens } from "../changes/widening";
import { allowedUnits } from "../decisions/allowed-units";
import { decide } from "../decisions/decide";
import { accessOf } from "../decisions/effective-access";
import { state } from "../facts/stating";
import { ADMINISTRATOR, UNIT_ADMINISTRATOR } from "../model/built-ins";
import { MAX_UNIT_DEPTH } from "../model/types";
import { toPlainText } from "../model/words";
import { Policy } from "../state/policy";
import { unitsWithin } from "../state/unit-tree";
import { assign, Desk, exception, role, rule, unit, user } from "../testing/desk";
import { check, histories, instantOf, play, questions } from "../testing/histories";

const bank = (...more) =>
  new Desk(
    [unit("North"), unit("Leeds", "North"), unit("York", "North"), unit("South")],
    role("Buyer", ["order"]),
    role("Receiver", ["receive"]),
    user("ann"),
    user("bob"),
    ...more,
  );
const at = (user, role, unit) => assign(user, role, { unit });
const move = (unit, parent) => ({ op: "updateUnit", unit, parent });
const remove = (unit) => ({ op: "deleteUnit", unit });
const deassign = (more) => ({ op: "deassignUser", user: "ann", role: "Buyer", ...more });
const purchases = (scope) => rule("Purchases", "static-roles", ["Buyer", "Receiver"], { scope });

describe("the tree", () => {
  test("refuses a cycle, an unknown parent and too many levels", () => {
    const desk = bank();
    expect(desk.refusal(move("North", "Leeds"))).toBe(
      "A unit can't be below itself: North > Leeds > North.",
    );
    expect(desk.refusal(move("South", "South"))).toBe(
      "A unit can't be below itself: South > South.",
    );
    expect(desk.refusal(unit("Hull", "Nroth"))).toMatch(/There is no unit "Nroth"/);
    const chain = Array.from({ length: MAX_UNIT_DEPTH }, (_, i) =>
      unit(`d${i}`, i ? `d${i - 1}` : null),
    );
    desk.apply(chain);
    expect(desk.refusal(move("d0", "South"))).toBe(
      'The unit "d31" would be 33 levels deep, and the limit is 32.',
    );
    expect(desk.apply(move("North", "Leeds"), move("Leeds", null)).effects).toHaveLength(2);
  });

  test("keeps a unit that is in use, unless the same change empties it, in either order", () => {
    const desk = () => bank(at("ann", "Buyer", "North"));
    expect(desk().refusal(remove("North"))).toMatch(
      /"North" still has 1 assignment and 2 units below it/,
    );
    expect(desk().refusal(unit("Hull"), at("bob", "Buyer", "Hull"), remove("Hull"))).toMatch(
      /still has 1 assignment/,
    );
    const changes = [
      remove("North"),
      remove("Leeds"),
      move("York", null),
      deassign({ unit: "North" }),
    ];
    for (const ordered of [changes, changes.toReversed()]) {
      const emptied = desk();
      emptied.apply(ordered);
      expect(emptied.access("ann")).toEqual([]);
    }
  });

  test("widens access by a move, a rename or a unit below another, and is worded so", () => {
    const judged = (change) => {
      const outcome = bank(purchases("anywhere")).apply(change);
      return [
        toPlainText(inWords(outcome.effects[0], outcome)),
        widens(outcome.effects[0], outcome),
      ];
    };
    expect(
      [
        unit("East"),
        unit("Hull", "North"),
        move("York", "South"),
        move("York", null),
        { op: "updateUnit", unit: "York", name: "Ebor" },
        remove("York"),
        purchases("same-unit"),
      ].map(judged),
    ).toEqual([
      ["Added the unit East", false],
      ["Added the unit Hull under North", true],
      ["Moved the unit York under South", true],
      ["Moved the unit York to the top", true],
      ["Renamed the unit York to Ebor", true],
      ["Deleted the unit York", false],
      ["Edited the rule Purchases: at most 1 of Buyer, Receiver at the same unit, enforced", true],
    ]);
  });

  test("marks an assignment as self-granted when its holder moves a unit below it", () => {
    const desk = bank(at("ann", "Buyer", "South"), at("ann", "Receiver", "North"));
    const { id } = desk.policy.users.named("ann");
    desk.author = { name: "ann", users: [id] };
    desk.apply(move("York", "South"));
    expect(desk.policy.assignmentsOf(id).map(({ selfGrantedBy }) => selfGrantedBy)).toEqual([
      [id],
      [],
    ]);
  });
});

test("deassignUser removes one assignment, or without the field all of them", () => {
  const left = (change) => {
    const { after } = bank(
      assign("ann", "Buyer"),
      at("ann", "Buyer", "Leeds"),
      at("ann", "Buyer", "York"),
    ).apply(change);
    return after.assignmentsByUser
      .all()
      .map(({ unit }) => after.units.find(unit)?.name ?? "everywhere");
  };
  expect(
    [{ unit: "York" }, { unit: null }, { unit: "North" }, {}].map((more) => left(deassign(more))),
  ).toEqual([["everywhere", "Leeds"], ["Leeds", "York"], ["everywhere", "Leeds", "York"], []]);
});

test("a same-unit rule counts at each unit apart, and judges a move", () => {
  const desk = bank(
    purchases("same-unit"),
    at("ann", "Buyer", "North"),
    at("ann", "Receiver", "South"),
  );
  expect(desk.refusal(at("ann", "Receiver", "Leeds"))).toBe(
    '"ann" would break the rule "Purchases", which allows at most 1 of "Buyer" (assigned at North) and "Receiver" (assigned at Leeds) at the same unit.',
  );
  for (const change of [
    assign("ann", "Receiver"),
    move("South", "York"),
    move("North", "South"),
    purchases("anywhere"),
  ])
    expect(desk.refusal(change)).toMatch(/would break the rule "Purchases"/);
  expect(
    desk.refusal(rule("Shift", "session-roles", ["Buyer", "Receiver"], { scope: "same-unit" })),
  ).toMatch(/takes no scope/);
});

describe.each(["anywhere", "same-unit"])("an exception to a rule that counts %s", (scope) => {
  const excepted = (...more) =>
    bank(
      purchases(scope),
      at("ann", "Buyer", "North"),
      at("ann", "Receiver", "York"),
      more,
      exception("Purchases", "ann", "2900-01-01"),
    );

  test("does not stretch to another unit without a new grant", () => {
    const desk = excepted();
    for (const change of [at("ann", "Receiver", "Leeds"), assign("ann", "Receiver")])
      expect(desk.refusal(change)).toMatch("Their exception covers less than that.");
    desk.apply(at("ann", "Receiver", "Leeds"), exception("Purchases", "ann", "2901-01-01"));
  });

  test("covers what lies below its units, and never stops a removal", () => {
    const desk = excepted(at("ann", "Receiver", "Leeds"));
    expect(desk.apply(at("ann", "Buyer", "York")).made).toEqual([]);
    expect(desk.apply(deassign({ unit: "North" })).made).toEqual([]);
  });
});

test("a move that spreads a conflict to another unit is judged as a new one", () => {
  const held = [
    at("ann", "Buyer", "North"),
    at("ann", "Receiver", "York"),
    at("ann", "Receiver", "South"),
  ];
  const excepted = bank(purchases("same-unit"), held, exception("Purchases", "ann", "2900-01-01"));
  expect(excepted.refusal(move("South", "North"))).toMatch("Their exception covers less");
  const monitored = bank({ ...purchases("same-unit"), mode: "monitor" }, held);
  expect(monitored.apply(move("South", "North")).made).toHaveLength(1);
});

test("of the built-in roles, just the unit administrator's is held at a unit", () => {
  const desk = bank(at("ann", UNIT_ADMINISTRATOR, "North"));
  expect(desk.refusal(assign("bob", UNIT_ADMINISTRATOR))).toMatch(/is held at a unit/);
  expect(desk.refusal(at("bob", ADMINISTRATOR, "North"))).toMatch(/can't be held at a unit/);
  expect(
    ["York", "South", undefined].map((unit) => desk.ask("ann", "rolebook:manage-unit", { unit })),
  ).toEqual(["allow", "outside-unit", "outside-unit"]);
});

test("a manager is another person, and is cleared when deleted", () => {
  const manage = (user, manager) => ({ op: "addUser", user, manager });
  const desk = bank(manage("ann", "bob"), { op: "addUser", user: "till", service: true });
  for (const name of ["ann", "newcomer"])
    expect(desk.refusal(manage(name, name))).toMatch(/their own manager/);
  expect(desk.refusal(manage("ann", "till"))).toMatch(/must be a person/);
  expect(desk.apply({ op: "deleteUser", user: "bob" }).after.users.named("ann").manager).toBeNull();
});

const many = fc.array(questions, { minLength: 60, maxLength: 60 });
const asked = (question) => ({ ...question, at: instantOf(question.day) });

test("an application that names no unit never gains from one", () => {
  let allows = 0;
  check(
    fc.property(histories, many, (history, all) => {
      const { policy } = play(history);
      const without = new Policy(policy);
      for (const before of policy.assignmentsByUnit.all())
        without.write({ kind: "assignment", before, after: null });
      for (const question of all) {
        for (const unit of [undefined, "nowhere", ["n0"]]) {
          const decision = decide(policy, { ...asked(question), unit });
          if (!decision.allowed) continue;
          allows++;
          expect(decision.grant.assignment.unit).toBeNull();
          // An exception lasts while its conflict does, and rules count at every unit.
          if (policy.exceptionsByUser.of(decision.grant.assignment.user).size === 0)
            expect(decide(without, { ...asked(question), unit }).allowed).toBe(true);
        }
      }
    }),
  );
  expect(allows).toBeGreaterThan(100);
});

test("the allowed units are exactly those at which the question is allowed", () => {
  check(
    fc.property(histories, many, (history, all) => {
      const { policy } = play(history);
      for (const question of all.map(asked)) {
        const user = policy.users.named(question.user);
        const transaction = policy.transactions.named(question.transaction);
        if (!user || !transaction) continue;
        const { everywhere, tops } = allowedUnits(policy, user, transaction, question);
        for (const { id, name } of policy.units.all())
          expect(decide(policy, { ...question, unit: name }).allowed).toBe(
            everywhere || unitsWithin(policy, tops).has(id),
          );
      }
    }),
  );
});

test("whoever can do more or less at any unit is in the impact, and a gain counts as widening", () => {
  const rows = (policy, user, units, at) =>
    new Set(
      units.flatMap((unit) =>
        [...accessOf(policy, user, at, { unit }).keys()].map((id) => `${id} ${unit}`),
      ),
    );
  check(
    fc.property(histories, (history) => {
      play(history, (_step, before, outcome) => {
        if (!outcome) return;
        const { after, at, effects } = outcome;
        const units = [
          null,
          ...[before, after].flatMap((policy) => policy.units.all().map(({ id }) => id)),
        ];
        const impacts = impactOf(outcome);
        for (const { id } of after.users.all().filter(({ id }) => before.users.find(id))) {
          const [had, has] = [before, after].map((policy) =>
            rows(policy, policy.users.get(id), units, at),
          );
          const impact = impacts.find(({ user }) => user === id);
          const told = (...shifts) => shifts.flatMap((shift) => impact?.[shift] ?? []);
          for (const row of has)
            if (!had.has(row)) expect(told("gains", "widened")).toContain(parseInt(row));
          for (const row of had)
            if (!has.has(row)) expect(told("loses", "narrowed")).toContain(parseInt(row));
          if (before.exceptionsByUser.of(id).size === 0 && [...has].some((row) => !had.has(row)))
            expect(effects.some((effect) => widens(effect, outcome))).toBe(true);
        }
      });
    }),
  );
});

test("reverting a change gives back the same tree, and each assignment at its own unit", () => {
  const shape = (policy) =>
    [
      ...policy.units.all().map((each) => state("unit", each, policy.nameOf)),
      ...policy.assignmentsByUser.all().map((each) => state("assignment", each, policy.nameOf)),
    ]
      .map((each) => JSON.stringify(each))
      .sort();
  const before = [at("ann", "Buyer", "North"), at("ann", "Buyer", "Leeds"), assign("bob", "Buyer")];
  for (const changes of [
    [deassign(), remove("North"), remove("Leeds"), move("York", "South")],
    [unit("Hull", "York"), move("Leeds", "Hull"), at("bob", "Buyer", "Hull")],
    [assign("ann", "Buyer"), { op: "updateUnit", unit: "Leeds", name: "Loidis", parent: null }],
  ]) {
    const desk = bank(before);
    const outcome = desk.apply(changes);
    const ref = (kind, id) => ({
      kind,
      id,
      name: outcome.after.findName(id) ?? outcome.before.findName(id),
    });
    const reversal = reversalOf(
      desk.policy,
      outcome.effects.map((effect) => ({ effect, ref })),
    );
    expect(shape(applyChanges(desk.policy, reversal, desk.author, desk.now).after)).toEqual(
      shape(outcome.before),
    );
  }
});
