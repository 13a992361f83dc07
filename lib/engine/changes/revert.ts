import { omit, state, stateDifferences, stateKey } from "../facts/stating";
import type { NameOf } from "../facts/value-types";
import type { Change } from "../model/changes";
import { quote } from "../model/names";
import { refuse } from "../model/refusal";
import { memberKind, subjectOf } from "../model/types";
import type {
  Effect,
  Id,
  NamedKind,
  Ref,
  Role,
  Rule,
  Transaction,
  Unit,
  User,
} from "../model/types";
import type { Policy } from "../state/policy";

export interface PastEffect {
  readonly effect: Effect;
  /** A thing by the name that it had then. */
  readonly ref: (kind: NamedKind, id: Id) => Ref;
}

/**
 * Restore things, then links, then remove what was added, and rename last so that the names above
 * still hold.
 */
const STAGES = ["restore", "rule", "link", "remove", "remove user", "update"] as const;
type Staged = [stage: (typeof STAGES)[number], change: Change];

const DELETIONS: Record<NamedKind, (name: string) => Staged> = {
  // After the roles, so that one which goes too is not first left without its owner.
  user: (user) => ["remove user", { op: "deleteUser", user }],
  role: (role) => ["remove", { op: "deleteRole", role }],
  transaction: (transaction) => ["remove", { op: "deleteTransaction", transaction }],
  rule: (rule) => ["remove", { op: "deleteRule", rule }],
  unit: (unit) => ["remove", { op: "deleteUnit", unit }],
};

function restoreUser(before: User, after: User | null, nameOf: NameOf): Staged[] {
  const user = nameOf("user", before.id);
  // The manager is set once deleted users are back, and before any is renamed.
  const alone = { ...before, manager: null };
  const { name, ...details } = omit(state("user", alone, nameOf), "manager");
  const altered = omit(stateDifferences("user", alone, after, nameOf), "manager");
  const staged: Staged[] = [
    after
      ? ["update", { op: "updateUser", user, ...altered }]
      : ["restore", { op: "addUser", user: name, ...details, expect: "new" }],
  ];
  if (before.manager === (after?.manager ?? null)) return staged;
  const manager = before.manager === null ? null : nameOf("user", before.manager);
  return [...staged, ["link", { op: "updateUser", user, manager }]];
}

function restoreUnit(before: Unit, after: Unit | null, nameOf: NameOf): Staged[] {
  const unit = nameOf("unit", before.id);
  const staged: Staged[] = [];
  if (!after) staged.push(["restore", { op: "addUnit", unit, expect: "new" }]);
  else if (before.name !== after.name)
    staged.push(["update", { op: "updateUnit", unit, name: before.name }]);
  if (before.parent === (after?.parent ?? null)) return staged;
  const { parent } = state("unit", before, nameOf);
  return [...staged, ["link", { op: "updateUnit", unit, parent }]];
}

function restoreRole(before: Role, after: Role | null, nameOf: NameOf): Staged[] {
  const role = nameOf("role", before.id);
  // The owner has a change of its own, which comes once deleted users are back.
  const { name, ...details } = omit(
    stateDifferences("role", { ...before, owner: null }, after, nameOf),
    "owner",
  );
  const staged: Staged[] = [
    after
      ? ["update", { op: "updateRole", role, ...(name && { name }), ...details }]
      : ["restore", { op: "addRole", role: before.name, ...details, expect: "new" }],
  ];
  if (before.owner === (after?.owner ?? null)) return staged;
  const owner = before.owner === null ? null : nameOf("user", before.owner);
  return [...staged, ["link", { op: "setRoleOwner", role, owner }]];
}

function restoreTransaction(
  before: Transaction,
  after: Transaction | null,
  nameOf: NameOf,
): Staged[] {
  if (after) {
    const transaction = nameOf("transaction", before.id);
    const details = stateDifferences("transaction", before, after, nameOf);
    return [["update", { op: "updateTransaction", transaction, ...details }]];
  }
  const { name, ...details } = state("transaction", before, nameOf);
  return [["restore", { op: "addTransaction", transaction: name, ...details, expect: "new" }]];
}

