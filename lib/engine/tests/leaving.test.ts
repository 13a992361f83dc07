import { expect, test } from "vitest";
import { widens } from "../changes/widening";
import { denialInWords, pathOf } from "../decisions/explain";
import { assign, Desk, role, rule, user } from "../testing/desk";

const FRIDAY = "2030-06-07T22:00:00Z";
const END = Date.parse(FRIDAY);
const leave = (leavesAt, more = {}) => ({ op: "updateUser", user: "ann", leavesAt, ...more });
const leaving = () =>
  new Desk(role("Buyer", ["buy"]), role("Payer", ["pay"]), user("ann", "Buyer"), leave(FRIDAY));

test("access ends at the leaving instant, even through a role that is given later", () => {
  const desk = leaving();
  desk.apply(assign("ann", "Payer", { until: "2040-01-01" }));
  for (const transaction of ["buy", "pay"]) {
    const { grant } = desk.decide("ann", transaction, { at: END - 1 });
    expect(pathOf(desk.policy, grant, END - 1).until).toBe(END);
    const { denial } = desk.decide("ann", transaction, { at: END });
    expect([denial.code, denialInWords(denial)]).toEqual(["user-disabled", "The user has left."]);
  }
});

test("enabling or assigning someone who has left gives them nothing", () => {
  const desk = leaving();
  desk.now = END;
  desk.apply({ op: "offboardUser", user: "ann" });
  desk.apply({ op: "addUser", user: "ann", enabled: true }, assign("ann", "Payer"));
  expect(desk.access("ann")).toEqual([]);
});

test.each([null, "2040-01-01"])("moving a date that has passed to %s revives nothing", (date) => {
  for (const enabled of [undefined, true]) {
    const desk = leaving();
    desk.now = END;
    desk.apply(leave(date, { enabled }));
    const ann = desk.policy.users.named("ann");
    expect([ann.enabled, desk.policy.assignmentsOf(ann.id)]).toEqual([enabled ?? false, []]);
  }
});

test("a conflict that would start after the leaving counts only once that is put off", () => {
  const desk = leaving();
  desk.apply(rule("Apart", "static-roles", ["Buyer", "Payer"]));
  const justBefore = new Date(END - 1).toISOString();
  expect(desk.refusal(assign("ann", "Payer", { from: justBefore }))).toContain('"Apart"');
  desk.apply(assign("ann", "Payer", { from: FRIDAY }));
  for (const date of [null, "2030-06-08"]) expect(desk.refusal(leave(date))).toContain('"Apart"');
});

test.each([
  [leave(null), true],
  [leave("2030-06-08"), true],
  [leave("2030-06-07"), false],
  [{ op: "offboardUser", user: "ann" }, false],
])("%j widens access: %s", (change, isWider) => {
  const outcome = leaving().apply(change);
  expect(outcome.effects.some((effect) => widens(effect, outcome))).toBe(isWider);
});

test("putting off one's own leaving marks what it extends as self-granted", () => {
  const desk = leaving();
  desk.apply(assign("ann", "Payer", { until: "2030-06-03" }));
  const { id } = desk.policy.users.named("ann");
  desk.author = { name: "ann", users: [id] };
  desk.apply(leave(null));
  expect(desk.policy.assignmentsOf(id).map((held) => held.selfGrantedBy)).toEqual([[id], []]);
});

test("a leaving date must be a date, and a person's", () => {
  expect(leaving().refusal(leave("Friday"))).toContain('The leaving date "Friday" is not a date');
  expect(
    leaving().refusal({ op: "addUser", user: "till", service: true, leavesAt: FRIDAY }),
  ).toContain("is a service account");
});
