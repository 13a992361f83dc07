// Most questions meet no period, restriction, narrowing or dynamic rule. For those, `decide` comes
// down to whether two short lists of roles meet, and this reads a fraction of the memory. A
// property test checks that the two agree.
import { isUnlimited } from "../facts/defaults";
import type { LimitPurpose } from "../facts/description";
import type { PathFor } from "../facts/kinds";
import { accountFor } from "../model/exhaustive";
import { isStatic } from "../model/types";
import type { FactKind, Id, User } from "../model/types";
import type { Policy } from "../state/policy";
import { includingRoles } from "./hierarchy";
import { sessionRuleMembersOf } from "./separation";

/** Bounds memory where a deep hierarchy would make the lists quadratic. */
const MAX_HOLDERS = 5_000_000;

// `isUnlimited` covers assignments and allocations. Rules and exceptions that can deny are left to
// `decide`.
accountFor<
  PathFor<Exclude<FactKind, "assignment" | "allocation" | "rule" | "exception">, LimitPurpose>
>({
  "user.enabled": "plainRolesOf",
  "unit.parent": "a plain assignment has no unit",
  "transaction.action": "the question names the transaction itself",
  "transaction.access": "the question names no object or mode",
});

function plainRolesOf(policy: Policy, { id, enabled }: User): Id[] | undefined {
  const assignments = [...policy.assignmentsByUser.of(id).values()];
  const isPlain = assignments.every(
    (assignment) =>
      isUnlimited("assignment", assignment) &&
      sessionRuleMembersOf(policy, assignment.role).size === 0,
  );
  return enabled && isPlain && policy.exceptionsByUser.of(id).size === 0
    ? assignments.map(({ role }) => role)
    : undefined;
}

function plainHoldersOf(policy: Policy, transaction: Id): Id[] | null {
  const allocations = policy.allocationsByTransaction.of(transaction);
  const isPlain =
    [...allocations.values()].every((link) => isUnlimited("allocation", link)) &&
    [...policy.rulesByMember.of(transaction).values()].every(({ kind }) => isStatic(kind));
  return isPlain ? [...includingRoles(policy, allocations.keys())].sort((a, b) => a - b) : null;
}

function includes(sorted: readonly Id[], id: Id): boolean {
  for (let low = 0, high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] === id) return true;
    if ((sorted[middle] as Id) < id) low = middle + 1;
    else high = middle;
  }
  return false;
}

/**
 * For a question with no active roles, object or mode, on a policy that no longer changes.
 * Undefined means: ask `decide`.
 */
export function shortcutFor(
  policy: Policy,
): (user: string, transaction: string) => boolean | undefined {
  // Each user's roles, one user after another, with a 0 after each.
  const roles: Id[] = [];
  const starts = new Map<string, number>();
  for (const user of policy.users.all()) {
    const plain = plainRolesOf(policy, user);
    if (plain) starts.set(user.name, roles.length);
    for (const role of plain ? [...plain, 0] : []) roles.push(role);
  }

  const holdersByName = new Map<string, readonly Id[] | null>();
  let kept = 0;
  function cacheHolders(name: string): readonly Id[] | null {
    const transaction = kept < MAX_HOLDERS ? policy.transactions.named(name) : undefined;
    if (!transaction) return null;
    const holders = plainHoldersOf(policy, transaction.id);
    kept += holders?.length ?? 0;
    holdersByName.set(transaction.name, holders);
    return holders;
  }

  return (user, transaction) => {
    const start = starts.get(user);
    const known = holdersByName.get(transaction);
    const holders = known === undefined ? cacheHolders(transaction) : known;
    if (start === undefined || holders === null) return undefined;
    for (let i = start; roles[i] !== 0; i++) if (includes(holders, roles[i] as Id)) return true;
    return false;
  };
}
