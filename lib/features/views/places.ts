import type { Outcome } from "@/lib/engine/changes/apply";
import type { UserImpact } from "@/lib/engine/changes/impact";
import type { Id, Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { widestOf } from "@/lib/engine/state/unit-tree";
import { fold, refsOf } from "./refs";
import type { Truncated } from "./refs";

/** Where something holds, for people to read. */
export interface Places {
  readonly everywhere: boolean;
  readonly units: Truncated<Ref>;
}

/** Null stands for everywhere. A unit that another of the units reaches is left out. */
export function placesOf(policy: Policy, places: Iterable<Id | null>, max = 5): Places {
  const all = [...places];
  const units = widestOf(
    policy,
    all.filter((place) => place !== null),
  );
  return { everywhere: all.includes(null), units: fold(refsOf(policy, "unit", units), max) };
}

export type PlaceChanges = Readonly<Record<"gained" | "lost", Places>>;

/** Where these people gain and lose access. Null if there are no units. */
export function placeChangesOf(
  { before, after }: Pick<Outcome, "before" | "after">,
  impacts: readonly Pick<UserImpact, "gainedAt" | "lostAt">[],
): PlaceChanges | null {
  if (!before.hasUnits && !after.hasUnits) return null;
  return {
    gained: placesOf(
      after,
      impacts.flatMap(({ gainedAt }) => gainedAt),
    ),
    lost: placesOf(
      before,
      impacts.flatMap(({ lostAt }) => lostAt),
    ),
  };
}
