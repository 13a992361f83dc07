import { describe, expect, test } from "vitest";
import { rulesBrokenByRole } from "../decisions/separation";
import { checkSession } from "../decisions/session";
import { allocate, assign, Desk, exception, inherit, role, rule, user } from "../testing/desk";

const roles = () => [role("A", ["a"]), role("B", ["b"]), role("C", ["c"]), role("X")];

describe.each([
  ["static-roles", ["A", "B", "C"]],
  ["static-transactions", ["a", "b", "c"]],
])("%s", (kind, members) => {
  const apart = (options) => rule("Apart", kind, members, options);
  const start = (...changes) => new Desk(...roles(), apart(), ...changes);

  test("a senior of two members may exist, is flagged, and can't be assigned", () => {
    const desk = start(role("S", [], ["A", "B"]), user("ann"));
    expect(
      rulesBrokenByRole(desk.policy, desk.policy.roles.named("S").id).map(({ name }) => name),
    ).toEqual(["Apart"]);
    expect(desk.refusal(assign("ann", "S"))).toMatch(/"ann".*"Apart".*S > A.*S > B/);
  });

  test("a member held by two paths counts once", () => {
    expect(start(role("S", [], ["A"]), user("ann", "A", "S")).violations()).toEqual([]);
  });

  test("an inheritance that brings a second member is refused", () => {
    expect(start(user("ann", "A", "X")).refusal(inherit("X", "B"))).toMatch(/"ann".*X > B/);
  });

  test("enabling a user is judged", () => {
    const desk = start(
      { op: "addUser", user: "ann", enabled: false },
      assign("ann", "A"),
      assign("ann", "B"),
    );
    expect(desk.refusal({ op: "updateUser", user: "ann", enabled: true })).toMatch(/Apart/);
  });

  test("an enforced rule that people already break is refused, listing them; monitored or excepted, it is not", () => {
    const desk = new Desk(...roles(), user("ann", "A", "B"), user("bob", "B", "C"));
    expect(desk.refusal(apart())).toMatch(/"ann".*\n"bob"/);
    expect(desk.apply(apart({ mode: "monitor" })).made).toHaveLength(2);
    expect(desk.ask("ann", "a")).toBe("allow");
    expect(
      desk.refusal(
        { op: "updateRule", rule: "Apart", mode: "enforce" },
        exception("Apart", "ann", "2031-01-01"),
      ),
    ).toMatch(/^"bob"[^\n]*$/);
    desk.apply(
      { op: "updateRule", rule: "Apart", mode: "enforce" },
      exception("Apart", "ann", "2031-01-01"),
      exception("Apart", "bob", "2031-01-01"),
    );
    expect(desk.violations()).toEqual(["ann Apart excepted", "bob Apart excepted"]);
  });

  test("assignments conflict only where their periods overlap, now or later", () => {
    const desk = start(
      user("ann"),
      assign("ann", "A", { until: "2031-01-01" }),
      assign("ann", "B", { from: "2031-01-01" }),
    );
    expect(desk.refusal(assign("ann", "A", { until: "2031-01-02" }))).toContain(
      "from 2031-01-01T00:00:00.000Z",
    );
    desk.apply(assign("ann", "C", { until: "2030-01-01" }));
    expect(desk.violations()).toEqual([]);
  });

  test("a change of job is judged as one step", () => {
    const desk = start(user("ann", "A"));
    desk.apply(assign("ann", "B"), { op: "deassignUser", user: "ann", role: "A" });
    expect(desk.access("ann")).toEqual(["b"]);
  });

  describe("an exception", () => {
    const excepted = () =>
      start(
        role("Other", ["other"]),
        user("ann", "A", "B", "Other"),
        exception("Apart", "ann", "2030-07-01"),
      );

    test("allows until its date, and then denies the rule's members and nothing else", () => {
      const desk = excepted();
      expect(desk.access("ann")).toEqual(["a", "b", "other"]);
      desk.now = Date.parse("2030-07-01T00:00:00Z");
      expect(desk.access("ann")).toEqual(["other"]);
      expect(desk.ask("ann", "a", { roles: ["A"] })).toBe("exception-lapsed");
      expect(desk.violations()).toEqual(["ann Apart lapsed"]);
    });

    test("that lapsed is resolved by a removal, or by a renewal", () => {
      for (const [change, access] of [
        [{ op: "deassignUser", user: "ann", role: "B" }, ["a", "other"]],
        [exception("Apart", "ann", "2031-01-01"), ["a", "b", "other"]],
      ]) {
        const desk = excepted();
        desk.now = Date.parse("2030-08-01T00:00:00Z");
        desk.apply(change);
        expect(desk.access("ann")).toEqual(access);
      }
    });

    test("does not stretch to another member, even when stated again or ended in the same step", () => {
      for (const more of [
        [],
        [exception("Apart", "ann", "2030-07-01")],
        [{ op: "endException", rule: "Apart", user: "ann" }],
      ]) {
        expect(excepted().refusal(assign("ann", "C"), ...more)).toMatch(/exception covers less/);
      }
    });

    test("does not stretch to another member by way of monitor mode", () => {
      const desk = excepted();
      desk.apply({ op: "updateRule", rule: "Apart", mode: "monitor" });
      desk.apply(assign("ann", "C"));
      expect(desk.violations()).toEqual(["ann Apart monitored"]);
      expect(desk.refusal({ op: "updateRule", rule: "Apart", mode: "enforce" })).toMatch(
        /exception covers less/,
      );
    });

    test("for members held in turn does not cover holding them at once", () => {
      const underLock = [
        assign("ann", "B", { until: "2030-07-01" }),
        assign("ann", "C", { from: "2030-07-01" }),
      ];
      const desk = start(user("ann", "A"), underLock, exception("Apart", "ann", "2031-01-01"));
      expect(desk.refusal(assign("ann", "C", { from: null }))).toMatch(/exception covers less/);
    });

    test("ends with its conflict, so the conflict can't come back under it", () => {
      const desk = excepted();
      expect(desk.apply({ op: "deassignUser", user: "ann", role: "B" }).ended).toHaveLength(1);
      expect(desk.refusal(assign("ann", "B"))).toMatch(/Apart/);
    });

    test("ends with a conflict that the calendar ended", () => {
      const desk = excepted();
      desk.apply(assign("ann", "B", { until: "2030-06-10" }));
      desk.now = Date.parse("2030-06-20T00:00:00Z");
      expect(desk.refusal(assign("ann", "B", { until: null }))).toMatch(/Apart/);
      desk.now = Date.parse("2030-08-01T00:00:00Z");
      expect(desk.ask("ann", "a")).toBe("allow");
      desk.now = Date.parse("2030-06-20T00:00:00Z");
      desk.apply(assign("ann", "B", { until: null }), exception("Apart", "ann", "2030-07-01"));
      expect(desk.violations()).toEqual(["ann Apart excepted"]);
    });

    test("that is ended early lapses", () => {
      const desk = excepted();
      desk.apply({ op: "endException", rule: "Apart", user: "ann" });
      expect(desk.ask("ann", "a")).toBe("exception-lapsed");
    });

    test("needs a reason, a control, a conflict, and a grantor who is someone else", () => {
      const desk = excepted();
      const renewal = (options) => exception("Apart", "ann", "2032-01-01", options);
      expect(desk.refusal(renewal({ reason: " " }))).toMatch(/needs a reason/);
      expect(desk.refusal(renewal({ control: "" }))).toMatch(/needs a mitigating control/);
      desk.apply({ op: "updateUser", user: "ann", displayName: "Ann Lee", email: "a@example.com" });
      for (const grantor of ["ANN", "ann lee", "a@example.com"])
        expect(desk.refusal(renewal({ grantor }))).toMatch(/own exception/);
      expect(desk.apply(user("bob"), exception("Apart", "bob", "2032-01-01")).notices).toEqual([
        expect.stringMatching(/no such conflict/),
      ]);
      desk.author = { name: "ann", users: [desk.policy.users.named("ann").id] };
      expect(desk.refusal(renewal({ grantor: "bob" }))).toMatch(/own exception/);
    });
  });
});

