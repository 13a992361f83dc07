// What a unit administrator may change: the assignments of delegable roles at their units and below,
// other than their own. Every write, dry run and preview of theirs is judged here.
import { simulateChanges } from "@/lib/engine/changes/apply";
import type { Outcome } from "@/lib/engine/changes/apply";
import { removalKeepingRestriction } from "@/lib/engine/changes/removal";
import type { Author } from "@/lib/engine/edits/editor";
import { alteredParts } from "@/lib/engine/facts/comparing";
import { isRestricted, restrictionsOf } from "@/lib/engine/facts/defaults";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import type { FieldFor, KeyField } from "@/lib/engine/facts/kinds";
import { labelOf } from "@/lib/engine/model/built-ins";
import type { Change } from "@/lib/engine/model/changes";
import { accountFor } from "@/lib/engine/model/exhaustive";
import { same } from "@/lib/engine/model/facts";
import { isReserved, quote } from "@/lib/engine/model/names";
import { isRefusal, Refusal } from "@/lib/engine/model/refusal";
import type { Problem } from "@/lib/engine/model/refusal";
import { isActive, subjectOf } from "@/lib/engine/model/types";
import type { Effect, Id, Role } from "@/lib/engine/model/types";
import { assignmentGivenBy, liftedRestrictions } from "@/lib/engine/validation/lifted-restrictions";
import { responsibleUsers, unitTest } from "./actor";
import type { Acting } from "./actor";

accountFor<FieldFor<"assignment"> | KeyField<"assignment">>({
  user: "anyone but themselves. Someone who is disabled gains nothing",
  role: "a delegable one",
  unit: "one of theirs",
  from: "theirs to set",
  until: "theirs to set",
  except: "stays as it is, and is never undercut",
});

const ONLY_ASSIGNMENTS =
  "A unit administrator only assigns and removes roles, and sets their periods.";

interface Authority extends Acting {
  readonly manages: (unit: Id | null) => boolean;
}

const authorityOf = (acting: Acting): Authority => ({
  ...acting,
  manages: unitTest(acting, "rolebook:manage-unit"),
});

const forbidden = (message: string | null, change?: number): Problem[] =>
  message === null ? [] : [{ code: "forbidden", message, change }];

const notTheirs = (unit: string | null): string =>
  unit === null
    ? "A unit administrator can't give or take a role that is held everywhere. Name one of your units."
    : `${quote(unit)} is not one of your units.`;

/** An unknown user or role is left for the engine to refuse. */
function objectionTo(
  { actor }: Authority,
  user: Id | undefined,
  role: Role | undefined,
): string | null {
  if (role && (!role.delegable || isReserved(role.name)))
    return `${quote(labelOf(role.name))} is not delegable, so only an administrator gives or takes it.`;
  if (user === undefined || !responsibleUsers(actor).includes(user)) return null;
  return user === actor.user
    ? "A unit administrator can't change their own access."
    : "A key can't change the access of whoever made it.";
}

/**
 * Judges a change by what it names, before any assignment is read. So the answer is the same
 * whatever is held outside their units.
 */
function objectionToChange(authority: Authority, change: Change): string | null {
  const { users, roles, units } = authority.policy;
  if (change.op !== "assignUser" && change.op !== "deassignUser") return ONLY_ASSIGNMENTS;
  if (change.op === "assignUser" || change.unit !== undefined) {
    const unit = typeof change.unit === "string" ? units.match(change.unit) : undefined;
    if (!authority.manages(unit?.id ?? null)) return notTheirs(change.unit ?? null);
  }
  return objectionTo(authority, users.match(change.user)?.id, roles.match(change.role));
}

/** For a screen: whether an assignment is the actor's to remove, or to set the period of. */
export function assignmentTest(acting: Acting): (key: AssignmentKey) => boolean {
  const authority = authorityOf(acting);
  return ({ user, role, unit }) =>
    authority.manages(unit) && !objectionTo(authority, user, acting.policy.roles.get(role));
}

function objectionToEffect(authority: Authority, effect: Effect): string | null {
  const { users, roles, units } = authority.policy;
  // The engine trims an exception to what is left of its conflict.
  if (effect.kind === "exception") {
    const { before, after } = effect;
    const isTrimmed =
      before &&
      alteredParts(effect).every((part) => part === "covers") &&
      (after?.covers ?? []).every((member) => before.covers.includes(member));
    return isTrimmed ? null : ONLY_ASSIGNMENTS;
  }
  if (effect.kind !== "assignment") return ONLY_ASSIGNMENTS;
  const { before, after } = effect;
  const { user, role, unit } = subjectOf(effect);
  if (!authority.manages(unit)) return notTheirs(units.refOrNull(unit)?.name ?? null);
  const keepsRestriction =
    before && after
      ? same(restrictionsOf("assignment", before), restrictionsOf("assignment", after))
      : !isRestricted("assignment", subjectOf(effect));
  return (
    objectionTo(authority, user, roles.get(role)) ??
    (keepsRestriction
      ? null
      : `This would set or lift a restriction on ${quote(users.get(user).name)}, which only an administrator can do.`)
  );
}

