import { fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { packageRoot } from "@/lib/base/package-root";
import { Refusal } from "@/lib/engine/model/refusal";
import type { Store } from "@/lib/store/store";
import { doJob } from "./jobs";
import type { JobName, JobRequest, JobResult, JOBS } from "./jobs";

type InputOf<Job extends JobName> =
  Parameters<(typeof JOBS)[Job]> extends [Store, ...infer Input] ? Input : never;

export type RunJob = <Job extends JobName>(
  job: Job,
  ...input: InputOf<Job>
) => ReturnType<(typeof JOBS)[Job]>;

/** Up to this size a job runs in the server, because starting a process would take far longer. */
const SMALL = { things: 2000, bytes: 32_768 };

function bytesIn(value: unknown): number {
  if (value instanceof Uint8Array) return value.length;
  return typeof value === "object" && value
    ? Object.values(value).reduce((sum: number, each) => sum + bytesIn(each), 0)
    : 0;
}

async function runInChildProcess(request: JobRequest): Promise<unknown> {
  const child = fork(join(packageRoot(), "dist", "job.js"), {
    serialization: "advanced",
    execArgv: [],
  });
  const ended = once(child, "exit");
  const lost = ended.then(([status, signal]) => [
    { failure: `The process of ${request.job} ended with ${signal ?? status}.` },
  ]);
  const nextMessage = async (): Promise<unknown> =>
    (await Promise.race([once(child, "message"), lost]))[0];
  // Reading an upload, forking and sending the job each block decisions. Waiting for "ready" lets
  // decisions run in between.
  const first = await nextMessage();
  if (first === "ready") child.send(request);
  const result = (first === "ready" ? await nextMessage() : first) as JobResult;
  child.kill("SIGKILL");
  await ended;
  if ("output" in result) return result.output;
  throw "problems" in result ? new Refusal(result.problems) : new Error(result.failure);
}

/**
 * Runs a large job in its own process, which frees its memory on exit. Such jobs run one at a time.
 */
export function jobRunner(store: Store): RunJob {
  let last: Promise<unknown> = Promise.resolve();
  return (async (job: JobName, ...input: unknown[]) => {
    const { policy } = await store.current();
    if (policy.nextId <= SMALL.things && bytesIn(input) <= SMALL.bytes)
      return doJob(store, { job, input });
    const output = last.then(() =>
      runInChildProcess({ url: store.db.$client.options.connectionString ?? "", job, input }),
    );
    last = output.catch(() => undefined);
    return output;
  }) as RunJob;
}
