import { coverOf } from "../decisions/separation";
import { loosens, widensIn } from "../facts/comparing";
import { includesAccess } from "../model/access";
import { hasEnded } from "../model/types";
import type { Effect } from "../model/types";
import type { Policy } from "../state/policy";
import type { Outcome } from "./apply";

/**
 * Whether requests that resolved to this transaction now resolve to another with the same action,
 * which other users may hold.
 */
function passesRequestsToAnother(
  { before, after }: Effect<"transaction">,
  policy: Policy,
): boolean {
  if (!before) return false;
  if (after?.action === before.action && includesAccess(after.access, before.access)) return false;
  const claims = before.access.flatMap(({ object }) =>
    object
      .split(":")
      .map((_part, i, parts) => `${before.action}\n${parts.slice(0, i + 1).join(":")}`),
  );
  return [before.action, ...claims].some((claim) =>
    [...policy.transactionsByClaim.of(claim).keys()].some((id) => id !== before.id),
  );
}

/**
 * Whether the effect could let someone do more, today or later. A role with no members counts,
 * since its owner or a group may fill it.
 */
export function widens(
  effect: Effect,
  { after: policy, at }: Pick<Outcome, "after" | "at">,
): boolean {
  if (loosens(effect, policy) || widensIn(["identity", "power"], effect, policy)) return true;
  // What no single field shows.
  const { kind, before, after } = effect;
  switch (kind) {
    case "assignment":
    case "inheritance":
    case "allocation":
      return !before;
    case "transaction":
      // A first binding narrows, but it may also outrank another transaction's and take its
      // requests.
      return (
        passesRequestsToAnother(effect, policy) ||
        (before?.access.length === 0 && after !== null && after.access.length > 0)
      );
    case "unit":
      // Whoever holds a role above a new unit reaches it.
      return !before && after !== null && after.parent !== null;
    case "rule":
      return !after;
    case "exception":
      // One that has lapsed is what bars its holder.
      return !before || (!after && hasEnded(before, at) && coverOf(policy, before, at).length > 0);
    case "user":
    case "role":
      return false;
  }
}
