import { hashToken } from "@/lib/base/tokens";
import { matches } from "@/lib/store/stamps";
import type { Store, Version } from "@/lib/store/store";
import { resolveRequest } from "./evaluate";
import type { ResolvedRequest } from "./evaluate";
import { isWanted, liveStateReader } from "./live-state";
import type { LiveState } from "./live-state";
import type { Evaluation } from "./request";

/** A request that is resolved in the current version, with all that it wants from the database. */
export interface Prepared {
  readonly resolved: ResolvedRequest;
  readonly state: LiveState | undefined;
}

interface ReadAhead {
  readonly version: Version;
  readonly prepared?: Prepared;
}

/**
 * Reads the current version, and a request's session and history in the same round trip. What it
 * wants is worked out from the last known version, and is dropped if that proves out of date.
 */
export function readingAhead(
  store: Store,
): (key: string, request: Evaluation) => Promise<ReadAhead> {
  const read = liveStateReader(store.db);
  return async (key, request) => {
    const known = store.lastKnown;
    if (!known) return { version: await store.current() };
    const resolved = resolveRequest(known.policy, request);
    // A caller without a key gets nothing looked up.
    if (!isWanted(resolved) || !known.keyRing.keys.has(hashToken(key))) {
      const version = await store.current();
      const isReady = version === known && !isWanted(resolved);
      return { version, prepared: isReady ? { resolved, state: undefined } : undefined };
    }
    const state = await read(resolved);
    if (!matches(known, state)) return { version: await store.current() };
    return { version: known, prepared: { resolved, state } };
  };
}
