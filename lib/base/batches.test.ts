import { setImmediate as endOfTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { inBatches } from "./batches";

function heldRuns() {
  const runs = [];
  const join = inBatches(
    (items) => new Promise((resolve, reject) => runs.push({ items, resolve, reject })),
  );
  return { runs, join };
}

test("a caller never joins a run that has started, and runs go one at a time", async () => {
  const { runs, join } = heldRuns();
  const early = [join("a"), join("b")];
  await endOfTurn();
  const late = join("c");
  await endOfTurn();
  expect(runs.map(({ items }) => items)).toEqual([["a", "b"]]);

  runs[0].resolve(1);
  expect(await Promise.all(early)).toEqual([1, 1]);
  expect(runs[1].items, "it starts before the first is answered").toEqual(["c"]);
  runs[1].resolve(2);
  expect(await late).toBe(2);
});

test("a failure reaches only the callers of its own run", async () => {
  const { runs, join } = heldRuns();
  const first = join("a");
  await endOfTurn();
  const second = join("b");
  runs[0].reject(new Error("lost"));
  await expect(first).rejects.toThrow("lost");
  runs[1].resolve(2);
  expect(await second).toBe(2);

  const throwing = inBatches(([item]) => Promise.resolve(JSON.parse(item)));
  await expect(throwing("{")).rejects.toThrow(SyntaxError);
  expect(await throwing("3")).toBe(3);
});
