import { assignmentKey } from "../facts/keys";
import type { AssignmentKey } from "../facts/keys";
import type { LinkKeyPath } from "../facts/kinds";
import type { NameOf } from "../facts/value-types";
import { accountFor, unreachable } from "../model/exhaustive";
import { FIRST_PROVISIONAL_ID, subjectOf } from "../model/types";
import type {
  Allocation,
  Assignment,
  Effect,
  Exception,
  Id,
  Inheritance,
  NamedKind,
  Role,
  Rule,
  Transaction,
  Unit,
  User,
} from "../model/types";
import { Catalogue } from "./catalogue";
import { DecisionIndex } from "./decision-index";
import { Groups } from "./groups";
import { IncrementalIndexes } from "./incremental-indexes";
import { RoleMemo } from "./role-memo";

/**
 * Each pair of action and object that a transaction claims. No name holds a newline, so these can't
 * collide.
 */
export function claimsOf({ action, access }: Transaction): string[] {
  return access.length === 0 ? [action] : access.map(({ object }) => `${action}\n${object}`);
}

type Named = { find(id: Id): { name: string } | undefined };

/** Opaque, so that no code can look an assignment up without saying at which unit. */
type Slot = { readonly slot: unique symbol };

/** Where an assignment is kept among those of its user, or of its role. */
function slotOf(otherEnd: Id, unit: Id | null): Slot {
  return (unit === null ? otherEnd : `${otherEnd} ${unit}`) as unknown as Slot;
}

// A further field in a link's key needs a place in its indexes, or one link would overwrite
// another.
accountFor<LinkKeyPath>({
  "inheritance.senior": "juniors",
  "inheritance.junior": "seniors",
  "allocation.role": "allocationsByRole",
  "allocation.transaction": "allocationsByTransaction",
  "assignment.user": "assignmentsByUser",
  "assignment.role": "assignmentsByRole",
  "assignment.unit": "assignmentsByUnit, and slotOf",
  "exception.user": "exceptionsByUser",
  "exception.rule": "exceptionsByRule",
});

/**
 * One version of the policy, indexed every way that it is read. A version is written only while it
 * is being built; after that it never changes, so a slow report can hold one while newer ones are
 * committed.
 */
export class Policy {
  nextId: Id;
  readonly users: Catalogue<User>;
  readonly roles: Catalogue<Role>;
  readonly transactions: Catalogue<Transaction>;
  readonly rules: Catalogue<Rule>;
  readonly units: Catalogue<Unit>;
  /** By parent. The top ones are under null. */
  readonly subunits: Groups<Id | null, Id, Unit>;
  readonly usersByManager: Groups<Id, Id, User>;
  readonly rolesByOwner: Groups<Id, Id, Role>;
  readonly juniors: Groups<Id, Id, Inheritance>;
  readonly seniors: Groups<Id, Id, Inheritance>;
  readonly assignmentsByUser: Groups<Id, Slot, Assignment>;
  readonly assignmentsByRole: Groups<Id, Slot, Assignment>;
  /** Only those held at that very unit. */
  readonly assignmentsByUnit: Groups<Id, string, Assignment>;
  readonly assignmentsByRestriction: Groups<Id, string, Assignment>;
  readonly allocationsByRole: Groups<Id, Id, Allocation>;
  readonly allocationsByTransaction: Groups<Id, Id, Allocation>;
  readonly transactionsByClaim: Groups<string, Id, Transaction>;
  /** Only the transactions that bind something. */
  readonly bindingsByAction: Groups<string, Id, Transaction>;
  readonly rulesByMember: Groups<Id, Id, Rule>;
  readonly exceptionsByUser: Groups<Id, Id, Exception>;
  readonly exceptionsByRule: Groups<Id, Id, Exception>;
  readonly indexes: IncrementalIndexes;
  readonly decisionIndex: DecisionIndex;
  private readonly catalogues: readonly Named[];
  private roleMemo: RoleMemo | null;
  private ancestryMemo: Map<Id, readonly Id[]> | null;

  /** Empty, or a fork of `base` that costs only what is then written to it. */
  constructor(base?: Policy) {
    this.nextId = base?.nextId ?? 1;
    this.users = new Catalogue("user", base?.users);
    this.roles = new Catalogue("role", base?.roles);
    this.transactions = new Catalogue("transaction", base?.transactions);
    this.rules = new Catalogue("rule", base?.rules);
    this.units = new Catalogue("unit", base?.units);
    this.catalogues = Object.values({
      user: this.users,
      role: this.roles,
      transaction: this.transactions,
      rule: this.rules,
      unit: this.units,
    } satisfies Record<NamedKind, Named>);
    this.subunits = new Groups(base?.subunits);
    this.usersByManager = new Groups(base?.usersByManager);
    this.rolesByOwner = new Groups(base?.rolesByOwner);
    this.juniors = new Groups(base?.juniors);
    this.seniors = new Groups(base?.seniors);
    this.assignmentsByUser = new Groups(base?.assignmentsByUser);
    this.assignmentsByRole = new Groups(base?.assignmentsByRole);
    this.assignmentsByUnit = new Groups(base?.assignmentsByUnit);
    this.assignmentsByRestriction = new Groups(base?.assignmentsByRestriction);
    this.allocationsByRole = new Groups(base?.allocationsByRole);
    this.allocationsByTransaction = new Groups(base?.allocationsByTransaction);
    this.transactionsByClaim = new Groups(base?.transactionsByClaim);
    this.bindingsByAction = new Groups(base?.bindingsByAction);
    this.rulesByMember = new Groups(base?.rulesByMember);
    this.exceptionsByUser = new Groups(base?.exceptionsByUser);
    this.exceptionsByRule = new Groups(base?.exceptionsByRule);
    this.indexes = new IncrementalIndexes(base?.indexes);
    this.decisionIndex = new DecisionIndex(base?.decisionIndex);
    this.roleMemo = base?.memo ?? null;
    this.ancestryMemo = base?.ancestries ?? null;
  }

