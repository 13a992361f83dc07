import { expect, test } from "vitest";
import { Desk, inherit, NOW, role, rule, user } from "@/lib/engine/testing/desk";
import { draftOf } from "./draft";

test("a draft that concerns thousands of people lets others run", async () => {
  const people = Array.from({ length: 3000 }, (_, i) => user(`u${i}`, "Staff"));
  const { policy } = new Desk(role("Staff"), role("A"), role("B"), ...people);
  const changes = [
    inherit("Staff", "A"),
    inherit("Staff", "B"),
    rule("Apart", "static-roles", ["A", "B"], { mode: "monitor" }),
  ].flat();
  const steps = [{ changes, pins: [], seen: 1, summary: "" }];
  let hasRun = false;
  setImmediate(() => (hasRun = true));
  const draft = await draftOf(
    { policy, at: NOW, revision: 1 },
    { steps, position: 1 },
    { name: "" },
  );
  expect([draft.broken.size, draft.outcome.made.length, hasRun]).toEqual([0, 3000, true]);
});
