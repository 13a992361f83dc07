import { setImmediate as letOthersRun } from "node:timers/promises";

/** A decision needs several turns of the event loop, and may wait this long at each. */
const SLICE_MS = 4;

/** For long loops on the server: every few milliseconds, the loop's own body counted, waiting requests get their turn. */
export async function* yieldingToEventLoop<Item>(
  items: Iterable<Item> | AsyncIterable<Item>,
): AsyncGenerator<Item> {
  let due = performance.now() + SLICE_MS;
  for await (const item of items) {
    yield item;
    if (performance.now() < due) continue;
    await letOthersRun();
    due = performance.now() + SLICE_MS;
  }
}
