// Whether an API key or a console session is still valid.
import { APPLICATION, MONITOR } from "@/lib/engine/model/built-ins";
import { refuse } from "@/lib/engine/model/refusal";
import { hasEnded, hasLeft } from "@/lib/engine/model/types";
import type { Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { mayAsAdministrator } from "./actor";
import type { Actor } from "./actor";
import { readSession, rolesInForce, SESSION_ENDED, stageOf } from "./console-session";
import type { ApiKey } from "./key-ring";
import type { Version, WriteTransaction } from "./store";

type KeyOrigin = Pick<ApiKey, "role" | "maker">;

/**
 * Whether the key's creator has lost the right to create keys. A key from the command line has no
 * creator.
 */
export function isOrphaned(policy: Policy, { maker }: KeyOrigin, at: Instant): boolean {
  return maker !== null && !mayAsAdministrator(policy, maker, "rolebook:manage-keys", at);
}

/**
 * These keys can't read or change the policy, and demoting their creator must not take an
 * application down.
 */
export function outlivesMaker(policy: Policy, { role }: KeyOrigin): boolean {
  const name = policy.roles.find(role)?.name;
  return name === APPLICATION || name === MONITOR;
}

/** Whether the key has stopped because of its creator. Their leaving date stops any kind of key. */
export function stopsWithMaker(policy: Policy, key: KeyOrigin, at: Instant): boolean {
  if (key.maker !== null && hasLeft(policy.users.find(key.maker), at)) return true;
  return !outlivesMaker(policy, key) && isOrphaned(policy, key, at);
}

export function keyWorks(policy: Policy, key: ApiKey, at: Instant): boolean {
  if (hasEnded(key, at) || !policy.users.find(key.application)?.enabled) return false;
  return !stopsWithMaker(policy, key, at);
}

export function workingKey(
  { policy, keyRing }: Pick<Version, "policy" | "keyRing">,
  hash: string,
  at: Instant,
): ApiKey | undefined {
  const key = keyRing.keys.get(hash);
  return key && keyWorks(policy, key, at) ? key : undefined;
}

export function refuseStoppedKey(): never {
  refuse("unauthorized", "This key stopped working while the request waited.");
}

/** A key can be revoked, or a session ended, while its request waits for the write lock. */
export async function checkCredential(write: WriteTransaction, actor: Actor): Promise<void> {
  if (!("user" in actor) || actor.credential === null) return;
  if (actor.via === "api")
    return void (workingKey(write, actor.credential, write.at) ?? refuseStoppedKey());
  const { policy, at } = write;
  const session = await readSession(write.tx, actor.credential);
  if (!session || hasLeft(policy.users.find(actor.user), at)) refuse("forbidden", SESSION_ENDED);
  if (stageOf(policy, session) !== "signed-in")
    refuse("forbidden", "You need a second factor now. Reload the page.");
  const inForce = rolesInForce(policy, session);
  if (!actor.roles.every((role) => inForce.includes(role)))
    refuse("forbidden", "Your active role has changed. Reload, and try again.");
}
