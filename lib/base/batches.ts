import { setImmediate as endOfTurn } from "node:timers/promises";

/**
 * Lets concurrent callers share one run of `work`, which gets all their items. One run goes at a
 * time, and a caller joins only a run that has not started: one in progress may have missed a commit.
 */
export function inBatches<Item, Result>(
  work: (items: readonly Item[]) => Promise<Result>,
): (item: Item) => Promise<Result> {
  let next: { items: Item[]; result: Promise<Result> } | null = null;
  let last: Promise<unknown> = Promise.resolve();
  return (item) => {
    if (!next) {
      const items: Item[] = [];
      const result = last.then(async () => {
        // Wait, so that all the requests that arrived together share this run.
        await endOfTurn();
        next = null;
        return work(items);
      });
      last = result.catch(() => undefined);
      next = { items, result };
    }
    next.items.push(item);
    return next.result;
  };
}
