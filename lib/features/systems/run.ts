// Checking and syncing a system.
import { setTimeout as sleep } from "node:timers/promises";
import { inSlices } from "@/lib/base/event-loop";
import { logFailure } from "@/lib/base/log";
import { isRefusal, refuse } from "@/lib/engine/model/refusal";
import { ANONYMOUS } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import type { Store, WriteTransaction } from "@/lib/store/store";
import type { SystemRead } from "./connectors/connector";
import { LEASE_SECONDS } from "./limits";
import { indexRead } from "./plan/indexed-read";
import { finishRun, saveOutcome } from "./run-finish";
import { failRun, keepLease, LOST_LEASE, runsUnderWay } from "./run-lease";
import { claimRun } from "./run-start";
import type { RunRequest, StartedRun } from "./run-start";
import { compare, expectedIn, readAndMend } from "./run-writes";
import type { Outcome } from "./run-writes";
import { decrypted } from "./secret-places";
import { stoppedBy, withSession } from "./session";
import type { SessionOptions } from "./session";
import { lastIndexedRead } from "./stored/reads";
import { findRun } from "./stored/runs";
import type { Run } from "./stored/runs";

export type { RunRequest } from "./run-start";

export interface RunOptions extends SessionOptions {
  /** How long to wait for a run that is under way. The default outlasts a dead run's lease. */
  readonly waitMs?: number;
  onWait?(): void;
}

const POLL_MS = 200;
const BUSY = "Another run of this system is under way. Try again when it has finished.";

async function outcomeOf(store: Store, started: StartedRun, options: RunOptions): Promise<Outcome> {
  const { system, listing, run } = started;
  const { connection, isTrusted } = system;
  if (connection.kind !== "listing") {
    const secret = decrypted(store.secretKeys, started.secret);
    return withSession(connection, { secret, isTrusted }, options, (session) =>
      readAndMend(store, started, session),
    );
  }
  const read = listing
    ? { ...(await inSlices(indexRead(listing))), readAt: run.startedAt.getTime() }
    : ((await lastIndexedRead(store.db, system.id)) ?? refuse("stale", "The listing is gone."));
  return compare(started, read, await expectedIn(started, await store.current(), Date.now()));
}

/** Whatever goes wrong becomes the run's `error`. It throws only if that can't be stored. */
export async function carryOut(
  store: Store,
  started: StartedRun,
  options: RunOptions,
): Promise<Run> {
  const { run, system, actor } = started;
  const lease = new AbortController();
  const signal = AbortSignal.any([lease.signal, ...(options.signal ? [options.signal] : [])]);
  const release = keepLease(store.db, run.id, () => lease.abort(stoppedBy(LOST_LEASE)));
  try {
    const outcome = await outcomeOf(store, started, { ...options, signal });
    const saved = await saveOutcome(store.db, started, outcome);
    await store.write(ANONYMOUS, (write) => finishRun(write, started, outcome, saved));
  } catch (error) {
    if (!isRefusal(error)) logFailure("A run of a connected system failed", error);
    const cause = isRefusal(error) ? error.message : "Rolebook itself failed. Its log says why.";
    const state = signal.aborted ? "interrupted" : "failed";
    await store.write(ANONYMOUS, (write) => failRun(write, actor, system, run.id, state, cause));
  } finally {
    release();
  }
  return (await findRun(store.db, run.id)) ?? { ...run, state: "interrupted", error: LOST_LEASE };
}

/** Returns once the run has begun. Nothing need wait for `finished`. */
export async function startRun(
  store: Store,
  actor: Actor,
  system: number,
  request: RunRequest,
  options: RunOptions = {},
): Promise<{ id: number; finished: Promise<Run> }> {
  const giveUpAt = performance.now() + (options.waitMs ?? (LEASE_SECONDS + 8) * 1000);
  for (let attempt = 0; ; attempt++) {
    const started = await store.write(actor, (write) => claimRun(write, actor, system, request));
    if (started) {
      const finished = carryOut(store, started, options);
      finished.catch((error: unknown) => logFailure("A run's end was not recorded", error));
      return { id: started.run.id, finished };
    }
    if (attempt === 0) options.onWait?.();
    do {
      if (performance.now() >= giveUpAt) refuse("stale", BUSY);
      await sleep(POLL_MS);
      options.signal?.throwIfAborted();
    } while ((await runsUnderWay(store.db)).get(system)?.isDead === false);
  }
}

/** A failed read is a run with its `error`, and not a refusal. */
export async function runSystem(
  store: Store,
  actor: Actor,
  system: number,
  request: RunRequest,
  options?: RunOptions,
): Promise<Run> {
  return (await startRun(store, actor, system, request, options)).finished;
}

/** Checks a small listing as part of a larger write, as of that write's instant. */
export async function checkListingInWrite(
  write: WriteTransaction,
  actor: Actor,
  system: number,
  listing: SystemRead,
): Promise<void> {
  const started =
    (await claimRun(write, actor, system, { kind: "check", listing })) ?? refuse("stale", BUSY);
  const read = { ...(await inSlices(indexRead(listing))), readAt: write.at };
  const outcome = await compare(started, read, await expectedIn(started, write, write.at));
  await finishRun(write, started, outcome, await saveOutcome(write.tx, started, outcome));
}
