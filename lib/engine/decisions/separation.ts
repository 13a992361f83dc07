import type { PathFor } from "../facts/kinds";
import { accountFor } from "../model/exhaustive";
import { hasEnded, hasLeft, memberKind } from "../model/types";
import type { Assignment, Exception, Id, Instant, Rule, User } from "../model/types";
import type { Policy } from "../state/policy";
import { includedRoles, includingRoles } from "./hierarchy";
import { countsAt, isCurrent, withholds } from "./limits";

accountFor<PathFor<"assignment" | "rule" | "exception">>({
  "assignment.unit": "placesOf",
  "assignment.from": "overlap: members conflict only while their periods overlap",
  "assignment.until": "overlap",
  "assignment.except": "conflictsOf: a withheld transaction is not held",
  "rule.kind": "checkConflicts, sessionRulesBroken or checkRecord",
  "rule.members": "ruleMembersOf",
  "rule.atMost": "overlap, sessionRulesBroken, rulesBrokenByRole and checkRecord",
  "rule.scope": "placesOf",
  "rule.mode": "only an enforced rule refuses or denies",
  "exception.until": "isExcepted and barredMembers",
  "exception.covers": "coverOf",
});

/** A user who holds, now or later, more of a rule's members than it allows together. */
export interface Conflict {
  readonly user: Id;
  readonly rule: Rule;
  /** Each member that takes part, with the assignments that bring it. */
  readonly members: ReadonlyMap<Id, ReadonlySet<Assignment>>;
  /** The most members held together. */
  readonly peak: number;
  /** The first instant, from the one asked about, at which it holds. */
  readonly from: Instant;
}

/**
 * For each rule, the members that a role brings with it: itself, its juniors and all their
 * transactions.
 */
export function ruleMembersOf(policy: Policy, role: Id): ReadonlyMap<Id, ReadonlySet<Id>> {
  const known = policy.memo.membersByRule.get(role);
  if (known) return known;
  const membersByRule = new Map<Id, Set<Id>>();
  for (const included of includedRoles(policy, role)) {
    for (const member of [included, ...policy.allocationsByRole.of(included).keys()]) {
      for (const rule of policy.rulesByMember.of(member).keys()) {
        membersByRule.set(rule, (membersByRule.get(rule) ?? new Set<Id>()).add(member));
      }
    }
  }
  return policy.memo.membersByRule.keep(role, membersByRule);
}

interface HeldMember {
  readonly assignment: Assignment;
  readonly member: Id;
}

/**
 * Under a static rule a conflict is a violation. Under a dynamic one it is only what an exception
 * can cover.
 */
export function conflictsOf(policy: Policy, user: User, at: Instant): Conflict[] {
  if (!user.enabled) return [];
  const heldByRule = new Map<Id, HeldMember[]>();
  for (const assignment of policy.assignmentsByUser.of(user.id).values()) {
    // Conflicts begin only where an assignment does, so one that starts too late takes no part.
    if (hasEnded(assignment, at) || hasLeft(user, Math.max(assignment.from ?? at, at))) continue;
    for (const [rule, members] of ruleMembersOf(policy, assignment.role)) {
      const held = heldByRule.get(rule) ?? [];
      for (const member of members)
        if (!withholds(assignment, member)) held.push({ assignment, member });
      heldByRule.set(rule, held);
    }
  }
  return [...heldByRule].flatMap(
    ([rule, held]) => overlap(policy, user.id, policy.rules.get(rule), held, at) ?? [],
  );
}

/**
 * The sets of members that the rule counts apart. What a user holds only grows at a unit where an
 * assignment is held, so those are the units to look at.
 */
function placesOf(
  policy: Policy,
  rule: Rule,
  held: readonly HeldMember[],
): (readonly HeldMember[])[] {
  if (rule.scope === "anywhere") return [held];
  return [...new Set(held.map(({ assignment }) => assignment.unit))].map((unit) =>
    held.filter(({ assignment }) => countsAt(policy, assignment, unit)),
  );
}

function overlap(
  policy: Policy,
  user: Id,
  rule: Rule,
  held: readonly HeldMember[],
  at: Instant,
): Conflict | null {
  if (held.length <= rule.atMost) return null;
  // What a user holds only grows when an assignment starts, so those are the instants to look at.
  const starts = new Set(held.map(({ assignment }) => Math.max(assignment.from ?? at, at)));
  const members = new Map<Id, Set<Assignment>>();
  let from = Infinity;
  let peak = 0;
  for (const here of placesOf(policy, rule, held)) {
    for (const start of starts) {
      const together = here.filter(({ assignment }) => isCurrent(assignment, start));
      const { size } = new Set(together.map(({ member }) => member));
      if (size <= rule.atMost) continue;
      peak = Math.max(peak, size);
      from = Math.min(from, start);
      for (const { member, assignment } of together) {
        members.set(member, (members.get(member) ?? new Set<Assignment>()).add(assignment));
      }
    }
  }
  return members.size > 0 ? { user, rule, members, peak, from } : null;
}

