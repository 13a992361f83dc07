import type { Steps } from "@/lib/engine/model/steps";
import type { Grant } from "@/lib/engine/decisions/decision";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { pathsOf } from "@/lib/engine/decisions/explain";
import type { GrantPath } from "@/lib/engine/decisions/explain";
import { ANY_UNIT } from "@/lib/engine/decisions/limits";
import { conflictsOf } from "@/lib/engine/decisions/separation";
import { describeConflict } from "@/lib/engine/decisions/violations";
import { isUnlimited } from "@/lib/engine/facts/defaults";
import { DAY } from "@/lib/engine/model/instants";
import { byName, ownFirst } from "@/lib/engine/model/names";
import { hasEnded, isActive, isStatic, subjectOf } from "@/lib/engine/model/types";
import type { Assignment, Id, Instant, Ref, User, Violation } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { unitsWithin } from "@/lib/engine/state/unit-tree";
import { filterInSlices, pageOf, searchFor, sortedBy } from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import { fold, MAX_FOLDED_IN_ROW, refsOf } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import { usersInOrder } from "./user-order";

const SOON_MS = 14 * DAY;

export function endsSoon({ until }: { until: Instant | null }, at: Instant): boolean {
  return until !== null && until > at && until <= at + SOON_MS;
}

/** The user's current and future assignments. */
export function liveAssignments({ policy, at }: PolicyAt, user: User): Assignment[] {
  return [...policy.assignmentsByUser.of(user.id).values()].filter(
    (assignment) => !hasEnded(assignment, at),
  );
}

export const USER_FILTERS = {
  enabled: ({ at }, user) => isActive(user, at),
  disabled: ({ at }, user) => !isActive(user, at),
  "no-role": (snapshot, user) =>
    isActive(user, snapshot.at) && liveAssignments(snapshot, user).length === 0,
  ending: (snapshot, user) =>
    isActive(user, snapshot.at) &&
    liveAssignments(snapshot, user).some((held) => endsSoon(held, snapshot.at)),
  leaving: ({ at }, user) => user.leavesAt !== null && isActive(user, at),
} satisfies Record<string, (snapshot: PolicyAt, user: User) => boolean>;

/**
 * The enabled users who have no assignment, or one with an end. Only they can match the `no-role`
 * or `ending` filter.
 */
export function usersToCheck(policy: Policy): Steps<readonly Id[]> {
  return policy.indexes.get("unsettled", {
    all: () => policy.users.allIds(),
    touchedBy: (effects) =>
      effects.flatMap((effect) =>
        effect.kind === "user"
          ? subjectOf(effect).id
          : effect.kind === "assignment"
            ? subjectOf(effect).user
            : [],
      ),
    belongs(user) {
      const assignments = [...policy.assignmentsByUser.of(user).values()];
      return (
        policy.users.find(user)?.enabled === true &&
        (assignments.length === 0 || assignments.some(({ until }) => until !== null))
      );
    },
  });
}

/** What a search of a list of people looks through. */
export function searchedTextsOf(user: User): (string | null)[] {
  return [user.name, user.displayName, user.email, user.title, user.department];
}

/** By role and then by unit, with the assignment that reaches everywhere first. */
export function inListOrder(policy: Policy): (a: Assignment, b: Assignment) => number {
  const unitOf = ({ unit }: Assignment): { name: string } =>
    policy.units.refOrNull(unit) ?? { name: "" };
  return (a, b) =>
    ownFirst(policy.roles.get(a.role), policy.roles.get(b.role)) || byName(unitOf(a), unitOf(b));
}

/** The assignments held at these very units, whatever the period. */
export function assignmentsAt(policy: Policy, units: Iterable<Id>): Assignment[] {
  return [...units].flatMap((unit) => [...policy.assignmentsByUnit.of(unit).values()]);
}

/** Those with a current or future assignment at the unit, or below it. */
function usersWithin({ policy, at }: PolicyAt, unitName: string): Set<Id> {
  const top = policy.units.match(unitName);
  const within = assignmentsAt(policy, top ? unitsWithin(policy, [top.id]) : []);
  const live = within.filter((held) => !hasEnded(held, at));
  return new Set(live.map(({ user }) => user));
}

export interface UserRow {
  readonly user: User;
  readonly roles: Truncated<{ readonly role: Ref; readonly unit: Ref | null }>;
  readonly violations: number;
}

/** The users who match a list's filters, by name. */
export async function findUsers(snapshot: PolicyAt, query: Query): Promise<readonly User[]> {
  const matches = searchFor(query.q);
  const filter = Object.entries(USER_FILTERS).find(([name]) => name === query.show)?.[1];
  const all = await usersInOrder(
    snapshot.policy,
    query.unit ? usersWithin(snapshot, query.unit) : undefined,
  );
  if (!query.q && !filter) return all;
  return filterInSlices(
    all,
    (user) => matches(...searchedTextsOf(user)) && (filter?.(snapshot, user) ?? true),
  );
}

