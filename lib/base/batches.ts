import { setImmediate as endOfTurn } from "node:timers/promises";

interface Batch<Item, Result> {
  readonly items: Item[];
  readonly result: Promise<Result>;
  readonly settle: (outcome: Promise<Result>) => void;
}

function newBatch<Item, Result>(): Batch<Item, Result> {
  let settle!: Batch<Item, Result>["settle"];
  const result = new Promise<Result>((resolve) => (settle = resolve));
  return { items: [], result, settle };
}

/**
 * Lets concurrent callers share one run of `work`, which gets all their items. One run goes at a
 * time, and a caller joins only a run that has not started: one in progress may have missed a commit.
 */
export function inBatches<Item, Result>(
  work: (items: readonly Item[]) => Promise<Result>,
): (item: Item) => Promise<Result> {
  let next: Batch<Item, Result> | null = null;
  let isRunning = false;

  async function runAll(): Promise<void> {
    isRunning = true;
    // Wait, so that all the requests that arrived together share the first run.
    await endOfTurn();
    while (next) {
      const { items, settle } = next;
      next = null;
      const outcome = new Promise<Result>((resolve) => resolve(work(items)));
      await outcome.catch(() => undefined);
      // The next run goes out first, so that the database works while these callers are answered.
      if (next) setImmediate(settle, outcome);
      else settle(outcome);
    }
    isRunning = false;
  }

  return (item) => {
    (next ??= newBatch()).items.push(item);
    if (!isRunning) void runAll();
    return next.result;
  };
}
