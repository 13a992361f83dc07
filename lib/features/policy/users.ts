import type { Grant } from "@/lib/engine/decisions/decide";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { pathsOf } from "@/lib/engine/decisions/explain";
import type { GrantPath } from "@/lib/engine/decisions/explain";
import { conflictsOf } from "@/lib/engine/decisions/separation";
import { describeConflict } from "@/lib/engine/decisions/violations";
import { isUnlimited } from "@/lib/engine/facts/defaults";
import { DAY } from "@/lib/engine/model/instants";
import { ownFirst } from "@/lib/engine/model/names";
import { hasEnded, isStatic, subjectOf } from "@/lib/engine/model/types";
import type { Assignment, Id, Instant, Ref, User, Violation } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { pageOf, searchFor, sortedBy } from "@/lib/features/views/paging";
import type { Page, PolicyAt, Query } from "@/lib/features/views/paging";
import { refsOf, truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";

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
  enabled: (_snapshot, user) => user.enabled,
  disabled: (_snapshot, user) => !user.enabled,
  "no-role": (snapshot, user) => user.enabled && liveAssignments(snapshot, user).length === 0,
  ending: (snapshot, user) =>
    user.enabled && liveAssignments(snapshot, user).some((held) => endsSoon(held, snapshot.at)),
} satisfies Record<string, (snapshot: PolicyAt, user: User) => boolean>;

/**
 * The enabled users who have no assignment, or one with an end. Only they can match the `no-role`
 * or `ending` filter.
 */
export function usersToCheck(policy: Policy): readonly Id[] {
  return policy.indexes.get("unsettled", {
    all: () => policy.users.all().map(({ id }) => id),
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

export interface UserRow {
  readonly user: User;
  readonly roles: Truncated<Ref>;
  readonly violations: number;
}

export function listUsers(snapshot: PolicyAt, query: Query): Page<UserRow> {
  const { policy, at } = snapshot;
  const matches = searchFor(query.q);
  const filter = Object.entries(USER_FILTERS).find(([name]) => name === query.show)?.[1];
  const all = policy.users.sorted();
  const users =
    query.q || filter
      ? all.filter(
          (user) =>
            matches(user.name, user.displayName, user.email) && (filter?.(snapshot, user) ?? true),
        )
      : all;
  return pageOf(sortedBy(users, query.sort), query.page, (user) => ({
    user,
    roles: truncate(
      refsOf(
        policy,
        "role",
        liveAssignments(snapshot, user).map(({ role }) => role),
      ),
      3,
    ),
    violations: conflictsOf(policy, user, at).filter(({ rule }) => isStatic(rule.kind)).length,
  }));
}

export interface AssignmentView extends Omit<
  Assignment,
  "user" | "role" | "except" | "selfGrantedBy"
> {
  readonly user: Ref;
  readonly role: Ref;
  readonly except: readonly Ref[];
  readonly state: "current" | "ending" | "upcoming" | "ended";
  readonly isUnlimited: boolean;
  readonly selfGranted: boolean;
}

export function viewAssignment({ policy, at }: PolicyAt, assignment: Assignment): AssignmentView {
  const { user, role, except, selfGrantedBy, ...options } = assignment;
  const running = endsSoon(assignment, at) ? "ending" : "current";
  return {
    user: policy.users.ref(user),
    role: policy.roles.ref(role),
    ...options,
    except: refsOf(policy, "transaction", except),
    state: hasEnded(assignment, at) ? "ended" : (assignment.from ?? at) > at ? "upcoming" : running,
    isUnlimited: isUnlimited("assignment", assignment),
    selfGranted: selfGrantedBy.includes(user),
  };
}

export function assignmentsOf(snapshot: PolicyAt, user: User): AssignmentView[] {
  return [...snapshot.policy.assignmentsByUser.of(user.id).values()]
    .map((assignment) => viewAssignment(snapshot, assignment))
    .sort((a, b) => ownFirst(a.role, b.role));
}

/** Violations of static rules, and exceptions to dynamic ones. */
export function violationsOf({ policy, at }: PolicyAt, user: User): Violation[] {
  return conflictsOf(policy, user, at)
    .filter(({ rule }) => isStatic(rule.kind) || policy.exceptionsByUser.of(user.id).has(rule.id))
    .map((conflict) => describeConflict(policy, conflict, at))
    .sort((a, b) => ownFirst(a.rule, b.rule));
}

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
    paths: truncate(pathsOf(policy, grants, at), 4),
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
  const access = accessOf(policy, user, at, { roles });
  const transactions = refsOf(policy, "transaction", access.keys()).filter(({ name }) =>
    matches(name),
  );
  return pageOf(transactions, query.page, ({ id }) =>
    viewAccess(snapshot, id, access.get(id) ?? []),
  );
}
