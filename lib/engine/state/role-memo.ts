import type { Allocation, Id, Rule } from "../model/types";

/** For each memo: about 20 MB. A full report, or a deep hierarchy, would otherwise fill far more. */
const MAX_ENTRIES = 400_000;

class Memo<Value extends { readonly size: number }> {
  private readonly values = new Map<Id, Value>();
  private entries = 0;

  get(role: Id): Value | undefined {
    return this.values.get(role);
  }

  keep(role: Id, value: Value): Value {
    this.entries += value.size;
    if (this.entries > MAX_ENTRIES) {
      this.values.clear();
      this.entries = value.size;
    }
    this.values.set(role, value);
    return value;
  }
}

/**
 * What has been worked out about roles. Versions share it until a link between roles, an allocation
 * or a rule differs.
 */
export class RoleMemo {
  readonly included = new Memo<ReadonlySet<Id>>();
  readonly holdings = new Memo<ReadonlyMap<Id, readonly Allocation[]>>();
  readonly predecessors = new Memo<ReadonlyMap<Id, Id | null>>();
  readonly sessionMembersByRule = new Memo<ReadonlyMap<Rule, ReadonlySet<Id>>>();
  /** The roles that include a member of a `session-roles` rule. */
  underSessionRules: ReadonlySet<Id> | null = null;
  readonly membersByRule = new Memo<ReadonlyMap<Id, ReadonlySet<Id>>>();
}
