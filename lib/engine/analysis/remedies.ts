import { simulateChanges } from "../changes/apply";
import { holdingsOf } from "../decisions/hierarchy";
import { withholds } from "../decisions/limits";
import { conflictsOf } from "../decisions/separation";
import type { Conflict } from "../decisions/separation";
import { stateKey } from "../facts/stating";
import type { StatedKey } from "../facts/stating";
import type { Change } from "../model/changes";
import { hasEnded, memberKind } from "../model/types";
import type { Assignment, Id, Instant } from "../model/types";
import type { Policy } from "../state/policy";

export interface Remedy {
  readonly changes: readonly Change[];
  /** What the user would no longer reach, now or later. */
  readonly loses: readonly Id[];
}

/** Each try is a simulation, and a user with very many roles has very many subsets. */
const MAX_TRIES = 300;

function* subsetsOfSize<Item>(items: readonly Item[], size: number): Generator<Item[]> {
  if (size === 0) return yield [];
  for (let i = 0; i <= items.length - size; i++) {
    for (const rest of subsetsOfSize(items.slice(i + 1), size - 1))
      yield [items[i] as Item, ...rest];
  }
}

/**
 * The subsets that work and have no smaller one inside that does. Where the search is cut short,
 * one found by paring down.
 */
function minimalSubsets<Item>(
  items: readonly Item[],
  works: (subset: readonly Item[]) => boolean,
): (readonly Item[])[] {
  const found: (readonly Item[])[] = [];
  let tries = 0;
  for (let size = 1; size <= items.length && tries <= MAX_TRIES; size++) {
    for (const subset of subsetsOfSize(items, size)) {
      if (++tries > MAX_TRIES) break;
      if (!found.some((smaller) => smaller.every((item) => subset.includes(item))) && works(subset))
        found.push(subset);
    }
  }
  if (found.length > 0) return found;
  return [
    items.reduce(
      (needed, item) => [needed.filter((other) => other !== item)].find(works) ?? needed,
      items,
    ),
  ];
}

/**
 * By assignments alone, so that a role that starts later, or a member that is barred, counts too.
 */
function reachOf(policy: Policy, user: Id, at: Instant): Set<Id> {
  const assignments = [...policy.assignmentsByUser.of(user).values()].filter(
    (assignment) => !hasEnded(assignment, at),
  );
  return new Set(
    assignments.flatMap((assignment) =>
      [...holdingsOf(policy, assignment.role).keys()].filter((id) => !withholds(assignment, id)),
    ),
  );
}

/**
 * The smallest removals that would end a conflict, cheapest first: of assignments, or of
 * transactions from them.
 */
export function remediesFor(policy: Policy, conflict: Conflict, at: Instant): Remedy[] {
  const user = policy.users.get(conflict.user);
  const names = (assignment: Assignment): StatedKey<"assignment"> =>
    stateKey("assignment", assignment, policy.nameOf);
  const after = (changes: readonly Change[]): Policy =>
    simulateChanges(policy, changes, { name: "" }, at).after;
  const ends = (groups: readonly Change[][]): boolean =>
    !conflictsOf(after(groups.flat()), user, at).some(({ rule }) => rule.id === conflict.rule.id);

  const assignments = new Set([...conflict.members.values()].flatMap((bringing) => [...bringing]));
  const removals = [...assignments].map((assignment): Change[] => [
    { op: "deassignUser", ...names(assignment) },
  ]);
  const restrictions = (memberKind(conflict.rule.kind) === "role" ? [] : [...conflict.members]).map(
    ([member, bringing]) =>
      [...bringing].map((assignment): Change => ({
        op: "addRestriction",
        ...names(assignment),
        transaction: policy.transactions.get(member).name,
      })),
  );

  const had = reachOf(policy, user.id, at);
  return [removals, restrictions]
    .flatMap((groups) => (groups.length > 0 ? minimalSubsets(groups, ends) : []))
    .map((groups) => {
      const has = reachOf(after(groups.flat()), user.id, at);
      return {
        changes: groups.flat(),
        loses: [...had].filter((transaction) => !has.has(transaction)),
      };
    })
    .sort((a, b) => a.loses.length - b.loses.length || a.changes.length - b.changes.length);
}
