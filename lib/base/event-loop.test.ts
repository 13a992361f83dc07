import { expect, test } from "vitest";
import { yieldingToEventLoop } from "./event-loop";

test("a loop that never waits still lets others run, and misses no item", async () => {
  function* endless() {
    for (let i = 0; i < 1e7; i++) yield i;
  }
  let hasRun = false;
  let next = 0;
  setImmediate(() => (hasRun = true));
  for await (const item of yieldingToEventLoop(endless())) if (item !== next++ || hasRun) break;
  expect(hasRun).toBe(true);
});
