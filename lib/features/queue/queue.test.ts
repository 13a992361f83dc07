import { expect, onTestFinished, test, vi } from "vitest";
import { inTransaction } from "@/db/connection";
import { testStore } from "@/lib/testing/stores";
import { dropQueue, isInstalled } from "./boss";
import { addJobs, backlogs, dropLane, openLane, openLanes, retryNow } from "./lanes";
import { MAX_ATTEMPTS, QueueRunner } from "./worker";

async function testQueue(...lanes) {
  const { store, sql, another } = await testStore();
  const { db } = store;
  return {
    db,
    sql,
    another,
    add: (lane, ...numbers) =>
      inTransaction(db, async (tx) => {
        await openLane({ db, tx }, lane);
        await addJobs(
          tx,
          lane,
          numbers.map((number) => ({ number })),
        );
      }),
    runner: (run, more = {}, on = db) =>
      new QueueRunner(on, {
        label: "Test",
        concurrency: 4,
        lanes: async () => lanes,
        run,
        ...more,
      }),
  };
}

function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  onTestFinished(() => open());
  return { open, opened };
}

const eventually = (check) => vi.waitFor(check, { timeout: 60_000 });

test("with no lane to work, the queue is not even created", async () => {
  const { db, runner } = await testQueue();
  await runner(vi.fn()).runDue();
  expect([await isInstalled(db), await backlogs(db)]).toEqual([false, []]);
});

test("jobs exist only if their transaction commits, and run in order", async () => {
  const { db, add, runner } = await testQueue("a");
  await add("a", 1, 2, 3, 4, 5);
  const undone = inTransaction(db, async (tx) => {
    await addJobs(tx, "a", [{ number: 99 }]);
    throw new Error("undone");
  });
  await expect(undone).rejects.toThrow("undone");
  await expect(addJobs(db, "unopened", [{}])).rejects.toThrow("is not open");
  const seen = [];
  await runner(async ({ data }) => ({ isDone: seen.push(data.number) > 0 })).runDue();
  expect([seen, await backlogs(db)]).toEqual([[1, 2, 3, 4, 5], []]);
});

test("the first retry is due within seconds, and the last after more than a day", async () => {
  const { db, sql, add, runner } = await testQueue("a");
  await add("a", 1);
  const recorded = [];
  const failing = runner(async ({ attempt, isLastAttempt }) => ({
    isDone: false,
    record: async () => recorded.push([attempt, isLastAttempt]),
  }));
  const waits = [];
  for (let attempt = 1; attempt < MAX_ATTEMPTS; attempt++) {
    await failing.runDue();
    const [{ seconds }] = await sql(
      "select extract(epoch from start_after - now())::float8 as seconds from rolebook_queue.job",
    );
    waits.push(seconds);
    await retryNow(db, "a");
  }
  await failing.runDue();
  expect(waits[0]).toBeLessThanOrEqual(6);
  expect(waits.reduce((sum, each) => sum + each)).toBeGreaterThan(24 * 3600);
  expect(recorded).toEqual(
    Array.from({ length: MAX_ATTEMPTS }, (_, index) => [index + 1, index === MAX_ATTEMPTS - 1]),
  );
  expect(await backlogs(db)).toEqual([]);
});

test("a lane that hangs delays no other, and a stop hands its job back uncounted", async () => {
  const { add, runner } = await testQueue("dead", "alive");
  await add("dead", 1);
  await add("alive", 2, 3);
  const seen = [];
  const stop = runner(async ({ lane, data, signal }) => {
    seen.push(data.number);
    if (lane === "dead") await new Promise((done) => signal.addEventListener("abort", done));
    return { isDone: lane === "alive" };
  }).start();
  await eventually(() => expect(seen.toSorted()).toEqual([1, 2, 3]));
  await stop();
  const after = vi.fn(async () => ({ isDone: true }));
  await runner(after).runDue();
  expect(after.mock.calls).toMatchObject([[{ data: { number: 1 }, attempt: 1 }]]);
});

test("a job whose process went silent is taken over, and its late result is dropped", async () => {
  const { db, sql, add, runner } = await testQueue("a");
  await add("a", 1);
  const { open, opened } = gate();
  const late = vi.fn();
  const silent = vi.fn(() => opened.then(() => ({ isDone: true, record: late })));
  const first = runner(silent).runDue();
  await eventually(() => expect(silent).toHaveBeenCalled());
  const second = vi.fn(async () => ({ isDone: true }));
  await runner(second).runDue();
  expect(second).not.toHaveBeenCalled();

  await eventually(async () => {
    await sql("update rolebook_queue.job set started_on = now() - interval '16 seconds'");
    await retryNow(db, "a");
    await runner(second).runDue();
    expect(second.mock.calls).toMatchObject([[{ attempt: 2 }]]);
  });
  open();
  await first;
  expect(late).not.toHaveBeenCalled();
});

test("two instances run each job once", async () => {
  const { add, runner, another } = await testQueue("a");
  const numbers = Array.from({ length: 60 }, (_, index) => index);
  await add("a", ...numbers);
  const seen = [];
  const run = async ({ data }) => ({ isDone: seen.push(data.number) > 0 });
  const { db } = (await another()).store;
  await Promise.all([runner(run).runDue(), runner(run, {}, db).runDue()]);
  expect(seen.sort((a, b) => a - b)).toEqual(numbers);
});

test("a running worker forgets the jobs of a queue that was dropped, and refills its lane", async () => {
  const { db, add, runner } = await testQueue("a");
  await add("a", 1);
  const seen = [];
  const running = runner(async ({ data }) => ({ isDone: seen.push(data.number) > 0 }), {
    refill: (tx, lane) => addJobs(tx, lane, [{ number: 3 }]),
  });
  await running.runDue();
  await add("a", 2);
  await dropQueue(db);
  await running.runDue();
  expect(seen).toEqual([1, 3]);
});

test("a lane is dropped with its jobs", async () => {
  const { db, add } = await testQueue();
  await Promise.all([add("a", 1), add("b", 2)]);
  await dropLane(db, "a");
  expect(await openLanes(db)).toEqual(["b"]);
  expect(await backlogs(db)).toMatchObject([{ lane: "b", jobs: 1, retrying: 0 }]);
});
