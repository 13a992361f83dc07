import type { Gauge } from "prom-client";
import type { JobProgress, RunJob } from "@/lib/adapters/jobs/run";
import type { Store } from "@/lib/store/store";

/**
 * Next bundles its own copy of every module, so the server passes its singletons to the console
 * through a global.
 */
export interface SharedServices {
  readonly store: Store;
  readonly runJob: RunJob;
  readonly jobProgress: JobProgress;
  readonly downloads: Gauge;
}

const KEY = Symbol.for("rolebook.shared");

export function share(what: SharedServices): void {
  Reflect.set(globalThis, KEY, what);
}

export function shared(): SharedServices {
  const what = Reflect.get(globalThis, KEY) as SharedServices | undefined;
  if (!what)
    throw new Error("The console runs inside `rolebook serve`, and not under `next start`.");
  return what;
}

/** The server sets this header on every request, overwriting whatever the client sent. */
export const ADDRESS_HEADER = "x-rolebook-address";
