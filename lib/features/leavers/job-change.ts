import { z } from "zod";
import { stateKey } from "@/lib/engine/facts/stating";
import { labelOf, nameInWords } from "@/lib/engine/model/built-ins";
import type { Change } from "@/lib/engine/model/changes";
import { isoOf } from "@/lib/engine/model/instants";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { hasEnded } from "@/lib/engine/model/types";
import type { Assignment, Instant, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import type { PolicyAt } from "@/lib/features/views/paging";

const places = z
  .array(z.strictObject({ role: z.string(), unit: z.string().nullable() }))
  .max(10_000);
type Place = z.infer<typeof places>[number];

export const jobSchema = { ending: places, starting: places };

function findHeld(policy: Policy, user: User, { role, unit }: Place): Assignment | undefined {
  return policy.findAssignment({
    user: user.id,
    role: policy.roles.match(role)?.id ?? 0,
    unit: unit === null ? null : (policy.units.match(unit)?.id ?? 0),
  });
}

function end(policy: Policy, held: Assignment, when: Instant | null): Change[] {
  const names = stateKey("assignment", held, policy.nameOf);
  if (when === null || (held.from ?? -Infinity) >= when) return [{ op: "deassignUser", ...names }];
  return hasEnded(held, when) ? [] : [{ op: "assignUser", ...names, until: isoOf(when) }];
}

/** An assignment that exists keeps its restrictions, and any part of its period that comes before. */
function start({ policy, at }: PolicyAt, user: User, place: Place, when: Instant | null): Change {
  const held = findHeld(policy, user, place);
  const change = { op: "assignUser", user: user.name, ...place, until: null } as const;
  const startsEarlier = held && !hasEnded(held, at) && (held.from ?? -Infinity) <= (when ?? at);
  if (!startsEarlier) return { ...change, from: isoOf(when) };
  if (when !== null && hasEnded(held, when - 1))
    refuse(
      "invalid",
      `${nameInWords(user)} holds ${quote(labelOf(place.role))} until before the new job starts, and an assignment has only one period. Extend or remove that assignment first.`,
    );
  return change;
}

/**
 * The old roles end at the very instant at which the new ones start, so the two never overlap and
 * can't conflict. Null is now.
 */
export function jobChanges(
  snapshot: PolicyAt,
  user: User,
  { ending, starting }: Record<keyof typeof jobSchema, readonly Place[]>,
  when: Instant | null,
): Change[] {
  const { policy } = snapshot;
  if (ending.length + starting.length === 0) refuse("invalid", "Choose a role to start or to end.");
  const staying = new Set(starting.map((place) => findHeld(policy, user, place)));
  const ended = ending.flatMap((place) => {
    // Not passed over: if it was renamed meanwhile, it would outlast the old job.
    const held =
      findHeld(policy, user, place) ??
      refuse(
        "stale",
        `${nameInWords(user)} no longer holds ${quote(labelOf(place.role))}. Reload, and try again.`,
      );
    return staying.has(held) ? [] : end(policy, held, when);
  });
  return [...ended, ...starting.map((place) => start(snapshot, user, place, when))];
}
