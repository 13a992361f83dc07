import { expect, test } from "vitest";
import { simulateChanges } from "../changes/apply";
import { impactOf } from "../changes/impact";
import { accessOf } from "../decisions/effective-access";
import { pathInWords, pathOf, pathsOf } from "../decisions/explain";
import { assign, Desk, inherit, NOW, role, user } from "../testing/desk";

const chain = (length) =>
  Array.from({ length }, (_, i) =>
    i === 0 ? role("r0", ["deep"]) : role(`r${i}`, [], [`r${i - 1}`]),
  ).flat();

test.each([30, 20_000])(
  "a chain of %i roles allows in the decision, the report and a simulation",
  (length) => {
    const top = `r${length - 1}`;
    const desk = new Desk(chain(length), user("ann", top), user("bob"));
    expect(pathOf(desk.policy, desk.decide("ann", "deep").grant, NOW).roles).toHaveLength(length);
    expect(desk.access("ann")).toEqual(["deep"]);
    const [impact] = impactOf(simulateChanges(desk.policy, [assign("bob", top)], desk.author, NOW));
    expect(impact.gains).toEqual([desk.policy.transactions.named("deep").id]);
  },
);

test("a cycle is refused, naming its roles", () => {
  const desk = new Desk(role("C"), role("B", [], ["C"]), role("A", [], ["B"]));
  expect(desk.refusal(inherit("C", "A"))).toContain("C > A > B > C");
  expect(desk.refusal(inherit("A", "A"))).toContain("A > A");
});

test("an edge can be reversed in one step, in either order", () => {
  const desk = new Desk(role("B", ["b"]), role("A", ["a"], ["B"]), user("bob", "B"));
  desk.apply(inherit("B", "A"), { op: "deleteInheritance", senior: "A", junior: "B" });
  expect(desk.access("bob")).toEqual(["a", "b"]);
});

test("25 stacked diamonds give one way, not 33 million", () => {
  const diamonds = Array.from({ length: 25 }, (_, i) => [
    ...role(`left${i}`, [], [`top${i}`]),
    ...role(`right${i}`, [], [`top${i}`]),
    ...role(`top${i + 1}`, [], [`left${i}`, `right${i}`]),
  ]);
  const { policy } = new Desk(role("top0", ["base"]), ...diamonds, user("ann", "top25"));
  const grants = [
    ...accessOf(policy, policy.users.named("ann"), NOW, { unit: null }).values(),
  ].flat();
  expect(pathsOf(policy, grants, NOW).map((path) => path.roles.length)).toEqual([51]);
});

test("a path names each role and each limit", () => {
  const desk = new Desk(
    role("Clerk", ["file"]),
    role("Head", [], ["Clerk"]),
    user("ann"),
    assign("ann", "Head", { until: "2031-01-01" }),
  );
  expect(pathInWords(pathOf(desk.policy, desk.decide("ann", "file").grant, NOW))).toBe(
    "Head > Clerk (until 2031-01-01T00:00:00.000Z)",
  );
});

test("deleting a role in the middle cuts its seniors off from its juniors", () => {
  const desk = new Desk(
    role("C", ["c"]),
    role("B", [], ["C"]),
    role("A", [], ["B"]),
    user("ann", "A"),
  );
  desk.apply({ op: "deleteRole", role: "B" });
  expect(desk.access("ann")).toEqual([]);
});
