// A search evaluates each candidate as a single request, so the two can't disagree.
import { yieldingToEventLoop } from "@/lib/base/event-loop";
import { allowedUnits } from "@/lib/engine/decisions/allowed-units";
import { assigneesOf, holdingsOf } from "@/lib/engine/decisions/hierarchy";
import { resolveTransaction } from "@/lib/engine/decisions/resolve";
import { byCodeUnit, isReserved } from "@/lib/engine/model/names";
import { unitsWithin } from "@/lib/engine/state/unit-tree";
import { evaluate } from "./evaluate";
import { evaluateMany } from "./evaluate-many";
import type { KeyCaller } from "./key-caller";
import { unitOf } from "./request";
import type { Evaluation } from "./request";

export interface PageRequest {
  /**
   * The last name on the previous page. An offset would skip someone if the policy changed between
   * pages.
   */
  readonly after: string | null;
  readonly limit: number;
}

export interface SearchResults {
  readonly names: readonly string[];
  readonly hasMore: boolean;
}

async function allowedAmong(
  caller: KeyCaller,
  candidates: Iterable<string>,
  { after, limit }: PageRequest,
  toRequest: (name: string) => Evaluation,
): Promise<SearchResults> {
  const untried = [...candidates].filter((name) => after === null || name > after).sort(byCodeUnit);
  const names: string[] = [];
  let position = 0;
  for await (const results of evaluateMany(caller, untried.map(toRequest))) {
    const tried = untried.slice(position, (position += results.length));
    names.push(...tried.filter((_name, i) => results[i]?.decision.allowed));
    if (names.length > limit) break;
  }
  return { names: names.slice(0, limit), hasMore: names.length > limit };
}

export function searchSubjects(
  caller: KeyCaller,
  request: Omit<Evaluation, "subject"> & { subject: { type: string } },
  pageRequest: PageRequest,
): Promise<SearchResults> {
  const { policy } = caller;
  const { subject, action, resource, context } = request;
  const transaction =
    resolveTransaction(policy, action.name, resource.type, resource.id)?.transaction.id ?? 0;
  const holders = [
    ...assigneesOf(policy, policy.allocationsByTransaction.of(transaction).keys()),
  ].map((id) => policy.users.get(id).name);
  return allowedAmong(caller, holders, pageRequest, (id) => ({
    subject: { type: subject.type, id },
    action,
    resource,
    context,
  }));
}

/**
 * Searches only the records that some transaction binds as "type:id", since Rolebook knows no
 * others. They are evaluated with no property but the unit.
 */
export async function searchResources(
  caller: KeyCaller,
  {
    subject,
    action,
    resource,
    context,
  }: Omit<Evaluation, "resource"> & { resource: Omit<Evaluation["resource"], "id"> },
  pageRequest: PageRequest,
): Promise<SearchResults> {
  const { type } = resource;
  const properties = { unit: unitOf(resource) };
  const prefix = `${type}:`;
  const ids = new Set<string>();
  // A type that contains a colon could be mistaken for a type and the start of an id.
  for await (const { name, access } of yieldingToEventLoop(
    type.includes(":") ? [] : caller.policy.transactions.all(),
  )) {
    if (isReserved(name)) continue;
    for (const { object } of access)
      if (object.startsWith(prefix) && object !== prefix) ids.add(object.slice(prefix.length));
  }
  return allowedAmong(caller, ids, pageRequest, (id) => ({
    subject,
    action,
    resource: { type, id, properties },
    context,
  }));
}

export function searchActions(
  caller: KeyCaller,
  { subject, resource, context }: Omit<Evaluation, "action">,
  pageRequest: PageRequest,
): Promise<SearchResults> {
  const { policy } = caller;
  const assignments = policy.assignmentsOf(policy.users.named(subject.id)?.id ?? 0);
  const actions = [...new Set(assignments.map(({ role }) => role))].flatMap((role) =>
    [...holdingsOf(policy, role).keys()].map((id) => policy.transactions.get(id).action),
  );
  return allowedAmong(caller, new Set(actions), pageRequest, (name) => ({
    subject,
    action: { name },
    resource,
    context,
  }));
}

/** Where the request would be allowed. Any unit that it names itself is ignored. */
export async function searchUnits(
  caller: KeyCaller,
  request: Evaluation,
): Promise<{ everywhere: boolean; units: string[] }> {
  const { policy } = caller;
  const [evaluated] = await evaluate(caller, [request]);
  const { user, resolved, question } = evaluated ?? {};
  if (!user || !resolved || !question) return { everywhere: false, units: [] };
  const { everywhere, tops } = allowedUnits(policy, user, resolved.transaction, question);
  const units = [...unitsWithin(policy, tops)].map((id) => policy.units.get(id).name);
  return { everywhere, units: units.sort(byCodeUnit) };
}
