import { describe, expect, test } from "vitest";
import { allocate, assign, Desk, role, rule, user } from "../testing/desk";

const hospital = () => [
  role("Healer", ["treat"]),
  role("Intern", ["diagnose"], ["Healer"]),
  role("Doctor", ["prescribe"], ["Intern"]),
];

describe("section 3", () => {
  const desk = new Desk(...hospital(), user("ian", "Intern"), user("nobody"));

  test("rule 1: without an active role nothing is executed", () => {
    expect(desk.ask("ian", "treat", { roles: [] })).toBe("no-active-role");
    expect(desk.ask("nobody", "treat")).toBe("no-active-role");
  });

  test("rule 2: the active role must be authorized", () => {
    expect(desk.ask("ian", "treat", { roles: ["Doctor"] })).toBe("role-not-authorized");
    expect(desk.ask("ian", "prescribe", { roles: ["Intern", "Doctor"] })).toBe("not-allocated");
  });

  test("rule 3: the transaction must be the active role's, not merely the user's", () => {
    expect(
      ["Intern", "Healer", "Intern"].map((active) =>
        desk.ask("ian", "diagnose", { roles: [active] }),
      ),
    ).toEqual(["allow", "not-allocated", "allow"]);
  });

  test("rule 4: the doctor reads and writes the prescription file, and the pharmacist only reads it", () => {
    const file = (...modes) => [{ object: "Prescription file", modes }];
    const desk = new Desk(
      { op: "addTransaction", transaction: "open", access: file("read", "write") },
      role("Doctor"),
      role("Pharmacist"),
      allocate("Doctor", "open"),
      allocate("Pharmacist", "open", { access: file("read") }),
      user("dora", "Doctor"),
      user("phil", "Pharmacist"),
    );
    const modes = (who) =>
      ["read", "write", "append", undefined].map(
        (mode) => desk.decide(who, "open", { object: "Prescription file", mode }).allowed,
      );
    expect(modes("dora")).toEqual([true, true, false, true]);
    expect(modes("phil")).toEqual([true, false, false, false]);
    expect(desk.ask("dora", "open", { object: "Payroll", mode: "read" })).toBe(
      "mode-not-permitted",
    );
  });

  test("a trainee supervisor has a subset of the role, even after activating a junior", () => {
    const desk = new Desk(
      role("Teller", ["deposit", "withdraw"]),
      role("Supervisor", ["correct", "roster"], ["Teller"]),
      user("tess"),
      assign("tess", "Supervisor", { except: ["correct", "withdraw"] }),
    );
    expect(desk.access("tess")).toEqual(["deposit", "roster"]);
    expect(desk.ask("tess", "withdraw", { roles: ["Teller"] })).toBe("restricted");
  });
});

describe("section 2", () => {
  test("a pharmacist dispenses but does not prescribe", () => {
    const desk = new Desk(
      ...hospital(),
      role("Pharmacist", ["dispense"]),
      user("phil", "Pharmacist"),
    );
    expect([desk.ask("phil", "dispense"), desk.ask("phil", "prescribe")]).toEqual([
      "allow",
      "not-allocated",
    ]);
  });

  test("a teller's deposit and a supervisor's correction differ, though their access is the same", () => {
    const access = ["Savings file", "Transaction log"].map((object) => ({
      object,
      modes: ["read", "write"],
    }));
    const desk = new Desk(
      ["deposit", "correct"].map((transaction) => ({ op: "addTransaction", transaction, access })),
      role("Teller", ["deposit"]),
      role("Supervisor", ["correct"]),
      user("tom", "Teller"),
      user("sue", "Supervisor"),
    );
    const write = { object: "Savings file", mode: "write" };
    expect([desk.ask("tom", "deposit", write), desk.ask("tom", "correct", write)]).toEqual([
      "allow",
      "not-allocated",
    ]);
    expect([desk.ask("sue", "deposit", write), desk.ask("sue", "correct", write)]).toEqual([
      "not-allocated",
      "allow",
    ]);
  });
});

describe("section 4", () => {
  test("a doctor is also an intern and a healer, and not the other way round", () => {
    const desk = new Desk(
      ...hospital(),
      user("d", "Doctor"),
      user("i", "Intern"),
      user("h", "Healer"),
    );
    expect(["d", "i", "h"].map((who) => desk.access(who))).toEqual([
      ["diagnose", "prescribe", "treat"],
      ["diagnose", "treat"],
      ["treat"],
    ]);
  });

  test("whoever leaves keeps no membership, even if enabled again", () => {
    const desk = new Desk(...hospital(), user("d", "Doctor", "Healer"));
    desk.apply({ op: "offboardUser", user: "d" });
    expect(desk.ask("d", "treat")).toBe("user-disabled");
    desk.apply({ op: "updateUser", user: "d", enabled: true });
    expect(desk.access("d")).toEqual([]);
  });
});

describe("section 6", () => {
  const payments = () => [role("Initiator", ["initiate"]), role("Authorizer", ["authorize"])];

  test("statically, no initiator may also be an authorizer", () => {
    const desk = new Desk(
      ...payments(),
      rule("Payments", "static-roles", ["Initiator", "Authorizer"]),
      user("ann", "Initiator"),
    );
    expect(desk.refusal(assign("ann", "Authorizer"))).toBe(
      '"ann" would break the rule "Payments", which allows at most 1 of "Authorizer" (assigned) and "Initiator" (assigned).',
    );
  });

  test("dynamically, one may hold both, but never authorize a payment that one initiated", () => {
    const desk = new Desk(
      ...payments(),
      rule("Four eyes", "per-record", ["initiate", "authorize"]),
      user("ann", "Initiator", "Authorizer"),
    );
    const after = (...executed) => ({ roles: ["Authorizer"], record: { executed } });
    expect(desk.ask("ann", "authorize", after())).toBe("allow");
    expect(desk.ask("ann", "authorize", after("authorize"))).toBe("allow");
    expect(desk.ask("ann", "authorize", after("initiate"))).toBe("record-rule");
    expect(desk.ask("ann", "authorize")).toBe("record-not-named");
  });

  test("no single individual may execute the whole of a set", () => {
    const desk = new Desk(
      role("Buyer", ["order", "receive"]),
      role("Payer", ["pay"]),
      rule("Purchasing", "static-transactions", ["order", "receive", "pay"], { atMost: 2 }),
      user("ann", "Buyer"),
    );
    expect(desk.refusal(assign("ann", "Payer"))).toMatch(/"pay" \(through Payer\)/);
  });
});
