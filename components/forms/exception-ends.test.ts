import { expect, test } from "vitest";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { assign, Desk, exception, NOW, role, rule, user } from "@/lib/engine/testing/desk";
import { endingBy, newRolesIn } from "./exception-ends";

const LAPSE = "2031-01-01T00:00:00.000Z";

function cover(until) {
  const desk = new Desk(
    role("Clerk", ["initiate"]),
    role("Approver", ["authorize"]),
    role("Visitor"),
    rule("Payments", "static-transactions", ["initiate", "authorize"]),
    user("ann", "Clerk"),
  );
  const asked = ["Approver", "Visitor"].map((role) => assign("ann", role, { until }));
  const { problems } = simulateChanges(desk.policy, asked, desk.author, NOW);
  return { desk, asked, violations: problems.map(({ violation }) => violation) };
}

test.each([
  [["Approver"], ["initiate"]],
  [[], []],
])("if %j ends with the exception, its holder is left with %j", (ending, left) => {
  const { desk, asked, violations } = cover(null);
  expect(newRolesIn(asked, violations)).toEqual(["Approver"]);
  desk.apply(endingBy(LAPSE, ending, asked, violations), exception("Payments", "ann", LAPSE));
  desk.now = Date.parse(LAPSE);
  expect(desk.access("ann")).toEqual(left);
});

test("ending a role with the exception never makes it last longer", () => {
  const { asked, violations } = cover("2030-09-01T00:00:00.000Z");
  expect(endingBy(LAPSE, ["Approver"], asked, violations)).toEqual(asked);
  expect(newRolesIn([assign("ann", "Approver", { expect: "existing" })], violations)).toEqual([]);
});
