import { filterInSteps } from "../model/steps";
import type { Steps } from "../model/steps";
import type { Effect, Id } from "../model/types";

interface EffectLog {
  readonly effect: Effect;
  readonly earlier: EffectLog | null;
  readonly count: number;
}

export interface IncrementalIndex {
  /** Every candidate for the index, once each, by a full scan. */
  all(): Steps<Iterable<Id>>;
  /** The candidates that these effects could have added. */
  touchedBy(effects: readonly Effect[]): Iterable<Id>;
  /** Must not depend on the time. */
  belongs(id: Id): boolean;
}

/** Past this many, rebuilding an index is cheaper. */
const MAX_LOGGED_EFFECTS = 5000;

/**
 * Small indexes of the users or roles that a screen needs. Each is updated from the effects since
 * it was last read, and not rebuilt.
 */
export class IncrementalIndexes {
  private readonly lists: Map<
    string,
    { readonly ids: readonly Id[]; readonly asOf: EffectLog | null }
  >;
  private written: EffectLog | null;

  constructor(base?: IncrementalIndexes) {
    this.lists = new Map(base?.lists);
    this.written = base?.written ?? null;
  }

  note(effect: Effect): void {
    if (this.lists.size === 0) return;
    this.written = { effect, earlier: this.written, count: (this.written?.count ?? 0) + 1 };
    if (this.written.count <= MAX_LOGGED_EFFECTS) return;
    this.lists.clear();
    this.written = null;
  }

  *get(name: string, { all, touchedBy, belongs }: IncrementalIndex): Steps<readonly Id[]> {
    const known = this.lists.get(name);
    const asOf = this.written;
    if (known?.asOf === asOf) return known.ids;
    const effects: Effect[] = [];
    for (let each = asOf; known && each && each !== known.asOf; each = each.earlier)
      effects.push(each.effect);
    const candidates = known ? new Set([...known.ids, ...touchedBy(effects)]) : yield* all();
    const ids = yield* filterInSteps(candidates, belongs);
    this.lists.set(name, { ids, asOf });
    return ids;
  }
}
