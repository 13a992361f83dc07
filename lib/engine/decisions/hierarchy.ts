import type { Allocation, Id } from "../model/types";
import type { Policy } from "../state/policy";

/** Roles that a walk may not enter. */
export interface ExcludedRoles {
  has(role: Id): boolean;
}

function walk(links: Policy["juniors"], starts: Iterable<Id>, excluded?: ExcludedRoles): Set<Id> {
  const reached = new Set([...starts].filter((role) => !excluded?.has(role)));
  for (const role of reached) {
    for (const next of links.of(role).keys()) if (!excluded?.has(next)) reached.add(next);
  }
  return reached;
}

/** The role and all its juniors, nearest first. */
export function includedRoles(policy: Policy, role: Id, excluded?: ExcludedRoles): ReadonlySet<Id> {
  if (excluded) return walk(policy.juniors, [role], excluded);
  return (
    policy.memo.included.get(role) ?? policy.memo.included.keep(role, walk(policy.juniors, [role]))
  );
}

/** The roles and all their seniors, nearest first. */
export function includingRoles(policy: Policy, roles: Iterable<Id>): Set<Id> {
  return walk(policy.seniors, roles);
}

/**
 * Of the roles and their juniors, those that include a role that matches. One walk serves them all.
 */
export function rolesIncludingMatch(
  policy: Policy,
  roles: Iterable<Id>,
  matches: (role: Id) => boolean,
): Set<Id> {
  const included = walk(policy.juniors, roles);
  return walk(policy.seniors, [...included].filter(matches), {
    has: (role) => !included.has(role),
  });
}

const singletons = new WeakMap<Allocation, Allocation[]>();

/**
 * One list for all the seniors that have a transaction by this allocation only, which is most of
 * the memo's size.
 */
function singletonOf(allocation: Allocation): Allocation[] {
  if (!singletons.has(allocation)) singletons.set(allocation, [allocation]);
  return singletons.get(allocation) as Allocation[];
}

/**
 * The paper's TA(r): each transaction that the role holds, with the allocations that give it,
 * nearest first.
 */
export function holdingsOf(policy: Policy, role: Id): ReadonlyMap<Id, readonly Allocation[]> {
  const known = policy.memo.holdings.get(role);
  if (known) return known;
  const holdings = new Map<Id, Allocation[]>();
  for (const included of includedRoles(policy, role)) {
    for (const allocation of policy.allocationsByRole.of(included).values()) {
      const others = holdings.get(allocation.transaction);
      if (others && others.length > 1) others.push(allocation);
      else
        holdings.set(
          allocation.transaction,
          others ? others.concat(allocation) : singletonOf(allocation),
        );
    }
  }
  return policy.memo.holdings.keep(role, holdings);
}

/** The size of `holdingsOf`, without building and keeping it. */
export function countHoldings(policy: Policy, role: Id): number {
  const held = new Set<Id>();
  for (const included of includedRoles(policy, role))
    for (const transaction of policy.allocationsByRole.of(included).keys()) held.add(transaction);
  return held.size;
}

/** Past this many juniors, working out all of a role's holdings once is quicker than a search. */
const MAX_JUNIORS_SEARCHED = 64;

/** One entry of `holdingsOf`. A decision needs no more, and the whole takes much memory. */
export function allocationsThrough(
  policy: Policy,
  role: Id,
  transaction: Id,
): readonly Allocation[] {
  const holdings = policy.memo.holdings.get(role);
  if (holdings) return holdings.get(transaction) ?? [];
  const included = includedRoles(policy, role);
  if (included.size > MAX_JUNIORS_SEARCHED) return holdingsOf(policy, role).get(transaction) ?? [];
  const allocated = policy.allocationsByTransaction.of(transaction);
  const found: Allocation[] = [];
  for (const junior of included) {
    const allocation = allocated.get(junior);
    if (allocation) found.push(allocation);
  }
  return found;
}

/** Everyone assigned to one of these very roles, whatever the unit and period. */
export function directMembersOf(policy: Policy, roles: Iterable<Id>): Set<Id> {
  const users = new Set<Id>();
  for (const role of roles)
    for (const { user } of policy.assignmentsByRole.of(role).values()) users.add(user);
  return users;
}

/** Everyone assigned to one of the roles or to a senior, whatever the unit and period. */
export function assigneesOf(policy: Policy, roles: Iterable<Id>): Set<Id> {
  return directMembersOf(policy, includingRoles(policy, roles));
}

/** For each role that it includes, the one before it on a shortest way down. */
function predecessorsOf(
  policy: Policy,
  senior: Id,
  excluded?: ExcludedRoles,
): ReadonlyMap<Id, Id | null> {
  const cameFrom = new Map<Id, Id | null>([[senior, null]]);
  for (const role of cameFrom.keys()) {
    // Sorted, so that every instance explains a tie the same way.
    for (const next of [...policy.juniors.of(role).keys()].sort((a, b) => a - b)) {
      if (!cameFrom.has(next) && !excluded?.has(next)) cameFrom.set(next, role);
    }
  }
  return cameFrom;
}

/** A shortest chain from a role down to one that it includes, both ends counted. */
export function chainBetween(
  policy: Policy,
  senior: Id,
  junior: Id,
  excluded?: ExcludedRoles,
): Id[] {
  if (senior === junior) return [senior];
  const { predecessors } = policy.memo;
  const cameFrom = excluded
    ? predecessorsOf(policy, senior, excluded)
    : (predecessors.get(senior) ?? predecessors.keep(senior, predecessorsOf(policy, senior)));
  if (!cameFrom.has(junior)) throw new Error(`Role ${senior} does not include role ${junior}.`);
  const chain: Id[] = [];
  for (let role: Id | null = junior; role !== null; role = cameFrom.get(role) ?? null)
    chain.push(role);
  return chain.reverse();
}

/**
 * A cycle below one of the roles, with its first role repeated at the end. Iterative, for any
 * depth.
 */
export function findCycle(policy: Policy, starts: Iterable<Id>): Id[] | null {
  const cleared = new Set<Id>();
  const open = new Set<Id>();
  const stack: { role: Id | null; rest: Iterator<Id> }[] = [
    { role: null, rest: starts[Symbol.iterator]() },
  ];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.rest.next();
    if (next.done) {
      stack.pop();
      if (top.role !== null && open.delete(top.role)) cleared.add(top.role);
    } else if (open.has(next.value)) {
      const trail = [...open];
      return [...trail.slice(trail.indexOf(next.value)), next.value];
    } else if (!cleared.has(next.value)) {
      open.add(next.value);
      stack.push({ role: next.value, rest: policy.juniors.of(next.value).keys() });
    }
  }
  return null;
}
