import { setImmediate as letOthersRun, setTimeout as sleep } from "node:timers/promises";

/**
 * How long a loop may run without yielding. A decision needs several turns of the event loop, and
 * may wait this long at each.
 */
const SLICE_MS = 2;

/**
 * Wraps a long loop on the server so that it yields to other requests every few milliseconds. Time
 * spent in the loop's body counts.
 */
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

/** Runs the steps, and yields to other requests every few milliseconds. */
export async function inSlices<Result>(
  steps: Generator<void, Result>,
  pause: () => Promise<void> = letOthersRun,
  sliceMs = SLICE_MS,
): Promise<Result> {
  for (let due = performance.now() + sliceMs; ;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < due) continue;
    await pause();
    due = performance.now() + sliceMs;
  }
}

/** `inSlices` for work that fills the waits of many quick requests, and should not delay the next. */
export function betweenReplies<Result>(steps: Generator<void, Result>): Promise<Result> {
  return inSlices(steps, letOthersRun, SLICE_MS / 8);
}

/** Timers are no more exact than this. */
const BACKGROUND_MS = 4;
const MAX_BACK_OFF_MS = 100;

/** A timer that fires late shows that the server is struggling, as while it collects garbage. */
async function pauseWhileBusy(): Promise<void> {
  const due = performance.now() + BACKGROUND_MS;
  await sleep(BACKGROUND_MS);
  const lateness = performance.now() - due;
  if (lateness > BACKGROUND_MS) await sleep(Math.min(10 * lateness, MAX_BACK_OFF_MS));
}

/** `inSlices` for work that can wait. It takes at most half of the time, and less when that is short. */
export function inBackground<Result>(steps: Generator<void, Result>): Promise<Result> {
  return inSlices(steps, pauseWhileBusy, BACKGROUND_MS);
}
