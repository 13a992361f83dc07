import { hashToken } from "@/lib/base/tokens";
import type { Instant } from "@/lib/engine/model/types";
import type { SignedIn } from "@/lib/store/actor";
import { workingKey } from "@/lib/store/credentials";
import type { ApiKey } from "@/lib/store/key-ring";
import type { Store, Version } from "@/lib/store/store";
import type { DecisionLog } from "./log";

/**
 * The context of an application's request: its key, and the version of the policy that answers it.
 */
export interface KeyCaller extends Version {
  readonly store: Store;
  readonly log: DecisionLog;
  readonly key: ApiKey;
  readonly actor: SignedIn;
  readonly at: Instant;
}

/** Null for a key that is unknown, or that no longer works. */
export function findKeyCaller(
  store: Store,
  log: DecisionLog,
  token: string,
  version: Version,
): KeyCaller | null {
  const credential = hashToken(token);
  const at = Date.now();
  const key = workingKey(version, credential, at);
  if (!key) return null;
  log.noteUse(key.id, at);
  const { revision, hash, policy, keyRing } = version;
  return {
    revision,
    hash,
    policy,
    keyRing,
    store,
    log,
    key,
    at,
    actor: { via: "api", user: key.application, roles: [key.role], maker: key.maker, credential },
  };
}
