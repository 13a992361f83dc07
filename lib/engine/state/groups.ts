import { LayeredMap } from "./layered-map";

const NONE: ReadonlyMap<never, never> = new Map<never, never>();

/** Facts grouped under a key. A fork copies a group only when it first writes to it. */
export class Groups<Key, Member, Fact> {
  private readonly groups: LayeredMap<Key, Map<Member, Fact>>;
  /** Null where there is no base, and so no group is shared. */
  private readonly copied: Set<Key> | null;

  constructor(base?: Groups<Key, Member, Fact>) {
    this.groups = new LayeredMap(base?.groups);
    this.copied = base ? new Set() : null;
  }

  of(key: Key): ReadonlyMap<Member, Fact> {
    return this.groups.get(key) ?? NONE;
  }

  all(): Fact[] {
    return this.groups.values().flatMap((group) => [...group.values()]);
  }

  set(key: Key, member: Member, fact: Fact | null): void {
    const existing = this.groups.get(key);
    const group = existing && (this.copied?.has(key) ?? true) ? existing : new Map(existing);
    this.copied?.add(key);
    if (fact === null) group.delete(member);
    else group.set(member, fact);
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