describe("static-transactions", () => {
  const start = (...changes) =>
    new Desk(...roles(), rule("Apart", "static-transactions", ["a", "b"]), ...changes);

  test("allocating a member to another role of someone who has one is refused, naming them", () => {
    expect(start(user("ann", "A", "X")).refusal(allocate("X", "b"))).toMatch(
      /"ann".*"b" \(through X\)/,
    );
  });

  test("a restriction keeps a member out of reach, and lifting it is judged", () => {
    const desk = start(user("ann", "A"), assign("ann", "B", { except: ["b"] }));
    expect(
      desk.refusal({ op: "deleteRestriction", user: "ann", role: "B", transaction: "b" }),
    ).toMatch(/Apart/);
    expect(desk.refusal(assign("ann", "B", { except: [] }))).toMatch(/Apart/);
  });
});

describe("session-roles", () => {
  const start = (options) =>
    new Desk(
      ...roles(),
      role("Head", ["head"], ["A", "B"]),
      user("ann", "Head"),
      rule("One hat", "session-roles", ["A", "B"], options),
    );
  const open = ({ policy, now }, ...names) =>
    checkSession(
      policy,
      policy.users.named("ann"),
      names.map((name) => policy.roles.named(name).id),
      now,
    )?.code ?? "open";

  test("members are active one at a time, inherited ones included", () => {
    const desk = start();
    expect([open(desk, "A"), open(desk, "A", "B"), open(desk, "Head"), open(desk, "C")]).toEqual([
      "open",
      "session-rule",
      "session-rule",
      "role-not-authorized",
    ]);
    expect(desk.access("ann")).toEqual(["a", "b"]);
  });

  test("a session that a later rule forbids is denied everything", () => {
    expect(start().ask("ann", "a", { roles: ["A", "B"] })).toBe("session-rule");
  });

  test("a monitored rule allows, and says so", () => {
    expect(
      start({ mode: "monitor" })
        .decide("ann", "head")
        .monitored.map(({ name }) => name),
    ).toEqual(["One hat"]);
  });

  test("an exception lifts it until it lapses", () => {
    const desk = start();
    desk.apply(exception("One hat", "ann", "2030-07-01"));
    expect(open(desk, "Head")).toBe("open");
    desk.now = Date.parse("2030-07-01T00:00:00Z");
    expect(open(desk, "A")).toBe("exception-lapsed");
  });
});

