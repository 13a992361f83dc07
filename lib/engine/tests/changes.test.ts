import { describe, expect, test } from "vitest";
import { pathOf } from "../decisions/explain";
import { ADMINISTRATOR, AUDITOR } from "../model/built-ins";
import { allocate, assign, Desk, inherit, NOW, role, rule, user } from "../testing/desk";

const start = (...changes) =>
  new Desk(role("Clerk", ["file", "pay"]), user("ann", "Clerk"), ...changes);

describe("names", () => {
  test.each(["a/b;c%20#?", "*", "__proto__", "constructor", "=1+1", "😀".repeat(256)])(
    "%s is a name like any other",
    (name) => {
      const desk = new Desk(role(name, [name]), user(name, name));
      expect(desk.ask(name, name, { roles: [name] })).toBe("allow");
      desk.apply({ op: "deleteRole", role: name });
      expect(desk.access(name)).toEqual([]);
    },
  );

  test.each([
    [" ", /empty/],
    ["x".repeat(257), /longer than 256/],
    ["a\u0000b", /a\\u0000b.*control character/],
    ["a\nb", /control character/],
    ["half \ud83d", /control character/],
    ["RoleBook:mine", /reserved/],
  ])("%j is refused", (name, cause) => {
    for (const changes of [
      role(name),
      user(name),
      { op: "addTransaction", transaction: name },
      { op: "updateRole", role: "Clerk", name },
    ]) {
      expect(start().refusal(changes)).toMatch(cause);
    }
  });

  test("are trimmed and composed, and users and roles match in any case but are kept as typed", () => {
    const { policy } = start(
      user(" Zoe\u0308 "),
      assign("ZOË", "clerk"),
      role("CLERK"),
      user("Weiß"),
      user("Weiss"),
    );
    expect(policy.users.sorted().map(({ name }) => name)).toEqual(["ann", "Weiss", "Weiß", "Zoë"]);
    expect(policy.assignmentsByRole.of(policy.roles.named("Clerk").id).size).toBe(2);
  });

  test("of transactions differ by case, and a decision matches every name exactly", () => {
    const desk = start({ op: "addTransaction", transaction: "Pay" });
    expect([
      desk.ask("ann", "Pay"),
      desk.ask("ann", "PAY"),
      desk.ask("Ann", "pay"),
      desk.ask("ann", "pay", { roles: ["clerk"] }),
    ]).toEqual(["not-allocated", "unknown-transaction", "unknown-user", "role-not-authorized"]);
  });

  test("can be swapped in one step, and links follow the thing and not its name", () => {
    const desk = start(user("bob"));
    desk.apply(
      [
        ["ann", "x"],
        ["bob", "ann"],
        ["x", "bob"],
      ].map(([user, name]) => ({ op: "updateUser", user, name })),
    );
    expect([desk.ask("ann", "pay"), desk.ask("bob", "pay")]).toEqual(["no-active-role", "allow"]);
  });

  test.each([
    [{ op: "deleteUser", user: "ann" }, user("ann")],
    [{ op: "deleteRole", role: "Clerk" }, role("Clerk", ["pay"])],
    [
      { op: "deleteTransaction", transaction: "pay" },
      { op: "addTransaction", transaction: "pay" },
    ],
  ])("that are deleted and made again inherit nothing: %j", (deletion, creation) => {
    expect(start(deletion, creation).decide("ann", "pay").allowed).toBe(false);
  });

  test("that are unknown are all reported at once, with a suggestion", () => {
    expect(start().refusal(assign("ann", "Clerck"), assign("zed", "Clerk"))).toBe(
      'There is no role "Clerck". Did you mean "Clerk"?\nThere is no user "zed".',
    );
  });
});

describe("an assignment", () => {
  test("counts from its start, up to but not including its end", () => {
    const desk = start(
      assign("ann", "Clerk", { from: "2031-01-01T01:00:00+01:00", until: "2031-02-01" }),
    );
    const from = Date.UTC(2031, 0);
    const until = Date.UTC(2031, 1);
    expect(
      [from - 1, from, until - 1, until].map(
        (at) => desk.decide("ann", "pay", { at, roles: ["Clerk"] }).allowed,
      ),
    ).toEqual([false, true, true, false]);
  });

  test("stated again keeps the options that are omitted, and clears those that are null", () => {
    const desk = start(assign("ann", "Clerk", { until: "2030-01-01", except: ["pay"] }));
    expect(desk.apply(assign("ann", "Clerk")).effects).toEqual([]);
    desk.apply(assign("ann", "Clerk", { until: null }));
    expect(desk.access("ann")).toEqual(["file"]);
  });

  test.each(["soon", "2031-02-30", "03/04/2031", "2031-01-01T09:00:00", ""])(
    "can't end on %j",
    (until) => {
      expect(start().refusal(assign("ann", "Clerk", { until }))).toMatch(/is not a date/);
    },
  );

  test("can't end before it starts", () => {
    expect(
      start().refusal(assign("ann", "Clerk", { from: "2031-01-01", until: "2031-01-01" })),
    ).toMatch(/must end after it starts/);
  });

  test("that a colleague removed is not brought back by an edit", () => {
    expect(
      start(user("bob")).refusal(assign("bob", "Clerk", { until: null, expect: "existing" })),
    ).toMatch(/is not assigned/);
  });
});

