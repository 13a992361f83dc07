import type { Effect, Id } from "../model/types";

interface Written {
  readonly effect: Effect;
  readonly earlier: Written | null;
  readonly count: number;
}

export interface IncrementalIndex {
  /** Everything that could be on it, found the slow way. */
  all(): Iterable<Id>;
  /** Everything that these effects could have put on it. */
  touchedBy(effects: readonly Effect[]): Iterable<Id>;
  /** Must not depend on the time. */
  belongs(id: Id): boolean;
}

/** Past this many, looking at everything again is cheaper. */
const MAX_WRITTEN = 5000;

/** The few users or roles that a screen must look at. A version mends its base's lists, so a page costs what has changed. */
export class IncrementalIndexes {
  private readonly lists: Map<
    string,
    { readonly ids: readonly Id[]; readonly asOf: Written | null }
  >;
  private written: Written | null;

  constructor(base?: IncrementalIndexes) {
    this.lists = new Map(base?.lists);
    this.written = base?.written ?? null;
  }

  note(effect: Effect): void {
    if (this.lists.size === 0) return;
    this.written = { effect, earlier: this.written, count: (this.written?.count ?? 0) + 1 };
    if (this.written.count <= MAX_WRITTEN) return;
    this.lists.clear();
    this.written = null;
  }

  get(name: string, { all, touchedBy, belongs }: IncrementalIndex): readonly Id[] {
    const known = this.lists.get(name);
    if (known?.asOf === this.written) return known.ids;
    const effects: Effect[] = [];
    for (let each = this.written; known && each && each !== known.asOf; each = each.earlier)
      effects.push(each.effect);
    const ids = [...new Set(known ? [...known.ids, ...touchedBy(effects)] : all())].filter(belongs);
    this.lists.set(name, { ids, asOf: this.written });
    return ids;
  }
}
