import type { AssignmentKey } from "../facts/keys";
import type { PathFor } from "../facts/kinds";
import { accountFor } from "../model/exhaustive";
import { hasLeft } from "../model/types";
import type { FactKind, Id, Instant, Rule } from "../model/types";
import type { PackedFacts } from "../state/decision-index";
import type { Policy } from "../state/policy";
import { checkLimits, checkRecord, checkSeparation } from "./conditions";
import { DENIALS, HAS_LEFT } from "./decision";
import type { Decision, Denial, Grant, Question } from "./decision";
import { grantsThrough } from "./grants";
import * as packed from "./packed-facts";
import type { Row } from "./packed-facts";
import { barredMembers } from "./separation";

// Assignments are accounted for in limits.ts, and rules and exceptions in separation.ts. `accessOf`
// must agree.
accountFor<PathFor<Exclude<FactKind, "assignment" | "rule" | "exception">>>({
  "user.name": "packUser, and own records in checkLimits",
  "user.email": "own records in checkLimits",
  "user.enabled": "packUser",
  "user.leavesAt": "packUser flags it, and it is then read from the user",
  "user.service": "a service account is decided like a person",
  "role.owner": "gives none of the role's access: see withImpliedRoles",
  "role.delegable": "says who may assign the role, and gives none of its access",
  "unit.name": "packUnit",
  "unit.parent": "packUnit",
  "transaction.action": "resolveTransaction, before the decision",
  "transaction.access": "checkLimits",
  "allocation.access": "checkLimits",
  "allocation.onlyOwn": "checkLimits",
});

const deny = (code: Denial["code"]): Decision => ({ allowed: false, denial: { code } });

const NOT_ALLOCATED: Denial = { code: "not-allocated" };
const OUTSIDE_UNIT: Denial = { code: "outside-unit" };
const NO_RULES: readonly Rule[] = [];

function furthest(a: Denial, b: Denial): Denial {
  return DENIALS.indexOf(b.code) > DENIALS.indexOf(a.code) ? b : a;
}

/** An allow through one assignment. Most callers never ask by which allocation, so that waits. */
class Allow {
  readonly allowed = true;
  readonly monitored = NO_RULES;
  readonly #policy: Policy;

  constructor(
    policy: Policy,
    private readonly key: AssignmentKey,
    private readonly transaction: Id,
    private readonly active: readonly Id[] | undefined,
  ) {
    this.#policy = policy;
  }

  get grants(): Grant[] {
    const assignment = this.#policy.findAssignment(this.key);
    return assignment ? grantsThrough(this.#policy, assignment, this.transaction, this.active) : [];
  }

  get grant(): Grant {
    const [first] = this.grants;
    if (!first) throw new Error("An allow has no path to its transaction.");
    return first;
  }
}

/** Rule 2: of the roles named, those that a current assignment authorizes, at any unit. */
function authorizedAmong(policy: Policy, user: Row, names: readonly string[], at: Instant): Row[] {
  const { users, roles } = policy.decisionIndex.facts;
  const authorized: Row[] = [];
  roles.trim();
  for (const name of names) {
    const role = roles.find(name) ?? packed.packRole(policy, name);
    if (role === undefined) continue;
    const end = packed.endOf(users, user);
    for (let held = packed.firstIn(user); held < end; held += packed.ASSIGNMENT_CELLS) {
      if (packed.runsAt(users, held, at) && packed.lists(roles, role, packed.roleOf(users, held))) {
        authorized.push(role);
        break;
      }
    }
  }
  return authorized;
}

/** Rule 3: whether the assigned role holds the transaction, through an active role if any is named. */
function leadsTo(
  { roles, transactions }: PackedFacts,
  assigned: Id,
  transaction: Row,
  active: readonly Row[] | undefined,
): boolean {
  if (!active) return packed.lists(transactions, transaction, assigned);
  for (const role of active) {
    if (!packed.lists(roles, role, assigned)) continue;
    if (packed.lists(transactions, transaction, packed.idOf(roles, role))) return true;
  }
  return false;
}

function isWithin(policy: Policy, name: unknown, heldAt: Id): boolean {
  if (typeof name !== "string") return false;
  const { units } = policy.decisionIndex.facts;
  const unit = units.find(name) ?? packed.packUnit(policy, name);
  return unit !== undefined && packed.lists(units, unit, heldAt);
}

/** The evaluator. Every decision is made here: for applications, the console and `rolebook/engine`. */
export function decide(policy: Policy, question: Question): Decision {
  const { facts } = policy.decisionIndex;
  const { users, roles, transactions } = facts;
  const { at } = question;
  users.trim();
  transactions.trim();
  const user = users.find(question.user) ?? packed.packUser(policy, question.user);
  if (user === undefined) return deny("unknown-user");
  const transaction =
    transactions.find(question.transaction) ?? packed.packTransaction(policy, question.transaction);
  if (transaction === undefined) return deny("unknown-transaction");

  let flags = packed.flagsOf(users, user) | packed.flagsOf(transactions, transaction);
  if (flags & packed.DISABLED) return deny("user-disabled");
  if (flags & packed.LEAVES && hasLeft(policy.users.get(packed.idOf(users, user)), at))
    return { allowed: false, denial: HAS_LEFT };
  if (question.roles?.length === 0) return deny("no-active-role");
  const active = question.roles && authorizedAmong(policy, user, question.roles, at);
  if (active?.length === 0) return deny("role-not-authorized");
  if (active) for (const role of active) flags |= packed.flagsOf(roles, role);
  const namesPart = question.object !== undefined || question.mode !== undefined;
  const isConditional = flags & (packed.CONDITIONAL | (namesPart ? packed.BINDS_OBJECTS : 0));

  let denial: Denial | undefined;
  const end = packed.endOf(users, user);
  for (let held = packed.firstIn(user); held < end; held += packed.ASSIGNMENT_CELLS) {
    if (!packed.runsAt(users, held, at)) continue;
    denial ??= NOT_ALLOCATED;
    const role = packed.roleOf(users, held);
    if (!leadsTo(facts, role, transaction, active)) continue;
    const unit = packed.unitOf(users, held);
    if (unit !== null && !isWithin(policy, question.unit, unit)) {
      if (denial === NOT_ALLOCATED) denial = OUTSIDE_UNIT;
      continue;
    }
    const key = { user: packed.idOf(users, user), role, unit };
    const activeIds = active?.map((row) => packed.idOf(roles, row));
    const allow = new Allow(policy, key, packed.idOf(transactions, transaction), activeIds);
    if (!isConditional && !packed.hasRestriction(users, held)) return allow;

    const person = policy.users.get(key.user);
    const barred = barredMembers(policy, person, at);
    for (const grant of allow.grants) {
      const failed =
        checkLimits(
          grant,
          person,
          policy.transactions.get(grant.allocation.transaction),
          question,
        ) ?? checkSeparation(policy, grant, activeIds, barred, at);
      if (!failed) return checkRecord(policy, grant, activeIds, question);
      denial = furthest(denial, failed);
    }
  }
  return denial ? { allowed: false, denial } : deny("no-active-role");
}
