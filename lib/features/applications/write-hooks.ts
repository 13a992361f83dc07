import { or } from "drizzle-orm";
import { among } from "@/db/bulk";
import { apiKeys } from "@/db/schema/applications";
import { plural } from "@/lib/base/plural";
import type { Outcome } from "@/lib/engine/changes/apply";
import { disabledIn, leaversIn } from "@/lib/engine/changes/leavers";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { quote } from "@/lib/engine/model/names";
import { timeInWords } from "@/lib/engine/model/time-words";
import type { Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import type { Actor } from "@/lib/store/actor";
import { isOrphaned, keyWorks, outlivesMaker } from "@/lib/store/credentials";
import type { ApiKey } from "@/lib/store/key-ring";
import type { Version, WriteTransaction } from "@/lib/store/store";
import { unitsOfKey } from "./key-unit";
import { setKeysRevoked } from "./revocation";

const MAX_LISTED = 10;

/** The instant from which the key's maker may no longer make keys. */
function orphanedAt(policy: Policy, key: ApiKey, at: Instant): Instant {
  if (isOrphaned(policy, key, at)) return at;
  const role = policy.roles.named(ADMINISTRATOR)?.id ?? 0;
  const appointment = policy.findAssignment({ user: key.maker ?? 0, role, unit: null });
  return appointment?.until ?? Infinity;
}

/** What a change does to the keys that work today, a sentence for each. */
export function keyNotices({ keyRing: { keys } }: Version, outcome: Outcome): string[] {
  const { before, after, at } = outcome;
  const leavers = new Set(leaversIn(outcome));
  function effectOn(key: ApiKey): string | null {
    if (!after.users.find(key.application)?.enabled) return "stops with its service account";
    if (unitsOfKey(before, key, at)?.length && unitsOfKey(after, key, at)?.length === 0)
      return "stops with its assignment";
    if (key.maker === null) return null;
    const maker = quote(before.users.get(key.maker).name);
    if (leavers.has(key.maker)) return `is revoked, because ${maker} made it`;
    const leaves = (policy: Policy): Instant =>
      policy.users.find(key.maker ?? 0)?.leavesAt ?? Infinity;
    if (leaves(after) < Math.min(leaves(before), key.until ?? Infinity))
      return `stops when ${maker} leaves, because they made it. Rotate it before then`;
    const end = orphanedAt(after, key, at);
    if (end >= Math.min(orphanedAt(before, key, at), key.until ?? Infinity)) return null;
    const when = end > at ? ` on ${timeInWords(end, "UTC")}` : "";
    return outlivesMaker(after, key)
      ? `goes on working. Rotate it${when}, because ${maker} has seen it`
      : `stops${when}, because ${maker} made it`;
  }
  const notices = [...keys.values()].flatMap((key) => {
    const effect = keyWorks(before, key, at) && effectOn(key);
    return effect
      ? `The key of ${quote(before.users.get(key.application).name)} ending in ${key.hint} ${effect}.`
      : [];
  });
  const more = notices.length - MAX_LISTED;
  return more > 0
    ? [...notices.slice(0, MAX_LISTED), `${plural(more, "more key is", "more keys are")} affected.`]
    : notices;
}

/**
 * Revokes the keys of disabled applications, and the keys that leavers made, since a maker has seen
 * the key.
 */
export async function revokeLeaversKeys(
  write: WriteTransaction,
  outcome: Outcome,
  actor: Actor,
): Promise<void> {
  const disabled = disabledIn(outcome);
  if (disabled.length === 0) return;
  await setKeysRevoked(
    write,
    actor,
    or(among(apiKeys.application, disabled), among(apiKeys.maker, leaversIn(outcome))),
    true,
  );
}
