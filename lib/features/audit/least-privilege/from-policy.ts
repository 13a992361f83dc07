// Findings that need only the policy.
import { assigneesOf, holdingsOf, includedRoles } from "@/lib/engine/decisions/hierarchy";
import { loosens } from "@/lib/engine/facts/comparing";
import type { LimitPurpose } from "@/lib/engine/facts/description";
import type { FieldFor } from "@/lib/engine/facts/kinds";
import type { Change } from "@/lib/engine/model/changes";
import { accountFor } from "@/lib/engine/model/exhaustive";
import type { Assignment, Instant, Role, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { reaches } from "@/lib/engine/state/unit-tree";
import { extentOf } from "@/lib/features/authoring/matrix/axes";
import { liveAssignments } from "@/lib/features/policy/users";
import { ownAmong } from "@/lib/features/views/refs";
import { heldRole, removalOf, sameTermsFor } from "./finding";
import type { Finding } from "./finding";

export interface PolicyContext {
  readonly policy: Policy;
  readonly at: Instant;
  readonly users: readonly User[];
}

const ownRoles = (policy: Policy): readonly Role[] => ownAmong(policy.roles.sorted());

export function* selfGranted(context: PolicyContext): Generator<Finding> {
  const { policy } = context;
  const evidence = ["They made or widened this link themselves. Its history says when."];
  for (const user of context.users) {
    const who = policy.users.ref(user.id);
    const assignments = liveAssignments(context, user);
    for (const assignment of assignments.filter(({ selfGrantedBy }) =>
      selfGrantedBy.includes(user.id),
    )) {
      yield {
        what: [who, " gave themselves ", ...heldRole(policy, assignment)],
        unit: assignment.unit,
        evidence,
        changes: [removalOf(policy, assignment)],
      };
    }
    for (const role of [
      ...new Set(assignments.flatMap((held) => [...includedRoles(policy, held.role)])),
    ].map((id) => policy.roles.ref(id))) {
      for (const { junior: id, selfGrantedBy } of policy.juniors.of(role.id).values()) {
        if (!selfGrantedBy.includes(user.id)) continue;
        const junior = policy.roles.ref(id);
        yield {
          what: [who, " made their own role ", role, " inherit ", junior],
          evidence,
          changes: [{ op: "deleteInheritance", senior: role.name, junior: junior.name }],
        };
      }
      for (const { transaction: id, selfGrantedBy } of policy.allocationsByRole
        .of(role.id)
        .values()) {
        if (!selfGrantedBy.includes(user.id)) continue;
        const transaction = policy.transactions.ref(id);
        yield {
          what: [who, " gave ", transaction, " to their own role ", role],
          evidence,
          changes: [
            { op: "deallocateTransaction", role: role.name, transaction: transaction.name },
          ],
        };
      }
    }
  }
}

/** Whether `wider` gives everything that `other` gives, at all its units and for at least as long. */
function covers({ policy, at }: PolicyContext, wider: Assignment, other: Assignment): boolean {
  if (wider === other || !includedRoles(policy, wider.role).has(other.role)) return false;
  if (!reaches(policy, wider.unit, other.unit)) return false;
  // The past does not count, and nor does withholding what the other's role lacks anyway.
  const holdings = holdingsOf(policy, other.role);
  const before = {
    ...wider,
    unit: other.unit,
    except: wider.except.filter((id) => holdings.has(id)),
  };
  const after = { ...other, from: Math.max(other.from ?? at, at) };
  return !loosens({ kind: "assignment", before, after }, policy);
}

export function* redundantLinks(context: PolicyContext): Generator<Finding> {
  const { policy } = context;
  for (const { id, name } of ownRoles(policy)) {
    const juniors = [...policy.juniors.of(id).keys()];
    for (const junior of juniors.map((each) => policy.roles.ref(each))) {
      const through = juniors.find(
        (other) => other !== junior.id && includedRoles(policy, other).has(junior.id),
      );
      if (through === undefined) continue;
      yield {
        what: [policy.roles.ref(id), " need not inherit ", junior, " directly"],
        evidence: ["It inherits it through ", policy.roles.ref(through), " too."],
        changes: [{ op: "deleteInheritance", senior: name, junior: junior.name }],
      };
    }
  }
  for (const user of context.users) {
    const assignments = liveAssignments(context, user);
    for (const assignment of assignments) {
      const wider = assignments.find((other) => covers(context, other, assignment));
      if (!wider) continue;
      yield {
        what: [
          policy.users.ref(user.id),
          " need not be assigned to ",
          ...heldRole(policy, assignment),
        ],
        unit: assignment.unit,
        evidence: [
          ...heldRole(policy, wider),
          ...(wider.unit === null && assignment.unit !== null ? [", held everywhere,"] : []),
          " gives them all of it, for at least as long.",
        ],
        changes: [removalOf(policy, assignment)],
      };
    }
  }
}

/**
 * The changes that merge the duplicate into the other role. Null if a rule or a senior depends on
 * the duplicate, if only one of the two is delegable, or if one of its members already has the other
 * role at the same unit.
 */
function changesToMerge(policy: Policy, duplicate: Role, into: Role): Change[] | null {
  if (duplicate.delegable !== into.delegable) return null;
  const members = [...policy.assignmentsByRole.of(duplicate.id).values()];
  // Moving the members to a role outside the rule would free them from the rule.
  const isUnderRule = [...includedRoles(policy, duplicate.id)].some(
    (role) => policy.rulesByMember.of(role).size > 0,
  );
  const isEntangled = isUnderRule || policy.seniors.of(duplicate.id).size > 0;
  if (isEntangled || members.some((held) => policy.findAssignment({ ...held, role: into.id })))
    return null;
  return [
    { op: "deleteRole", role: duplicate.name },
    ...members.map((assignment) => sameTermsFor(policy, assignment, into.name)),
  ];
}

// No field of a role limits what it gives, so roles that hold the same transactions are the same.
accountFor<FieldFor<"role", LimitPurpose>>({});

export function* duplicateRoles({ policy }: PolicyContext): Generator<Finding> {
  const firstWith = new Map<string, Role>();
  for (const role of ownRoles(policy)) {
    const held = [...holdingsOf(policy, role.id).keys()].sort((a, b) => a - b);
    const content = held.map((id) => `${id} ${extentOf(policy, role.id, id)}`).join();
    const first = firstWith.get(content);
    if (!first) firstWith.set(content, role);
    if (!first || held.length === 0) continue;
    const [duplicate, into] = changesToMerge(policy, role, first) ? [role, first] : [first, role];
    yield {
      what: [policy.roles.ref(duplicate.id), " is the same as ", policy.roles.ref(into.id)],
      evidence: [
        "They hold the same transactions, to the same extent.",
        ...(duplicate.delegable === into.delegable
          ? []
          : [" Unit administrators may assign only one of them."]),
      ],
      changes: changesToMerge(policy, duplicate, into),
    };
  }
}

export function* emptyRoles({ policy }: PolicyContext): Generator<Finding> {
  for (const { id, name, delegable } of ownRoles(policy)) {
    const holdsNothing = holdingsOf(policy, id).size === 0;
    if (
      !holdsNothing &&
      (policy.assignmentsByRole.of(id).size > 0 || assigneesOf(policy, [id]).size > 0)
    )
      continue;
    const isOnOffer = delegable && !holdsNothing;
    yield {
      what: [policy.roles.ref(id), holdsNothing ? " allows nothing" : " has no holder"],
      evidence: [
        holdsNothing
          ? "It has no transaction, of its own or inherited."
          : "Nobody is assigned to it, or to a senior.",
        ...(isOnOffer ? [" Unit administrators may assign it."] : []),
      ],
      changes:
        isOnOffer || policy.rulesByMember.of(id).size > 0
          ? null
          : [{ op: "deleteRole", role: name }],
    };
  }
}
