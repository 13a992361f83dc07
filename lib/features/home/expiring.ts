import { inSlices } from "@/lib/base/event-loop";
import { effectiveEnd } from "@/lib/engine/decisions/limits";
import { labelOf, nameInWords } from "@/lib/engine/model/built-ins";
import { parseInstant } from "@/lib/engine/model/instants";
import { refuse } from "@/lib/engine/model/refusal";
import { eachInSteps } from "@/lib/engine/model/steps";
import type { Steps } from "@/lib/engine/model/steps";
import { isActive, subjectOf } from "@/lib/engine/model/types";
import type { Assignment, Effect, Id, Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { viewAssignment } from "@/lib/features/policy/users";
import type { AssignmentView } from "@/lib/features/policy/users";
import { filterInSlices, pageOf, searchFor, sortedBy } from "@/lib/features/views/paging";
import type { Page, Query } from "@/lib/features/views/paging";
import { isWithin, limitTo } from "@/lib/features/views/unit-scope";
import { may, unitsOf } from "@/lib/store/actor";
import type { Acting } from "@/lib/store/actor";

export interface Expiry {
  readonly assignment: Assignment;
  /** The assignment's own end, or an earlier day on which its user leaves. */
  readonly end: Instant;
}

function userIn(effect: Effect): Id | [] {
  if (effect.kind === "user") return subjectOf(effect).id;
  return effect.kind === "assignment" ? subjectOf(effect).user : [];
}

/** The users who have a leaving date, or an assignment with an end. */
export function usersWithAnEnd(policy: Policy): Steps<readonly Id[]> {
  return policy.indexes.get("with-an-end", {
    all: () => policy.users.allIds(),
    touchedBy: (effects) => effects.flatMap(userIn),
    belongs(id) {
      const user = policy.users.find(id);
      return !!user && policy.assignmentsOf(id).some((held) => effectiveEnd(held, user) !== null);
    },
  });
}

/** Without the reports, people see their own assignments, and those of their units and roles. */
function ownPartTest(acting: Acting): (assignment: Assignment) => boolean {
  const { policy, actor } = acting;
  const limit = limitTo(policy, unitsOf(acting, "rolebook:read-unit"));
  const owned = policy.rolesByOwner.of(actor.user);
  return ({ user, role, unit }) => user === actor.user || owned.has(role) || isWithin(limit, unit);
}

/**
 * The assignments that the caller may see, that have not ended, and whose last millisecond lies
 * from `from` to `to`. Only someone who reads the reports learns of a leaving date this way.
 */
export async function findExpiring(acting: Acting, from: Instant, to: Instant): Promise<Expiry[]> {
  const { policy, at } = acting;
  const isOwnPart = may(acting, "rolebook:read-reports") ? null : ownPartTest(acting);
  const found: Expiry[] = [];
  function addThoseOf(id: Id): void {
    const user = policy.users.get(id);
    if (!isActive(user, at)) return;
    for (const assignment of policy.assignmentsByUser.of(id).values()) {
      const end = isOwnPart ? assignment.until : effectiveEnd(assignment, user);
      if (end === null || end <= Math.max(at, from) || end - 1 > to) continue;
      if (isOwnPart?.(assignment) ?? true) found.push({ assignment, end });
    }
  }
  await inSlices(eachInSteps(await inSlices(usersWithAnEnd(policy)), addThoseOf));
  return found;
}

export interface ExpiryRow {
  readonly assignment: AssignmentView;
  readonly end: Instant;
}

/** Soonest first, unless the address says otherwise. Refuses a time that it can't read. */
export async function listExpiring(acting: Acting, query: Query): Promise<Page<ExpiryRow>> {
  const { policy, at } = acting;
  const from = query.from ? parseInstant(query.from, "time") : at;
  const to = query.to ? parseInstant(query.to, "time") : Infinity;
  if (query.from && to < from) refuse("invalid", "The period ends before it starts.");
  const userOf = ({ assignment }: Expiry): string => nameInWords(policy.users.get(assignment.user));
  const roleOf = ({ assignment }: Expiry): string =>
    labelOf(policy.roles.get(assignment.role).name);
  const matches = searchFor(query.q);
  const all = await findExpiring(acting, from, to);
  const found = query.q
    ? await filterInSlices(all, (expiry) => matches(userOf(expiry), roleOf(expiry)))
    : all;
  // Numbers sort with the largest first.
  const keys = { user: userOf, role: roleOf, end: ({ end }: Expiry): number => -end };
  return pageOf(await sortedBy(found, query.sort ?? "end", keys), query.page, (expiry) => ({
    assignment: viewAssignment(acting, expiry.assignment),
    end: expiry.end,
  }));
}
