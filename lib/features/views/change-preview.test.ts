import { expect, test } from "vitest";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { Desk, NOW, role, user } from "@/lib/engine/testing/desk";
import { summarizeOutcome } from "./change-preview";

test("a preview of thousands of people lets others run, and past its limit only counts", async () => {
  const transactions = Array.from({ length: 50 }, (_, i) => `t${i}`);
  const people = Array.from({ length: 3000 }, (_, i) => user(`u${i}`, "Staff"));
  const { policy } = new Desk(role("Staff", transactions), ...people);
  const change = { op: "deallocateTransaction", role: "Staff", transaction: "t0" };
  const outcome = simulateChanges(policy, [change], { name: "" }, NOW);
  let hasRun = false;
  setImmediate(() => (hasRun = true));
  const { impact } = await summarizeOutcome(outcome);
  expect([impact.loses.people.total, hasRun]).toEqual([3000, true]);
  expect((await summarizeOutcome(outcome, 2999)).impact).toEqual({ affected: 3000 });
});
