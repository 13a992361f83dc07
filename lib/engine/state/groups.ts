import { LayeredMap } from "./layered-map";
import { SmallMap, withPair } from "./small-map";
import type { Pairs } from "./small-map";

const NONE: ReadonlyMap<never, never> = new Map<never, never>();

/** Most groups are this small: a user's roles, or a transaction's allocations. */
const MAX_PAIRS = 8;

type Group<Member, Fact> = Map<Member, Fact> | Pairs<Member, Fact>;

const asMap = <Member, Fact>(group: Group<Member, Fact>): ReadonlyMap<Member, Fact> =>
  group instanceof Map ? group : new SmallMap<Member, Fact>(group);

/** Facts grouped under a key. A fork copies a group only when it first writes to it. */
export class Groups<Key, Member, Fact> {
  private readonly groups: LayeredMap<Key, Group<Member, Fact>>;
  /** The keys of the maps that are this version's own. Null where there is no base to share any. */
  private readonly copied: Set<Key> | null;

  constructor(base?: Groups<Key, Member, Fact>) {
    this.groups = new LayeredMap(base?.groups);
    this.copied = base ? new Set() : null;
  }

  of(key: Key): ReadonlyMap<Member, Fact> {
    const group = this.groups.get(key);
    return group ? asMap(group) : NONE;
  }

  all(): Fact[] {
    return this.groups.values().flatMap((group) => [...asMap(group).values()]);
  }

  set(key: Key, member: Member, fact: Fact | null): void {
    const existing = this.groups.get(key) ?? [];
    if (!(existing instanceof Map) && existing.length < 2 * MAX_PAIRS) {
      const pairs = withPair<Member, Fact>(existing, member, fact);
      return this.groups.set(key, pairs.length > 0 ? pairs : undefined);
    }
    const isOwn = existing instanceof Map && (this.copied?.has(key) ?? true);
    const group = isOwn ? existing : new Map(asMap(existing));
    if (fact === null) group.delete(member);
    else group.set(member, fact);
    if (isOwn && group.size > 0) return;
    this.copied?.add(key);
    this.groups.set(key, group.size > 0 ? group : undefined);
  }

  detach(): Generator<void> {
    return this.groups.detach();
  }

  promote(): void {
    this.groups.promote();
    this.copied?.clear();
  }
}
