import { expect, test } from "vitest";
import { assign, Desk, role, unit, user } from "@/lib/engine/testing/desk";
import { overlapOf } from "./copy-period";
import { copiesOf } from "./same-access";

const ward = () =>
  new Desk(
    unit("Leeds"),
    role("Nurse", ["treat", "prescribe", "discharge"]),
    ...["Porter", "Matron", "Student"].map((name) => role(name)),
    user("ann", "Porter"),
    user("bob"),
    assign("ann", "Nurse", {
      unit: "Leeds",
      from: "2020-01-01",
      until: "2031-01-01",
      except: ["prescribe"],
    }),
    assign("ann", "Matron", { from: "2032-01-01" }),
    assign("ann", "Student", { until: "2020-01-01" }),
  );

function copyToBob(desk) {
  const bob = desk.policy.users.named("bob").id;
  const copies = copiesOf({ policy: desk.policy, at: desk.now }, "ann", bob);
  desk.apply(copies.flatMap(({ change }) => (change ? { ...change, user: "bob" } : [])));
  const { policy } = desk;
  const year = (instant) => instant && new Date(instant).getUTCFullYear();
  return Object.fromEntries(
    policy
      .assignmentsOf(bob)
      .map(({ role, unit, from, until, except }) => [
        policy.nameOf("role", role),
        [
          unit && policy.nameOf("unit", unit),
          year(from),
          year(until),
          ...except.map((id) => policy.nameOf("transaction", id)),
        ],
      ]),
  );
}

test("a copy keeps each unit, start, end and restriction, and leaves out what has ended", () => {
  expect(copyToBob(ward())).toEqual({
    Matron: [null, 2032, null],
    Nurse: ["Leeds", null, 2031, "prescribe"],
    Porter: [null, null, null],
  });
});

test("a copy neither extends the recipient's own assignment nor lifts their restriction", () => {
  const desk = ward();
  desk.apply(
    assign("bob", "Porter", { until: "2031-01-01" }),
    assign("bob", "Nurse", { unit: "Leeds", until: "2020-01-01", except: ["discharge"] }),
  );
  expect(copyToBob(desk)).toMatchObject({
    Nurse: ["Leeds", null, 2031, "prescribe", "discharge"],
    Porter: [null, null, 2031],
  });
});

test("someone who is disabled has no access to copy", () => {
  const desk = ward();
  desk.apply({ op: "updateUser", user: "ann", enabled: false });
  expect(() => copyToBob(desk)).toThrow("no access to copy");
});

test("a typed period can only shorten a copy", () => {
  const copy = { from: "2030-01-01", until: "2032-01-01" };
  expect(overlapOf(copy, { from: "", until: "" })).toEqual(copy);
  expect(overlapOf(copy, { from: "2029-01-01", until: "2033-01-01" })).toEqual(copy);
  expect(overlapOf({}, { until: "2031-01-01" })).toEqual({ from: null, until: "2031-01-01" });
  expect(overlapOf(copy, { until: "2031-01-01" })).toEqual({ ...copy, until: "2031-01-01" });
});
