import type { Outcome } from "../engine/apply";
import { ADMINISTRATOR } from "../engine/built-ins";
import { instantInWords } from "../engine/effect-words";
import type { Instant } from "../engine/model";
import { quote } from "../engine/names";
import type { Policy } from "../engine/policy";
import { plural } from "../plural";
import { isOrphaned, keyWorks, outlivesMaker } from "./credentials";
import type { ApiKey, KeyRing } from "./key-ring";
import { leaversIn } from "./revocation";

const MAX_LISTED = 10;

/** From when the key's maker could no longer make it. */
function orphanedAt(policy: Policy, key: ApiKey, at: Instant): Instant {
  if (isOrphaned(policy, key, at)) return at;
  const appointment = policy.assignmentsByUser.of(key.maker ?? 0).get(policy.roles.named(ADMINISTRATOR)?.id ?? 0);
  return appointment?.until ?? Infinity;
}

/** What a change does to the keys that work today, a sentence for each. */
export function keyNotices({ keys }: KeyRing, outcome: Outcome): string[] {
  const { before, after, at } = outcome;
  const leavers = new Set(leaversIn(outcome));
  function fateOf(key: ApiKey): string | null {
    if (!after.users.find(key.application)?.enabled) return "stops with its service account";
    if (key.maker === null) return null;
    const maker = quote(before.users.get(key.maker).name);
    if (leavers.has(key.maker)) return `is revoked, because ${maker} made it`;
    const end = orphanedAt(after, key, at);
    if (end >= Math.min(orphanedAt(before, key, at), key.until ?? Infinity)) return null;
    const when = end > at ? ` on ${instantInWords(end)}` : "";
    return outlivesMaker(after, key)
      ? `goes on working. Rotate it${when}, because ${maker} has seen it`
      : `stops${when}, because ${maker} made it`;
  }
  const notices = [...keys.values()].flatMap((key) => {
    const fate = keyWorks(before, key, at) && fateOf(key);
    return fate ? `The key of ${quote(before.users.get(key.application).name)} ending in ${key.hint} ${fate}.` : [];
  });
  const more = notices.length - MAX_LISTED;
  return more > 0
    ? [...notices.slice(0, MAX_LISTED), `${plural(more, "more key is", "more keys are")} affected.`]
    : notices;
}
