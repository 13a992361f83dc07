import { pinNames, renameInChange } from "@/lib/engine/changes/pins";
import { assignmentKey } from "@/lib/engine/facts/keys";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import type { LinkKeyPath } from "@/lib/engine/facts/kinds";
import { omit, stateDefaults, stateKey } from "@/lib/engine/facts/stating";
import type { Change, ChangeOf } from "@/lib/engine/model/changes";
import { accountFor } from "@/lib/engine/model/exhaustive";
import { isReserved, quote } from "@/lib/engine/model/names";
import type { FactKind, Id, NamedKind, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { ownAmong } from "@/lib/features/views/refs";
import type { Statement } from "./source/statements";
import { sparedUnits } from "./spared-units";
import type { GivenByDirectory } from "./spared-units";

/** What the policy does not know about its users. */
export interface ProtectedUsers extends GivenByDirectory {
  readonly haveActed: ReadonlySet<Id>;
  /** Their leaving would end those keys. */
  readonly madeKeys: ReadonlySet<Id>;
  /** The directory says who these are and whether they have left, and a file's silence does not. */
  readonly listed: ReadonlySet<Id>;
  /** Those of `fromGroups` that the user holds apart from any group too. */
  readonly alsoOwn: ReadonlySet<string>;
}

/**
 * For each kind of fact, the change that adds it and what that change means by leaving an option
 * out.
 */
const DEFAULTS = {
  // A role's owner is pruned by a change of its own, and a user never becomes a service account or
  // stops being one.
  user: { op: "addUser", ...omit(stateDefaults("user"), "service") },
  role: { op: "addRole", ...omit(stateDefaults("role"), "owner") },
  transaction: { op: "addTransaction", ...stateDefaults("transaction") },
  rule: { op: "addRule", ...stateDefaults("rule") },
  unit: { op: "addUnit", ...stateDefaults("unit") },
  inheritance: { op: "addInheritance", ...stateDefaults("inheritance") },
  allocation: { op: "allocateTransaction", ...stateDefaults("allocation") },
  assignment: { op: "assignUser", ...stateDefaults("assignment") },
  exception: { op: "grantException", ...stateDefaults("exception") },
} satisfies Record<FactKind, Partial<Change>>;

function usesRolebook(policy: Policy, user: Id): boolean {
  return policy.assignmentsOf(user).some(({ role }) => isReserved(policy.roles.get(role).name));
}

/**
 * A policy file is then the whole truth, so an option that it omits has its default. A table can't
 * say that much.
 */
export function inFull(
  policy: Policy,
  { change, mentioned }: Statement,
  { listed }: ProtectedUsers,
): Change {
  if (mentioned) return change;
  const defaults: Record<string, unknown> = {
    ...Object.values(DEFAULTS).find(({ op }) => op === change.op),
  };
  if (change.op === "addTransaction") defaults.action = change.transaction;
  const user = change.op === "addUser" ? policy.users.match(change.user)?.id : undefined;
  if (user !== undefined && listed.has(user)) return change;
  if (user !== undefined && usesRolebook(policy, user)) {
    delete defaults.enabled;
    delete defaults.leavesAt;
  }
  return {
    ...defaults,
    ...Object.fromEntries(Object.entries(change).filter(([, value]) => value !== undefined)),
  } as Change;
}

/**
 * A link to something that no file defines would go with it, and a restriction or an owner would go
 * unnoticed.
 */
export function undefinedIn(
  policy: Policy,
  statements: readonly Statement[],
): (statement: Statement) => string | null {
  const defined = new Set<Id>();
  for (const { change } of statements) {
    if (/^add(User|Role|Transaction|Rule|Unit)$/.test(change.op)) {
      const kind = change.op.slice(3).toLowerCase() as NamedKind;
      defined.add(policy[`${kind}s`].match(Reflect.get(change, kind) as string)?.id ?? 0);
    }
  }
  return ({ change }) => {
    const lacking = pinNames(policy, (note) => renameInChange(change, policy, note)).find(
      ({ id, kind }) => !defined.has(id) && !(kind === "user" && usesRolebook(policy, id)),
    );
    return lacking
      ? `No file defines the ${lacking.kind} ${quote(lacking.name)}, so pruning would remove it.`
      : null;
  };
}

// What `lackingIn` tells links apart by, and so what `pruning` removes.
accountFor<LinkKeyPath | NamedKind>({
  user: "deleteUser or offboardUser",
  role: "deleteRole",
  transaction: "deleteTransaction",
  rule: "deleteRule",
  unit: "deleteUnit",
  "inheritance.senior": "deleteInheritance",
  "inheritance.junior": "deleteInheritance",
  "allocation.role": "deallocateTransaction",
  "allocation.transaction": "deallocateTransaction",
  "assignment.user": "deassignUser",
  "assignment.role": "deassignUser",
  "assignment.unit": "deassignUser",
  "exception.rule": "endException",
  "exception.user": "endException",
});

function lackingIn(
  policy: Policy,
  statements: readonly Statement[],
): (...ids: (Id | string | null)[]) => boolean {
  // What is new gets an id that nothing has. It must not pass for the null of "everywhere".
  const id = (kind: NamedKind, name: string): Id => policy[`${kind}s`].match(name)?.id ?? 0;
  const stated = new Set<string>();
  for (const { change, mentioned } of statements) {
    const named = (["rule", "user", "role", "transaction", "unit"] as const).flatMap((kind) => {
      const name: unknown = Reflect.get(change, kind);
      return typeof name === "string" ? [id(kind, name)] : [];
    });
    const ids =
      change.op === "addInheritance"
        ? [id("role", change.senior), id("role", change.junior)]
        : named;
    stated.add(change.op === "setRoleOwner" ? `owner ${ids.join()}` : ids.join());
    if (change.op === "addRole" && mentioned) stated.add(`owner ${ids.join()}`);
  }
  return (...ids) => !stated.has(ids.filter((each) => each !== null).join());
}

export function disowned(
  policy: Policy,
  statements: readonly Statement[],
  { alsoOwn }: ProtectedUsers,
): AssignmentKey[] {
  if (alsoOwn.size === 0) return [];
  const lacks = lackingIn(policy, statements);
  return policy.assignmentsByUser
    .all()
    .filter((held) => alsoOwn.has(assignmentKey(held)) && lacks(held.user, held.role, held.unit))
    .map(({ user, role, unit }) => ({ user, role, unit }));
}

/** A unit that a table only mentions stays where it is, and so needs its parent. */
function parentsLeftUnsaid(policy: Policy, statements: readonly Statement[]): (Id | null)[] {
  const parents = new Map<Id, Id | null>();
  const placed = new Set<Id>();
  for (const { change, mentioned } of statements) {
    const unit = change.op === "addUnit" && policy.units.match(change.unit);
    if (!unit) continue;
    if (mentioned && change.parent === undefined) parents.set(unit.id, unit.parent);
    else placed.add(unit.id);
  }
  return [...parents].flatMap(([id, parent]) => (placed.has(id) ? [] : [parent]));
}

/** What becomes of a person whom the files lack. */
export function removalOf(
  policy: Policy,
  { id, name }: User,
  { haveActed, madeKeys, listed }: ProtectedUsers,
): ChangeOf<"offboardUser" | "deleteUser">[] {
  if (usesRolebook(policy, id) || madeKeys.has(id) || listed.has(id)) return [];
  return [{ op: haveActed.has(id) ? "offboardUser" : "deleteUser", user: name }];
}

/**
 * The changes that remove what the statements lack. Rolebook's own things, their members, and
 * service accounts stay, and so do the units that they need.
 */
export function pruning(
  policy: Policy,
  statements: readonly Statement[],
  protectedUsers: ProtectedUsers,
): Change[] {
  const { fromGroups } = protectedUsers;
  const lacks = lackingIn(policy, statements);
  const roles = ownAmong(policy.roles.sorted());
  const rules = ownAmong(policy.rules.sorted());
  const people = policy.users.sorted().filter(({ service }) => !service);
  const name = (kind: NamedKind, each: Id): string => policy[`${kind}s`].get(each).name;
  const changes: Change[] = [];

  for (const role of roles) {
    if (role.owner !== null && lacks(`owner ${role.id}`))
      changes.push({ op: "setRoleOwner", role: role.name, owner: null });
    for (const junior of policy.juniors.of(role.id).keys()) {
      if (lacks(role.id, junior))
        changes.push({ op: "deleteInheritance", senior: role.name, junior: name("role", junior) });
    }
    for (const transaction of policy.allocationsByRole.of(role.id).keys()) {
      if (lacks(role.id, transaction))
        changes.push({
          op: "deallocateTransaction",
          role: role.name,
          transaction: name("transaction", transaction),
        });
    }
  }
  for (const user of people) {
    for (const held of policy.assignmentsOf(user.id)) {
      if (
        lacks(user.id, held.role, held.unit) &&
        !isReserved(name("role", held.role)) &&
        !fromGroups.has(assignmentKey(held))
      )
        changes.push({ op: "deassignUser", ...stateKey("assignment", held, policy.nameOf) });
    }
    for (const rule of policy.exceptionsByUser.of(user.id).keys()) {
      if (lacks(rule, user.id))
        changes.push({ op: "endException", rule: name("rule", rule), user: user.name });
    }
    if (lacks(user.id)) changes.push(...removalOf(policy, user, protectedUsers));
  }
  for (const rule of rules) if (lacks(rule.id)) changes.push({ op: "deleteRule", rule: rule.name });
  for (const role of roles) if (lacks(role.id)) changes.push({ op: "deleteRole", role: role.name });
  for (const transaction of ownAmong(policy.transactions.sorted())) {
    if (lacks(transaction.id))
      changes.push({ op: "deleteTransaction", transaction: transaction.name });
  }
  const spared = sparedUnits(policy, lacks, protectedUsers, parentsLeftUnsaid(policy, statements));
  for (const unit of policy.units.sorted())
    if (lacks(unit.id) && !spared.has(unit.id)) changes.push({ op: "deleteUnit", unit: unit.name });
  return changes;
}
