import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { sql } from "drizzle-orm";
import type { SQL } from "drizzle-orm";
import type { Database, Queries } from "@/db/connection";
import { logFailure } from "@/lib/base/log";
import { bossOn, inQueueTransaction, isInstalled, JOBS } from "./boss";
import { openLane, openLanes, SILENCE_SECONDS } from "./lanes";

/** With the lanes' back-off, the last comes 27 to 55 hours after the first. */
export const MAX_ATTEMPTS = 16;

export interface Job<Data> {
  /** The same at every attempt. */
  readonly id: string;
  readonly lane: string;
  readonly data: Data;
  /** From 1. */
  readonly attempt: number;
  /** If this attempt fails, there is no other. */
  readonly isLastAttempt: boolean;
  /** Aborted when the server stops. */
  readonly signal: AbortSignal;
}

export interface JobResult {
  /** False asks for a retry. */
  readonly isDone: boolean;
  /** Runs in the transaction that settles the job, and not at all if the job is gone. */
  record?(tx: Queries): Promise<unknown>;
}

export interface Worker<Data> {
  /** For the log: "Webhooks". */
  readonly label: string;
  /** How many of a lane's jobs run at once during a burst. Otherwise they run one at a time. */
  readonly concurrency: number;
  /** The lanes that this instance can work now. With none, the queue is not touched. */
  lanes(): Promise<readonly string[]>;
  /** Called with a lane that had to be created again, as after a restore, to queue what it owed. */
  refill?(tx: Queries, lane: string): Promise<void>;
  /** Called at each poll, once these lanes are open, to add the jobs that have become due. */
  feed?(lanes: readonly string[]): Promise<void>;
  /**
   * It must end by itself. A job that throws is retried without limit, as nothing recorded why.
   * Null hands the job back untried, for a lane that has just stopped being one to work.
   */
  run(job: Job<Data>): Promise<JobResult | null>;
}

const POLL_MS = 1000;
const IDLE_POLL_MS = 3000;
const QUIET_MS = 60_000;
const BURST = 20;

/** False once it has been cleared, restored away, or taken over by another instance. */
const isRunning = ({ lane, id, attempt }: Job<unknown>): SQL =>
  sql`name = ${lane} and id = ${id} and state = 'active' and retry_count = ${attempt - 1}`;

/** The result is undefined if the job threw. */
async function settle(tx: Queries, job: Job<unknown>, result?: JobResult | null): Promise<void> {
  if (!(await isInstalled(tx))) return;
  const { rows } = await tx.execute(sql`select from ${JOBS} where ${isRunning(job)} for update`);
  if (rows.length === 0) return;
  // Being stopped is not the receiver's failure. With no start, the attempt is not counted.
  if (result === null || (job.signal.aborted && !result?.isDone)) {
    await tx.execute(
      sql`update ${JOBS} set state = 'created', started_on = null where ${isRunning(job)}`,
    );
    return;
  }
  const boss = await bossOn(tx);
  const isOver = result && (result.isDone || job.isLastAttempt);
  await (isOver ? boss.deleteJob(job.lane, job.id) : boss.fail(job.lane, job.id));
  await result?.record?.(tx);
}

