/** Keys and values in turn. It is never changed, so versions can share it. */
export type Pairs<Key, Value> = readonly (Key | Value)[];

function positionOf(pairs: readonly unknown[], key: unknown): number {
  for (let i = 0; i < pairs.length; i += 2) if (pairs[i] === key) return i;
  return -1;
}

/** A copy with the key set, in the place that a `Map` would give it. `null` removes the key. */
export function withPair<Key, Value>(
  pairs: Pairs<Key, Value>,
  key: Key,
  value: Value | null,
): Pairs<Key, Value> {
  const at = positionOf(pairs, key);
  if (value === null) return at < 0 ? pairs : pairs.toSpliced(at, 2);
  return at < 0 ? pairs.toSpliced(pairs.length, 0, key, value) : pairs.with(at + 1, value);
}

/** Reads a few pairs as a map. The smallest `Map` takes three times their memory. */
export class SmallMap<Key, Value> implements ReadonlyMap<Key, Value> {
  constructor(private readonly pairs: Pairs<Key, Value>) {}

  get size(): number {
    return this.pairs.length / 2;
  }

  has(key: Key): boolean {
    return positionOf(this.pairs, key) >= 0;
  }

  get(key: Key): Value | undefined {
    const at = positionOf(this.pairs, key);
    return at < 0 ? undefined : (this.pairs[at + 1] as Value);
  }

  keys(): ArrayIterator<Key> {
    return (this.everyOther(0) as Key[]).values();
  }

  values(): ArrayIterator<Value> {
    return (this.everyOther(1) as Value[]).values();
  }

  entries(): ArrayIterator<[Key, Value]> {
    return this.everyOther(0)
      .map((key, i) => [key, this.pairs[2 * i + 1]] as [Key, Value])
      .values();
  }

  [Symbol.iterator](): ArrayIterator<[Key, Value]> {
    return this.entries();
  }

  forEach(visit: (value: Value, key: Key, map: this) => void): void {
    for (const [key, value] of this) visit(value, key, this);
  }

  private everyOther(first: number): (Key | Value)[] {
    const items = new Array<Key | Value>(this.size);
    for (let i = 0; i < items.length; i++) items[i] = this.pairs[first + 2 * i] as Key | Value;
    return items;
  }
}