describe("a transaction", () => {
  const open = (transaction, access) => ({
    op: "addTransaction",
    transaction,
    action: "open",
    access,
  });
  const file = (...modes) => [{ object: "file", modes }];

  test("shares its action only with those that bind other objects", () => {
    const desk = start(open("one", file("read")), open("two", []));
    expect(desk.refusal(open("three", file("write")))).toMatch(
      /"one" and "three" have the action "open" on the object "file"/,
    );
    expect(desk.refusal(open("three", []))).toMatch(/"three" and "two".*bind nothing/);
  });

  test("is narrowed only within what it binds, whichever side changes", () => {
    const desk = start(
      open("one", file("read", "write")),
      allocate("Clerk", "one", { access: file("read") }),
    );
    expect(desk.refusal(allocate("Clerk", "one", { access: file("append") }))).toMatch(
      /"Clerk" narrows "one"/,
    );
    expect(desk.refusal(allocate("Clerk", "one", { access: [] }))).toMatch(/narrowed to nothing/);
    expect(desk.refusal(open("one", []))).toMatch(/would bind nothing/);
  });

  test("limited to own records needs the property to be the user's name or email", () => {
    const desk = start(
      { op: "updateUser", user: "ann", email: "a@example.com" },
      user("bob", "Clerk"),
      allocate("Clerk", "pay", { onlyOwn: "owner" }),
    );
    const owned = (who, owner) =>
      desk.decide(who, "pay", { record: { executed: [], properties: { owner } } }).allowed;
    expect(
      ["ann", "a@example.com", "bob", "ANN", undefined, ["ann"]].map((owner) =>
        owned("ann", owner),
      ),
    ).toEqual([true, true, false, false, false, false]);
    expect(owned("bob", null)).toBe(false);
    expect(desk.ask("ann", "pay")).toBe("not-own-record");
  });
});

describe("the built-ins", () => {
  test.each([
    inherit("Clerk", ADMINISTRATOR),
    inherit(ADMINISTRATOR, "Clerk"),
    inherit(AUDITOR, ADMINISTRATOR),
    allocate("Clerk", "rolebook:edit-policy"),
    allocate(AUDITOR, "rolebook:edit-policy"),
    allocate(AUDITOR, "pay"),
    rule("Mine", "static-roles", ["Clerk", AUDITOR]),
    { op: "updateRole", role: AUDITOR, name: "Mine" },
    { op: "deleteRole", role: ADMINISTRATOR },
    { op: "deleteRule", rule: "rolebook:administer-or-audit" },
    { op: "deallocateTransaction", role: ADMINISTRATOR, transaction: "rolebook:edit-policy" },
  ])("refuse %j", (change) => {
    expect(start().refusal(change)).toMatch(/built in/);
  });

  test("let one person administer and audit, but not in one session", () => {
    const desk = start(user("root", ADMINISTRATOR, AUDITOR));
    const edit = (...roles) => desk.ask("root", "rolebook:edit-policy", { roles });
    expect([edit(ADMINISTRATOR), edit(AUDITOR), edit(ADMINISTRATOR, AUDITOR)]).toEqual([
      "allow",
      "not-allocated",
      "session-rule",
    ]);
  });
});

describe("access that people grant to themselves", () => {
  const asAnn = () => {
    const desk = start(
      role("Boss", ["sign"]),
      user("bob", "Clerk"),
      assign("ann", "Clerk", { except: ["pay"] }),
    );
    desk.author = { name: "ann", users: [desk.policy.users.named("ann").id] };
    return desk;
  };
  const marked = (desk, who, transaction) =>
    pathOf(desk.policy, desk.decide(who, transaction).grant, NOW).selfGranted;

  test.each([
    [assign("ann", "Boss"), "sign"],
    [inherit("Clerk", "Boss"), "sign"],
    [allocate("Clerk", "sign"), "sign"],
    [assign("ann", "Clerk", { except: [] }), "pay"],
  ])("is marked, for them alone: %j", (change, transaction) => {
    const desk = asAnn();
    desk.apply(change, assign("bob", "Boss"));
    expect([marked(desk, "ann", transaction), marked(desk, "bob", transaction)]).toEqual([
      true,
      false,
    ]);
  });

  test("includes rebinding a transaction, and taking another email for own records", () => {
    for (const change of [
      { op: "updateTransaction", transaction: "file", action: "delete" },
      { op: "updateUser", user: "ann", email: "ceo@example.com" },
    ]) {
      const desk = asAnn();
      desk.apply(allocate("Clerk", "file", { onlyOwn: "owner" }));
      const marks = () =>
        [
          ...desk.policy.allocationsByTransaction
            .of(desk.policy.transactions.named("file").id)
            .values(),
        ][0].selfGrantedBy;
      expect(marks()).toEqual([]);
      desk.apply(change);
      expect(marks()).toEqual(desk.author.users);
    }
  });

  test("keeps one person's mark when another widens the same link", () => {
    const desk = asAnn();
    desk.apply(allocate("Clerk", "sign", { onlyOwn: "owner" }));
    desk.author = { name: "bob", users: [desk.policy.users.named("bob").id] };
    desk.apply(allocate("Clerk", "sign", { onlyOwn: null }));
    expect([marked(desk, "ann", "sign"), marked(desk, "bob", "sign")]).toEqual([true, true]);
  });

  test("does not include narrowing it, and keeps its mark when removed and added in one step", () => {
    const desk = asAnn();
    desk.apply(assign("ann", "Clerk", { until: "2040-01-01" }), assign("ann", "Boss"));
    desk.apply({ op: "deassignUser", user: "ann", role: "Boss" }, assign("ann", "Boss"));
    expect([marked(desk, "ann", "file"), marked(desk, "ann", "sign")]).toEqual([false, true]);
  });
});
