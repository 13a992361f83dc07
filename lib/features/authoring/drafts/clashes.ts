import type { Queries } from "@/db/connection";
import type { Outcome } from "@/lib/engine/changes/apply";
import { effectInWords, inWords } from "@/lib/engine/changes/effect-words";
import { widens } from "@/lib/engine/changes/widening";
import { idsIn, keyOf, leaverIn, same } from "@/lib/engine/model/facts";
import type { Effect, Id } from "@/lib/engine/model/types";
import type { Sentence } from "@/lib/engine/model/words";
import { changesTouching } from "@/lib/store/trail-read";
import type { Draft } from "./draft";

/**
 * A step of the draft that would overwrite a later change by someone else, or give access to
 * someone who has since left.
 */
export interface Clash {
  readonly colleague: string;
  readonly theirs: Sentence;
  readonly mine: Sentence;
}

/** The fields, and the members of lists of ids, that differ between two states of a fact. */
function differences(before: object, after: object): string[] {
  return Object.entries(after).flatMap(([field, value]: [string, unknown]) => {
    const old: unknown = Reflect.get(before, field);
    if (field === "selfGrantedBy" || same(old, value)) return [];
    if (field !== "members" && field !== "except") return field;
    const was = old as number[];
    const is = value as number[];
    return [...was, ...is]
      .filter((id) => was.includes(id) !== is.includes(id))
      .map((id) => `${field} ${id}`);
  });
}

function overwrites(mine: Effect, theirs: Effect): boolean {
  if (!mine.before || !mine.after || !theirs.before || !theirs.after) return true;
  const altered = differences(mine.before, mine.after);
  return differences(theirs.before, theirs.after).some((part) => altered.includes(part));
}

/** The effects that widen access, indexed by each id that they mention. */
function wideningsOf(outcome: Outcome): Map<Id, Effect[]> {
  const widenings = new Map<Id, Effect[]>();
  for (const effect of outcome.effects.filter((each) => widens(each, outcome))) {
    for (const id of idsIn(effect.after))
      if (!widenings.get(id)?.push(effect)) widenings.set(id, [effect]);
  }
  return widenings;
}

export async function clashesOf(
  db: Queries,
  { outcome, seen, since }: Pick<Draft, "outcome" | "seen" | "since">,
  revision: number,
): Promise<Clash[]> {
  if (since >= revision || outcome.effects.length === 0) return [];
  const mine = new Map(outcome.effects.map((effect) => [keyOf(effect), effect]));
  const widenings = wideningsOf(outcome);
  const subjects = new Set(
    outcome.effects.flatMap(({ before, after }) => [...idsIn(before), ...idsIn(after)]),
  );
  function against(theirs: Effect): Effect[] {
    const effect = mine.get(keyOf(theirs));
    const forLeaver = widenings.get(leaverIn(theirs) ?? 0) ?? [];
    return effect && overwrites(effect, theirs) ? [effect, ...forLeaver] : forLeaver;
  }

  const clashes = new Map<string, Clash>();
  for await (const { actorName, revision: made, effects, ref } of changesTouching(
    db,
    [...subjects],
    since,
    revision,
  )) {
    for (const theirs of effects) {
      for (const effect of against(theirs)) {
        if ((made ?? 0) <= (seen.get(keyOf(effect)) ?? since)) continue;
        clashes.set(keyOf(effect), {
          colleague: actorName,
          theirs: effectInWords(theirs, ref),
          mine: inWords(effect, outcome),
        });
      }
    }
  }
  return [...clashes.values()];
}