/** What is left of a conflict if only some of its assignments count. Null if those break no rule. */
export function conflictAmong(
  policy: Policy,
  { user, rule, members }: Conflict,
  at: Instant,
  counts: (assignment: Assignment) => boolean,
): Conflict | null {
  const held = [...members].flatMap(([member, assignments]) =>
    [...assignments].filter(counts).map((assignment) => ({ assignment, member })),
  );
  return overlap(policy, user, rule, held, at);
}

/**
 * What an exception's members still cover of a conflict: nothing, once they are too few to break
 * the rule.
 */
export function stillCovered(covers: readonly Id[], conflict: Conflict | undefined): Id[] {
  const held = covers.filter((member) => conflict?.members.has(member));
  return conflict && held.length > conflict.rule.atMost ? held : [];
}

/**
 * What an exception covers at an instant. Its conflict can end when an assignment expires, with no
 * change being made.
 */
export function coverOf(policy: Policy, { user, rule, covers }: Exception, at: Instant): Id[] {
  const holder = policy.users.find(user);
  return stillCovered(
    covers,
    holder && conflictsOf(policy, holder, at).find((conflict) => conflict.rule.id === rule),
  );
}

/** Whether an exception in force lets the user combine these members. */
export function isExcepted(
  policy: Policy,
  user: Id,
  rule: Id,
  members: Iterable<Id>,
  at: Instant,
): boolean {
  const exception = policy.exceptionsByUser.of(user).get(rule);
  if (!exception || hasEnded(exception, at)) return false;
  const cover = coverOf(policy, exception, at);
  return [...members].every((member) => cover.includes(member));
}

/** The roles and transactions denied to a user because an exception lapsed, each with its rule. */
export function barredMembers(
  policy: Policy,
  user: User,
  at: Instant,
): ReadonlyMap<Id, Rule> | undefined {
  const exceptions = policy.exceptionsByUser.of(user.id);
  if (exceptions.size === 0) return undefined;
  const barred = new Map<Id, Rule>();
  for (const exception of exceptions.values()) {
    const rule = policy.rules.get(exception.rule);
    if (
      rule.mode !== "enforce" ||
      !hasEnded(exception, at) ||
      coverOf(policy, exception, at).length === 0
    )
      continue;
    for (const member of rule.members) barred.set(member, rule);
  }
  return barred.size > 0 ? barred : undefined;
}

const NO_MEMBERS: ReadonlyMap<Rule, ReadonlySet<Id>> = new Map();

/**
 * `ruleMembersOf`, for just the `session-roles` rules, which every decision looks at and few roles
 * have.
 */
export function sessionRuleMembersOf(policy: Policy, role: Id): ReadonlyMap<Rule, ReadonlySet<Id>> {
  policy.memo.underSessionRules ??= includingRoles(
    policy,
    policy.rules.all().flatMap(({ kind, members }) => (kind === "session-roles" ? members : [])),
  );
  if (!policy.memo.underSessionRules.has(role)) return NO_MEMBERS;
  const known = policy.memo.sessionMembersByRule.get(role);
  if (known) return known;
  const membersByRule = [...ruleMembersOf(policy, role)]
    .map(([id, members]) => [policy.rules.get(id), members] as const)
    .filter(([{ kind }]) => kind === "session-roles");
  return policy.memo.sessionMembersByRule.keep(role, new Map(membersByRule));
}

/**
 * The `session-roles` rules, enforced or monitored, that these roles would break if active
 * together.
 */
export function sessionRulesBroken(
  policy: Policy,
  user: Id,
  roles: readonly Id[],
  at: Instant,
): Rule[] {
  let active: Map<Rule, Set<Id>> | undefined;
  for (const role of roles) {
    const membersByRule = sessionRuleMembersOf(policy, role);
    if (membersByRule.size === 0) continue;
    active ??= new Map();
    for (const [rule, members] of membersByRule)
      active.set(rule, new Set([...(active.get(rule) ?? []), ...members]));
  }
  if (!active) return [];
  return [...active]
    .filter(
      ([rule, members]) =>
        members.size > rule.atMost && !isExcepted(policy, user, rule.id, members, at),
    )
    .map(([rule]) => rule);
}

/** The rules that a role breaks all by itself, so that nobody could hold it, or activate it. */
export function rulesBrokenByRole(policy: Policy, role: Id): Rule[] {
  return [...ruleMembersOf(policy, role)].flatMap(([id, members]) => {
    const rule = policy.rules.get(id);
    return rule.kind !== "per-record" && members.size > rule.atMost ? [rule] : [];
  });
}

/** The roles that are a rule's members, or have one allocated. */
export function rolesUnder(policy: Policy, rule: Rule): readonly Id[] {
  if (memberKind(rule.kind) === "role") return rule.members;
  return rule.members.flatMap((transaction) => [
    ...policy.allocationsByTransaction.of(transaction).keys(),
  ]);
}
