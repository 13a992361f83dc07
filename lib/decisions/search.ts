// Both searches put each candidate through the same evaluation as a single request, so they can't disagree with it.
import type { KeyCaller } from "../applications/caller";
import { assigneesOf, holdingsOf } from "../engine/hierarchy";
import { byCodeUnit } from "../engine/names";
import { resolveTransaction } from "../engine/resolve";
import { evaluate } from "./evaluate";
import type { Evaluation } from "./request";

export interface Wanted {
  /** The last name on the previous page. A position would skip someone when the policy changes in between. */
  readonly after: string | null;
  readonly limit: number;
}

export interface Found {
  readonly names: readonly string[];
  readonly hasMore: boolean;
}

const TRIED_AT_A_TIME = 2000;

async function allowedAmong(
  caller: KeyCaller,
  candidates: Iterable<string>,
  { after, limit }: Wanted,
  toRequest: (name: string) => Evaluation,
): Promise<Found> {
  const untried = [...candidates].filter((name) => after === null || name > after).sort(byCodeUnit);
  const names: string[] = [];
  while (untried.length > 0 && names.length <= limit) {
    const tried = untried.splice(0, TRIED_AT_A_TIME);
    const results = await evaluate(caller, tried.map(toRequest));
    names.push(...tried.filter((_name, i) => results[i]?.decision.allowed));
  }
  return { names: names.slice(0, limit), hasMore: names.length > limit };
}

export function searchSubjects(
  caller: KeyCaller,
  request: Omit<Evaluation, "subject"> & { subject: { type: string } },
  wanted: Wanted,
): Promise<Found> {
  const { policy } = caller;
  const { subject, action, resource, context } = request;
  const transaction = resolveTransaction(policy, action.name, resource.type, resource.id)?.transaction.id ?? 0;
  const holders = [...assigneesOf(policy, policy.allocationsByTransaction.of(transaction).keys())].map(
    (id) => policy.users.get(id).name,
  );
  return allowedAmong(caller, holders, wanted, (id) => ({
    subject: { type: subject.type, id },
    action,
    resource,
    context,
  }));
}

export function searchActions(
  caller: KeyCaller,
  { subject, resource, context }: Omit<Evaluation, "action">,
  wanted: Wanted,
): Promise<Found> {
  const { policy } = caller;
  const roles = [...policy.assignmentsByUser.of(policy.users.named(subject.id)?.id ?? 0).keys()];
  const actions = roles.flatMap((role) =>
    [...holdingsOf(policy, role).keys()].map((id) => policy.transactions.get(id).action),
  );
  return allowedAmong(caller, new Set(actions), wanted, (name) => ({ subject, action: { name }, resource, context }));
}