export async function listUsers(snapshot: PolicyAt, query: Query): Promise<Page<UserRow>> {
  const { policy, at } = snapshot;
  const countViolations = (user: User): number =>
    conflictsOf(policy, user, at).filter(({ rule }) => isStatic(rule.kind)).length;
  const users = await sortedBy(await findUsers(snapshot, query), query.sort, {
    department: (user) => user.department,
    roles: (user) => liveAssignments(snapshot, user).length,
    // Violations first, then those who are disabled or leave, then service accounts.
    status: (user) =>
      countViolations(user) * 4 +
      Number(!user.enabled || user.leavesAt !== null) * 2 +
      Number(user.service),
  });
  return pageOf(users, query.page, (user) => ({
    user,
    roles: fold(
      liveAssignments(snapshot, user)
        .sort(inListOrder(policy))
        .map(({ role, unit }) => ({
          role: policy.roles.ref(role),
          unit: policy.units.refOrNull(unit),
        })),
      3,
      MAX_FOLDED_IN_ROW,
    ),
    violations: countViolations(user),
  }));
}

export interface AssignmentView extends Omit<
  Assignment,
  "user" | "role" | "unit" | "except" | "selfGrantedBy"
> {
  readonly user: Ref;
  readonly role: Ref;
  /** Null for everywhere. */
  readonly unit: Ref | null;
  readonly except: readonly Ref[];
  readonly state: "current" | "ending" | "upcoming" | "ended";
  /** Whether it has no limit other than its unit. */
  readonly isUnlimited: boolean;
  readonly selfGranted: boolean;
}

export function viewAssignment({ policy, at }: PolicyAt, assignment: Assignment): AssignmentView {
  const { user, role, unit, except, selfGrantedBy, ...options } = assignment;
  const running = endsSoon(assignment, at) ? "ending" : "current";
  return {
    user: policy.users.ref(user),
    role: policy.roles.ref(role),
    unit: policy.units.refOrNull(unit),
    ...options,
    except: refsOf(policy, "transaction", except),
    state: hasEnded(assignment, at) ? "ended" : (assignment.from ?? at) > at ? "upcoming" : running,
    isUnlimited: isUnlimited("assignment", { ...assignment, unit: null }),
    selfGranted: selfGrantedBy.includes(user),
  };
}

export function assignmentsOf(snapshot: PolicyAt, user: User): AssignmentView[] {
  return snapshot.policy
    .assignmentsOf(user.id)
    .sort(inListOrder(snapshot.policy))
    .map((assignment) => viewAssignment(snapshot, assignment));
}

/** Violations of static rules, and exceptions to dynamic ones. */
export function violationsOf({ policy, at }: PolicyAt, user: User): Violation[] {
  return conflictsOf(policy, user, at)
    .filter(({ rule }) => isStatic(rule.kind) || policy.exceptionsByUser.of(user.id).has(rule.id))
    .map((conflict) => describeConflict(policy, conflict, at))
    .sort((a, b) => ownFirst(a.rule, b.rule));
}

/** A page has many rows, and each path is drawn whether or not it is opened. */
export const MAX_FOLDED_PATHS = 20;

export interface AccessView {
  readonly transaction: Ref;
  readonly paths: Truncated<GrantPath>;
  /** The enforced `per-record` rules that may still deny it on a given record. */
  readonly perRecord: readonly Ref[];
}

export function viewAccess(
  { policy, at }: PolicyAt,
  transaction: Id,
  grants: readonly Grant[],
): AccessView {
  const rules = [...policy.rulesByMember.of(transaction).values()];
  const perRecord = rules
    .filter(({ kind, mode }) => kind === "per-record" && mode === "enforce")
    .map(({ id }) => id);
  return {
    transaction: policy.transactions.ref(transaction),
    paths: fold(pathsOf(policy, grants, at), 4, MAX_FOLDED_PATHS),
    perRecord: refsOf(policy, "rule", perRecord),
  };
}

export function listAccess(
  snapshot: PolicyAt,
  user: User,
  query: Query,
  roles?: readonly Id[],
): Page<AccessView> {
  const { policy, at } = snapshot;
  const matches = searchFor(query.q);
  const access = accessOf(policy, user, at, { unit: ANY_UNIT, roles });
  const transactions = refsOf(policy, "transaction", access.keys()).filter(({ name }) =>
    matches(name),
  );
  if (query.sort === "-name") transactions.reverse();
  return pageOf(transactions, query.page, ({ id }) =>
    viewAccess(snapshot, id, access.get(id) ?? []),
  );
}