test("an exception to a dynamic rule covers the members that it was granted for, and no others", () => {
  const desk = new Desk(
    ...roles(),
    user("ann", "A", "B"),
    rule("One hat", "session-roles", ["A", "B", "C"]),
    rule("Four eyes", "per-record", ["a", "b", "c"]),
    ["One hat", "Four eyes"].map((name) => exception(name, "ann", "2031-01-01")),
  );
  desk.apply(assign("ann", "C"));
  const afterA = (transaction, ...active) =>
    desk.ask("ann", transaction, { roles: active, record: { executed: ["a"] } });
  expect([afterA("b", "A", "B"), afterA("b", "B", "C"), afterA("c", "C")]).toEqual([
    "allow",
    "session-rule",
    "record-rule",
  ]);
  desk.apply(assign("ann", "A", { until: "2030-07-01" }));
  desk.now = Date.parse("2030-07-01T00:00:00Z");
  expect(afterA("b", "B")).toBe("record-rule");
});

describe("a rule", () => {
  const start = () => new Desk(...roles(), rule("Apart", "static-roles", ["A", "B", "C"]));

  test("keeps a role that it names from being deleted, unless the same step mends it, in either order", () => {
    const changes = [
      { op: "deleteRole", role: "C" },
      { op: "deleteRuleMember", rule: "Apart", member: "C" },
    ];
    expect(start().refusal(changes[0])).toMatch(/"Apart" names "C"/);
    for (const order of [changes, changes.toReversed()])
      expect(start().apply(order).after.rules.named("Apart").members).toHaveLength(2);
  });

  test("does not lose a member to a role that is deleted and made again", () => {
    expect(start().refusal({ op: "deleteRole", role: "C" }, role("C"))).toMatch(
      /"Apart" names "C"/,
    );
  });

  test.each([0, 3, 1.5, -1, NaN])("can't allow %d of three members", (atMost) => {
    expect(start().refusal({ op: "updateRule", rule: "Apart", atMost })).toMatch(
      /at least 1, and fewer than all 3/,
    );
  });

  test("needs two different members", () => {
    expect(start().refusal(rule("Twice", "static-roles", ["A", "a"]))).toMatch(
      /two different members/,
    );
  });
});
