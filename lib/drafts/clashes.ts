import type { Queries } from "../../db/connection";
import { idsIn, keyOf, same } from "../engine/facts";
import { effectInWords, inWords } from "../engine/effect-words";
import type { Sentence } from "../engine/effect-words";
import type { Effect } from "../engine/model";
import { changesTouching } from "../trail/read";
import type { Draft } from "./draft";

/** The draft would take back something that was changed after its step was made. */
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
    const [was, is] = [old as number[], value as number[]];
    return [...was, ...is].filter((id) => was.includes(id) !== is.includes(id)).map((id) => `${field} ${id}`);
  });
}

function overwrites(mine: Effect, theirs: Effect): boolean {
  if (!mine.before || !mine.after || !theirs.before || !theirs.after) return true;
  const altered = differences(mine.before, mine.after);
  return differences(theirs.before, theirs.after).some((part) => altered.includes(part));
}

export async function clashesOf(db: Queries, { outcome, seen, since }: Draft, revision: number): Promise<Clash[]> {
  if (since >= revision || outcome.effects.length === 0) return [];
  const mine = new Map(outcome.effects.map((effect) => [keyOf(effect), effect]));
  const subjects = new Set(outcome.effects.flatMap(({ before, after }) => idsIn(before ?? after)));
  const clashes = new Map<string, Clash>();
  for await (const { actorName, revision: made, effects, ref } of changesTouching(db, [...subjects], since, revision)) {
    for (const theirs of effects) {
      const effect = mine.get(keyOf(theirs));
      if (!effect || (made ?? 0) <= (seen.get(keyOf(theirs)) ?? since) || !overwrites(effect, theirs)) continue;
      clashes.set(keyOf(theirs), {
        colleague: actorName,
        theirs: effectInWords(theirs, ref),
        mine: inWords(effect, outcome),
      });
    }
  }
  return [...clashes.values()];
}