/** Rules are not checked for a disabled user, and a leaver must stay without access. */
function objectionToGain(outcome: Outcome, effect: Effect): string | null {
  const given = assignmentGivenBy(effect, outcome);
  const user = given && outcome.after.users.get(given.user);
  return user && !isActive(user, outcome.at)
    ? `${quote(user.name)} is disabled, so only an administrator gives them a role or more time.`
    : null;
}

/** What in the outcome is not the unit administrator's to do. `acting` has the policy before it. */
export function beyondUnitAuthority(acting: Acting, outcome: Outcome): Problem[] {
  const authority = authorityOf(acting);
  const problems = outcome.effects.flatMap((effect) =>
    forbidden(objectionToEffect(authority, effect) ?? objectionToGain(outcome, effect)),
  );
  return problems.length > 0 ? problems : liftedRestrictions(outcome, "seniors-and-juniors");
}

interface Narrowed {
  readonly changes: Change[];
  /** For each change, the position of the one that was sent. */
  readonly positions: number[];
  readonly notices: Set<string>;
}

/** Makes each removal name its unit, so that one which names none removes only what is theirs. */
function narrowRemovals({ policy, at, manages }: Authority, sent: readonly Change[]): Narrowed {
  const narrowed: Narrowed = { changes: [], positions: [], notices: new Set() };
  const unitIn = (name: string | null | undefined): Id | null =>
    (typeof name === "string" ? policy.units.match(name)?.id : null) ?? null;
  const pairIn = (change: { user: string; role: string }): string =>
    `${policy.users.match(change.user)?.id} ${policy.roles.match(change.role)?.id}`;
  const assigned = new Map<string, Set<Id | null>>();
  for (const change of sent.filter((each) => each.op === "assignUser")) {
    const pair = pairIn(change);
    assigned.set(pair, (assigned.get(pair) ?? new Set<Id | null>()).add(unitIn(change.unit)));
  }

  function narrow(change: Change): Change[] {
    if (change.op !== "deassignUser") return [change];
    const user = policy.users.match(change.user);
    const role = policy.roles.match(change.role);
    if (!user || !role) return [change];
    const alsoAssigned = assigned.get(pairIn(change)) ?? new Set<Id | null>();
    const held = policy.assignmentsOf(user.id, role.id).map(({ unit }) => unit);
    const units = change.unit === undefined ? [...held, ...alsoAssigned] : [unitIn(change.unit)];
    if (change.unit === undefined)
      narrowed.notices.add("A removal that names no unit applies only within your units.");
    return [...new Set(units)].filter(manages).map((unit) => {
      // Where the list also assigns it, the net effect is what is judged.
      if (alsoAssigned.has(unit)) return { ...change, unit: policy.units.refOrNull(unit)?.name };
      const removal = removalKeepingRestriction(policy, { user: user.id, role: role.id, unit }, at);
      if (removal.op === "assignUser")
        narrowed.notices.add(
          "An assignment with a restriction is ended, not deleted, so that the restriction stays. To give the role again, set a new period.",
        );
      return removal;
    });
  }
  for (const [position, change] of sent.entries()) {
    for (const each of narrow(change)) {
      narrowed.changes.push(each);
      narrowed.positions.push(position);
    }
  }
  return narrowed;
}

/** The outcome, less whatever tells of an assignment outside the actor's units. */
function withinView(acting: Acting, outcome: Outcome): Outcome {
  const reads = unitTest(acting, "rolebook:read-unit");
  const isInView = ({ members }: Outcome["made"][number]): boolean =>
    [...members.values()].every((held) => [...held].every(({ unit }) => reads(unit)));
  const hidden = new Set<string>();
  const problems = outcome.problems.filter(({ violation }) => {
    if (!violation || violation.held.every(({ units }) => units.every((u) => reads(u && u.id))))
      return true;
    hidden.add(
      `${quote(violation.user.name)} would break a separation-of-duty rule, together with access that is not managed in your units. Ask an administrator.`,
    );
    return false;
  });
  return {
    ...outcome,
    effects: outcome.effects.filter(({ kind }) => kind === "assignment"),
    made: outcome.made.filter(isInView),
    ended: outcome.ended.filter(isInView),
    problems: [...problems, ...[...hidden].map((message): Problem => ({ code: "rule", message }))],
  };
}

export interface Judged {
  /** What is applied, or stored in a proposal. */
  readonly changes: readonly Change[];
  readonly outcome: Outcome;
  /** As much of the outcome as the actor may be told. */
  readonly shown: Outcome;
}

/** Refuses whatever a unit administrator may not do. Broken rules are returned as `problems`. */
export function judgeUnitChanges(acting: Acting, sent: readonly Change[], author: Author): Judged {
  const authority = authorityOf(acting);
  const objections = sent.flatMap((change, position) =>
    forbidden(objectionToChange(authority, change), position),
  );
  if (objections.length > 0) throw new Refusal(objections);

  const { changes, positions, notices } = narrowRemovals(authority, sent);
  let outcome: Outcome;
  try {
    outcome = simulateChanges(acting.policy, changes, author, acting.at);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    throw new Refusal(
      error.problems.map((problem) => ({ ...problem, change: positions[problem.change ?? -1] })),
    );
  }
  const beyond = beyondUnitAuthority(acting, outcome);
  if (beyond.length > 0) throw new Refusal(beyond);
  return { changes, outcome, shown: { ...withinView(acting, outcome), notices: [...notices] } };
}