/** Works the lanes of one feature. Any number of instances may do so at once. */
export class QueueRunner<Data> {
  private readonly draining = new Map<string, Promise<void>>();
  private readonly stopping = new AbortController();
  private polling: Promise<void> | undefined;
  private lanes: readonly string[] = [];
  private lastLogged = -Infinity;
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly db: Database,
    private readonly worker: Worker<Data>,
  ) {
    // Every running job listens.
    setMaxListeners(0, this.stopping.signal);
  }

  /** Polls until the returned function is called, which aborts running jobs and waits for them. */
  start(): () => Promise<void> {
    const { signal } = this.stopping;
    this.polling = (async () => {
      while (!signal.aborted) {
        await this.poll().catch((error: unknown) => this.report(error));
        const pause = this.lanes.length > 0 ? POLL_MS : IDLE_POLL_MS;
        await sleep(pause, undefined, { signal, ref: false }).catch(() => undefined);
      }
    })();
    return async () => {
      this.stopping.abort();
      await this.polling;
      await Promise.all(this.draining.values());
    };
  }

  /** Polls once, and waits for every job that is due. */
  async runDue(): Promise<void> {
    await this.poll();
    await Promise.all(this.draining.values());
  }

  /** A fault usually lasts, and logging it at every poll would flood the log. */
  private report(error: unknown): void {
    if (performance.now() - this.lastLogged < QUIET_MS) return;
    this.lastLogged = performance.now();
    logFailure(`${this.worker.label}: the queue could not be worked`, error);
  }

  /** The lanes share one connection, so that however many are busy, decisions keep the pool. */
  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.lastTurn.then(work);
    this.lastTurn = result.catch(() => undefined);
    return result;
  }

  private async poll(): Promise<void> {
    const { db, worker } = this;
    const lanes = (this.lanes = await worker.lanes());
    if (lanes.length === 0) return;
    const open = await openLanes(db);
    for (const lane of lanes.filter((each) => !open.includes(each)))
      await inQueueTransaction(db, async (tx) => {
        if (await openLane({ db, tx }, lane)) await worker.refill?.(tx, lane);
      });
    // What is queued already must go out even if no more can be added.
    await worker.feed?.(lanes).catch((error: unknown) => this.report(error));

    const { rows } = await db.execute<{ lane: string; isAbandoned: boolean }>(sql`
      select name as lane, bool_or(state = 'active') as "isAbandoned" from ${JOBS}
      where name = any(${sql.param(lanes)})
        and (state < 'active' and start_after < now() or state = 'active' and started_on + expire_in < now())
      group by name`);
    if (rows.some(({ isAbandoned }) => isAbandoned)) await (await bossOn(db)).expire();
    for (const { lane } of rows) {
      if (this.draining.has(lane)) continue;
      const drained = this.drain(lane)
        .catch((error: unknown) => this.report(error))
        .finally(() => this.draining.delete(lane));
      this.draining.set(lane, drained);
    }
  }

  private async drain(lane: string): Promise<void> {
    const { signal } = this.stopping;
    const boss = await bossOn(this.db);
    for (let count = 0; !signal.aborted && this.lanes.includes(lane);) {
      const batchSize = count < BURST ? 1 : this.worker.concurrency;
      const jobs = await this.inTurn(() =>
        boss.fetch<Data>(lane, { batchSize, includeMetadata: true }),
      );
      if (jobs.length === 0) return;
      count += jobs.length;
      const attempts = jobs.map(({ id, data, retryCount }) => {
        const attempt = retryCount + 1;
        const isLastAttempt = attempt >= MAX_ATTEMPTS;
        return this.attempt({ id, lane, data, attempt, isLastAttempt, signal });
      });
      for (const settled of await Promise.allSettled(attempts))
        if (settled.status === "rejected") throw settled.reason;
    }
  }

  private async attempt(job: Job<Data>): Promise<void> {
    const touch = (): Promise<unknown> =>
      this.db.execute(sql`update ${JOBS} set started_on = now() where ${isRunning(job)}`);
    const heartbeat = setInterval(
      () => this.inTurn(touch).catch((error: unknown) => this.report(error)),
      (SILENCE_SECONDS * 1000) / 3,
    );
    const result = await this.worker
      .run(job)
      .catch((error: unknown) => void (job.signal.aborted || this.report(error)))
      .finally(() => clearInterval(heartbeat));
    if (result === null) this.lanes = this.lanes.filter((lane) => lane !== job.lane);
    await this.inTurn(() => inQueueTransaction(this.db, (tx) => settle(tx, job, result)));
  }
}
