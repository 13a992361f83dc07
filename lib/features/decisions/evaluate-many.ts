import { setImmediate as letOthersRun } from "node:timers/promises";
import { evaluate } from "./evaluate";
import type { Evaluated } from "./evaluate";
import type { KeyCaller } from "./key-caller";
import type { Evaluation } from "./request";

/** A group's size in characters of JSON: about 1,000 ordinary requests. */
const GROUP_SIZE = 128 * 2 ** 10;

/**
 * Evaluates in groups, and yields to other requests in between. Groups are limited by size, not by
 * count, because a batch or a search may repeat one very large resource thousands of times.
 */
export async function* evaluateMany(
  caller: KeyCaller,
  requests: readonly Evaluation[],
): AsyncGenerator<Evaluated[], undefined> {
  let group: Evaluation[] = [];
  let size = 0;
  for (const request of requests) {
    if (size > GROUP_SIZE) {
      yield await evaluate(caller, group);
      await letOthersRun();
      group = [];
      size = 0;
    }
    group.push(request);
    size += JSON.stringify(request).length;
  }
  yield await evaluate(caller, group);
}