  /** What `ancestryOf` has worked out. Versions share it until a unit differs. */
  get ancestries(): Map<Id, readonly Id[]> {
    return (this.ancestryMemo ??= new Map());
  }

  get hasUnits(): boolean {
    return this.subunits.of(null).size > 0;
  }

  findAssignment({ user, role, unit }: AssignmentKey): Assignment | undefined {
    return this.assignmentsByUser.of(user).get(slotOf(role, unit));
  }

  /** The user's assignments, at every unit and whatever the period. Of one role, if it is given. */
  assignmentsOf(user: Id, role?: Id): Assignment[] {
    const all = [...this.assignmentsByUser.of(user).values()];
    return role === undefined ? all : all.filter((assignment) => assignment.role === role);
  }

  get memo(): RoleMemo {
    return (this.roleMemo ??= new RoleMemo());
  }

  /** Of whatever has this id. Ids are unique across kinds. */
  findName(id: Id): string | undefined {
    for (const catalogue of this.catalogues) {
      const found = catalogue.find(id);
      if (found) return found.name;
    }
    return undefined;
  }

  has(id: Id): boolean {
    return this.findName(id) !== undefined;
  }

  /** For an id that the policy itself holds. */
  readonly nameOf: NameOf = (kind, id) => {
    const name = this.findName(id);
    if (name === undefined) throw new Error(`The policy has no ${kind} with id ${id}.`);
    return name;
  };

  /** The same policy, in which whatever is created gets a provisional id. */
  provisional(): Policy {
    if (this.nextId >= FIRST_PROVISIONAL_ID) return this;
    return Object.assign(new Policy(this), { nextId: FIRST_PROVISIONAL_ID });
  }

  /**
   * For a fork with a large change: does most of the work of `promote`, in short steps. Nothing may
   * be written to it, or promoted from its base, until the last step.
   */
  *detach(): Generator<void> {
    for (const index of Object.values(this) as (Partial<Pick<Policy, "detach">> | null)[])
      yield* index?.detach?.() ?? [];
  }

  /** Makes this fork the version that reads fastest. Its base stays valid. */
  promote(): this {
    for (const index of Object.values(this) as (Partial<{ promote(): void }> | null)[])
      index?.promote?.();
    return this;
  }

  /** Writes a fact and checks nothing: edits go through `applyChanges`. */
  write(effect: Effect): void {
    const subject = subjectOf<Effect["after"]>(effect);
    if (subject && "id" in subject) this.nextId = Math.max(this.nextId, subject.id + 1);
    if (effect.kind === "inheritance" || effect.kind === "allocation" || effect.kind === "rule")
      this.roleMemo = null;

    this.indexes.note(effect);
    this.decisionIndex.note(effect, this.users);
    switch (effect.kind) {
      case "user": {
        const { id } = subjectOf(effect);
        regroup(this.usersByManager, id, effect, ({ manager }) =>
          manager === null ? [] : [manager],
        );
        return this.users.set(id, effect.after);
      }
      case "unit": {
        const { id } = subjectOf(effect);
        this.ancestryMemo = null;
        regroup(this.subunits, id, effect, ({ parent }) => [parent]);
        return this.units.set(id, effect.after);
      }
      case "role": {
        const { id } = subjectOf(effect);
        regroup(this.rolesByOwner, id, effect, ({ owner }) => (owner === null ? [] : [owner]));
        return this.roles.set(id, effect.after);
      }
      case "transaction": {
        const { id } = subjectOf(effect);
        regroup(this.transactionsByClaim, id, effect, claimsOf);
        regroup(this.bindingsByAction, id, effect, ({ action, access }) =>
          access.length > 0 ? [action] : [],
        );
        return this.transactions.set(id, effect.after);
      }
      case "rule": {
        const { id } = subjectOf(effect);
        regroup(this.rulesByMember, id, effect, (rule) => rule.members);
        return this.rules.set(id, effect.after);
      }
      case "inheritance": {
        const { senior, junior } = subjectOf(effect);
        this.juniors.set(senior, junior, effect.after);
        return this.seniors.set(junior, senior, effect.after);
      }
      case "allocation": {
        const { role, transaction } = subjectOf(effect);
        this.allocationsByRole.set(role, transaction, effect.after);
        return this.allocationsByTransaction.set(transaction, role, effect.after);
      }
      case "assignment": {
        const { user, role, unit } = subjectOf(effect);
        const key = assignmentKey(subjectOf(effect));
        regroup(this.assignmentsByRestriction, key, effect, (assignment) => assignment.except);
        if (unit !== null) this.assignmentsByUnit.set(unit, key, effect.after);
        this.assignmentsByUser.set(user, slotOf(role, unit), effect.after);
        return this.assignmentsByRole.set(role, slotOf(user, unit), effect.after);
      }
      case "exception": {
        const { user, rule } = subjectOf(effect);
        this.exceptionsByUser.set(user, rule, effect.after);
        return this.exceptionsByRule.set(rule, user, effect.after);
      }
    }
    unreachable(effect);
  }
}

function regroup<Key, Member, Fact>(
  groups: Groups<Key, Member, Fact>,
  member: Member,
  { before, after }: { readonly before: Fact | null; readonly after: Fact | null },
  keysOf: (fact: Fact) => readonly Key[],
): void {
  if (before) for (const key of keysOf(before)) groups.set(key, member, null);
  if (after) for (const key of keysOf(after)) groups.set(key, member, after);
}