function restoreRule(before: Rule, after: Rule | null, nameOf: NameOf): Staged[] {
  const { kind, members } = before;
  const rule = nameOf("rule", before.id);
  const memberName = (id: Id): string => nameOf(memberKind(kind), id);
  const details = omit(
    stateDifferences("rule", { ...before, members: [] }, after, nameOf),
    "kind",
    "members",
  );
  const update: Staged = ["update", { op: "updateRule", rule, ...details }];
  if (after?.kind !== kind) {
    const expect = after ? "existing" : "new";
    return [
      ["rule", { op: "addRule", rule, kind, members: members.map(memberName), expect }],
      update,
    ];
  }
  const edits = (
    op: "addRuleMember" | "deleteRuleMember",
    ids: readonly Id[],
    others: readonly Id[],
  ): Staged[] =>
    ids
      .filter((id) => !others.includes(id))
      .map((id) => ["rule", { op, rule, member: memberName(id) }]);
  return [
    ...edits("addRuleMember", members, after.members),
    ...edits("deleteRuleMember", after.members, members),
    update,
  ];
}

function inverseOf(effect: Effect, nameOf: NameOf, policy: Policy): Staged[] {
  const remove = (added: Effect<NamedKind>): Staged[] => {
    const { id } = subjectOf<{ id: Id }>(added);
    return policy.has(id) ? [DELETIONS[added.kind](nameOf(added.kind, id))] : [];
  };
  const link = (change: Change): Staged[] => [["link", change]];
  const { kind, before, after } = effect;
  const expect = after ? "existing" : undefined;
  switch (kind) {
    case "user":
      return before ? restoreUser(before, after, nameOf) : remove(effect);
    case "role":
      return before ? restoreRole(before, after, nameOf) : remove(effect);
    case "transaction":
      return before ? restoreTransaction(before, after, nameOf) : remove(effect);
    case "rule":
      return before ? restoreRule(before, after, nameOf) : remove(effect);
    case "unit":
      return before ? restoreUnit(before, after, nameOf) : remove(effect);
    case "inheritance":
      return before
        ? link({ op: "addInheritance", ...state(kind, before, nameOf) })
        : link({ op: "deleteInheritance", ...stateKey(kind, subjectOf(effect), nameOf) });
    case "allocation":
      return before
        ? link({
            op: "allocateTransaction",
            ...stateDifferences(kind, before, after, nameOf),
            expect,
          })
        : link({ op: "deallocateTransaction", ...stateKey(kind, subjectOf(effect), nameOf) });
    case "assignment":
      return before
        ? link({ op: "assignUser", ...stateDifferences(kind, before, after, nameOf), expect })
        : link({ op: "deassignUser", ...stateKey(kind, subjectOf(effect), nameOf) });
    case "exception":
      // Whoever reverts is its grantor now.
      return before
        ? link({ op: "grantException", ...omit(state(kind, before, nameOf), "grantor") })
        : link({ op: "endException", ...stateKey(kind, subjectOf(effect), nameOf) });
  }
}

/**
 * The changes that take an entry back, in today's names. What it deleted is made anew, and so has
 * no earlier history.
 */
export function reversalOf(policy: Policy, past: readonly PastEffect[]): Change[] {
  const deleted = new Set(
    past.flatMap(({ effect }) =>
      !effect.after && effect.before && "id" in effect.before ? effect.before.id : [],
    ),
  );
  const staged = past.flatMap(({ effect, ref }) => {
    const nameOf: NameOf = (kind, id) => {
      // Only the name is wanted, and ids are unique across kinds.
      const oldName = ref("role", id).name;
      return (
        policy.findName(id) ??
        (deleted.has(id)
          ? oldName
          : refuse(
              "not-found",
              `The ${kind} ${quote(oldName)} has been deleted since, so this can't be reverted.`,
            ))
      );
    };
    return inverseOf(effect, nameOf, policy);
  });
  return STAGES.flatMap((wanted) =>
    staged.flatMap(([stage, change]) => (stage === wanted ? change : [])),
  );
}
