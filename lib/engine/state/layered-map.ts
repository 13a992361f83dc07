const ENTRIES_PER_STEP = 2000;

/**
 * A map with cheap versions. The newest holds the whole content, so it reads at the speed of `Map`.
 * Any other version holds only its differences from the version that it points to.
 */
export class LayeredMap<Key, Value> {
  private own = new Map<Key, Value | undefined>();

  constructor(private base: LayeredMap<Key, Value> | null = null) {}

  get(key: Key): Value | undefined {
    let { own, base } = this;
    while (base !== null && !own.has(key)) ({ own, base } = base);
    return own.get(key);
  }

  /** `undefined` removes the key. */
  set(key: Key, value: Value | undefined): void {
    if (value === undefined && this.base === null) this.own.delete(key);
    else this.own.set(key, value);
  }

  values(): Value[] {
    const layers = [this.own];
    for (let base = this.base; base !== null; base = base.base) layers.push(base.own);
    const merged =
      layers.length === 1 ? this.own : new Map(layers.reverse().flatMap((layer) => [...layer]));
    return [...merged.values()].filter((value) => value !== undefined);
  }

  /**
   * Makes a fork with many differences stand alone, a few entries at each step. `promote` then has
   * nothing left to do.
   */
  *detach(): Generator<void> {
    if (this.base === null || this.base.base !== null || this.own.size < ENTRIES_PER_STEP) return;
    const whole = new Map<Key, Value | undefined>();
    let copied = 0;
    for (const layer of [this.base.own, this.own]) {
      for (const [key, value] of layer) {
        if (value === undefined) whole.delete(key);
        else whole.set(key, value);
        if (++copied % ENTRIES_PER_STEP === 0) yield;
      }
    }
    this.own = whole;
    this.base = null;
  }

  /** Takes the whole content over from the base, which goes on reading as it did. */
  promote(): void {
    const base = this.base;
    if (base === null) return;
    if (base.base !== null) throw new Error("Only a fork of the newest version can be promoted.");
    const differences = this.own;
    const undo = new Map<Key, Value | undefined>();
    this.own = base.own;
    this.base = null;
    for (const [key, value] of differences) {
      undo.set(key, this.own.get(key));
      this.set(key, value);
    }
    base.own = undo;
    base.base = this;
  }
}
