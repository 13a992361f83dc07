// "Which role lets me do this?"
import { and, eq } from "drizzle-orm";
import { accessRequests } from "@/db/schema/approvals";
import { inSlices } from "@/lib/base/event-loop";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { denialInWords } from "@/lib/engine/decisions/explain";
import {
  allocationsThrough,
  countHoldings,
  holdingsOf,
  includingRoles,
} from "@/lib/engine/decisions/hierarchy";
import { ANY_UNIT } from "@/lib/engine/decisions/limits";
import { authorizedRoles, checkSession } from "@/lib/engine/decisions/session";
import { isUnlimited } from "@/lib/engine/facts/defaults";
import { foldCase, toNameKey } from "@/lib/engine/model/names";
import { sortInSteps } from "@/lib/engine/model/steps";
import type { Steps } from "@/lib/engine/model/steps";
import type { Id, Ref, Role, Transaction } from "@/lib/engine/model/types";
import { liftedRestrictions } from "@/lib/engine/validation/lifted-restrictions";
import { filterInSlices, pageOf, searchFor, toId } from "@/lib/features/views/paging";
import type { Page, Query } from "@/lib/features/views/paging";
import { fold, MAX_FOLDED_IN_ROW, ownAmong, refsOf, truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";
import { authorize } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";

const MAX_MATCHES = 8;
const OFFERS_PER_PAGE = 5;

export interface RoleOffer {
  readonly role: Ref;
  readonly description: string | null;
  /** How many transactions the role allows in all. */
  readonly size: number;
  /** Those besides the wanted one. */
  readonly others: Truncated<Ref>;
  /** The role allows the transaction only on some objects, modes or records. */
  readonly isNarrowed: boolean;
  readonly isRequested: boolean;
  /** Why the role would be refused or of no use, if it were held everywhere from now on. */
  readonly obstacles: readonly string[];
  /** False if an obstacle stands at every unit. */
  readonly mayAsk: boolean;
}

export interface WhichRole {
  readonly matches: Truncated<Ref>;
  readonly transaction: Ref;
  readonly description: string | null;
  /** The caller's roles that allow it already. */
  readonly allowedAs: readonly Ref[];
  /** Whether one of those allows all of it, everywhere. No role is offered then. */
  readonly isAllowedInFull: boolean;
  readonly offers: Page<RoleOffer>;
}

/** The closest first: the name itself, then the shortest names that match, then descriptions. */
async function transactionsFor({ policy }: Caller, words: string): Promise<Transaction[]> {
  const matches = searchFor(words);
  const typed = toNameKey(words);
  const found = await filterInSlices(
    ownAmong(policy.transactions.sorted()),
    ({ name, description, access }) =>
      matches(name, description, ...access.map(({ object }) => object)),
  );
  const inName = new Set(await filterInSlices(found, ({ name }) => matches(name)));
  const distanceOf = (each: Transaction): number =>
    each.name === words.trim() ? -1 : foldCase(each.name) === typed ? 0 : each.name.length;
  return inSlices(
    sortInSteps(
      found,
      (a, b) => Number(inName.has(b)) - Number(inName.has(a)) || distanceOf(a) - distanceOf(b),
    ),
  );
}

/** The roles that hold the transaction and that the caller does not hold, smallest first. */
function* candidatesFor(
  { policy, user, at }: Caller,
  transaction: Id,
): Steps<{ role: Role; size: number }[]> {
  const held = authorizedRoles(policy, user, at);
  const holders = includingRoles(policy, policy.allocationsByTransaction.of(transaction).keys());
  const candidates: { role: Role; size: number }[] = [];
  for (const role of policy.roles.sortedAmong(holders)) {
    if (!held.has(role.id)) candidates.push({ role, size: countHoldings(policy, role.id) });
    yield;
  }
  return candidates.sort((a, b) => a.size - b.size);
}

function obstaclesTo(
  { policy, user, at }: Caller,
  role: Role,
): Pick<RoleOffer, "obstacles" | "mayAsk"> {
  const change = { op: "assignUser", user: user.name, role: role.name, unit: null } as const;
  const outcome = simulateChanges(
    policy.provisional(),
    [{ ...change, from: null, until: null }],
    { name: "" },
    at,
  );
  const problems = [...liftedRestrictions(outcome, "same-role"), ...outcome.problems];
  const denial = problems.length === 0 && checkSession(outcome.after, user, [role.id], at);
  if (denial)
    return { obstacles: [`You could not activate it. ${denialInWords(denial)}`], mayAsk: false };
  const obstacles = problems.map(({ message, violation }) => {
    if (!violation) return message;
    const where = violation.scope === "same-unit" ? " at the same unit" : "";
    const members = violation.held.map(({ member }) => member.name).join(", ");
    return `The rule "${violation.rule.name}" would refuse it. Nobody may hold more than ${violation.atMost} of these${where}: ${members}.`;
  });
  const mayAsk = problems.every(({ violation }) =>
    violation ? violation.scope === "same-unit" : policy.hasUnits,
  );
  return { obstacles, mayAsk };
}

/**
 * `want` has the words that were typed, and `do` the id of a transaction, if one was chosen. Null
 * if they name none.
 */
export async function whichRole(caller: Caller, query: Query): Promise<WhichRole | null> {
  const { store, policy, actor, user, at } = caller;
  authorize(policy, actor, "rolebook:request", at, { executed: [] });
  const found = query.want?.trim() ? await transactionsFor(caller, query.want) : [];
  const transaction = found.find(({ id }) => id === toId(query.do)) ?? found[0];
  if (!transaction) return null;

  const { id } = transaction;
  const grants = accessOf(policy, user, at, { unit: ANY_UNIT, transaction: id }).get(id) ?? [];
  const isAllowedInFull = grants.some(
    ({ assignment, allocation }) =>
      assignment.unit === null && isUnlimited("allocation", allocation),
  );
  const candidates = isAllowedInFull ? [] : await inSlices(candidatesFor(caller, id));
  const requested = await store.db
    .select({ role: accessRequests.role })
    .from(accessRequests)
    .where(and(eq(accessRequests.user, user.id), eq(accessRequests.state, "waiting")));
  function offerOf({ role, size }: { role: Role; size: number }): RoleOffer {
    const others = new Set(holdingsOf(policy, role.id).keys());
    others.delete(id);
    const sorted = policy.transactions.sortedAmong(others);
    return {
      role: policy.roles.ref(role.id),
      description: role.description,
      size,
      others: fold(
        sorted.map((other) => policy.transactions.ref(other.id)),
        3,
        MAX_FOLDED_IN_ROW,
      ),
      isNarrowed: !allocationsThrough(policy, role.id, id).some((allocation) =>
        isUnlimited("allocation", allocation),
      ),
      isRequested: requested.some((request) => request.role === role.id),
      ...obstaclesTo(caller, role),
    };
  }
  return {
    matches: truncate(
      found.map((each) => policy.transactions.ref(each.id)),
      MAX_MATCHES,
    ),
    transaction: policy.transactions.ref(id),
    description: transaction.description,
    allowedAs: refsOf(policy, "role", new Set(grants.map(({ assignment }) => assignment.role))),
    isAllowedInFull,
    offers: pageOf(candidates, query.offers, offerOf, OFFERS_PER_PAGE),
  };
}
