import { hashToken } from "@/lib/base/tokens";
import { decide } from "@/lib/engine/decisions/decide";
import type { Decision, Denial, Question } from "@/lib/engine/decisions/decision";
import { resolveTransaction } from "@/lib/engine/decisions/resolve";
import type { Resolved } from "@/lib/engine/decisions/resolve";
import type { Id, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import type { KeyCaller } from "./key-caller";
import { historyKey, isWanted, readLiveState } from "./live-state";
import type { LiveState, Wanted } from "./live-state";
import { isUserType, recordKey, unitOf } from "./request";
import type { Evaluation } from "./request";

/** A request, with its names looked up in one version of the policy. */
export interface ResolvedRequest extends Wanted {
  readonly request: Evaluation;
  readonly user: User | undefined;
  readonly resolved: Resolved | undefined;
  readonly record: string | undefined;
}

export interface Evaluated extends ResolvedRequest {
  readonly roles: readonly Id[] | undefined;
  /** Absent where the request was denied before it reached the engine. */
  readonly question?: Question;
  readonly decision: Decision;
}

function isPerRecord(policy: Policy, transaction: Id): boolean {
  for (const { kind } of policy.rulesByMember.of(transaction).values())
    if (kind === "per-record") return true;
  return false;
}

export function resolveRequest(
  policy: Policy,
  request: Evaluation,
  previous?: ResolvedRequest,
): ResolvedRequest {
  const { subject, action, resource, context } = request;
  // A search repeats one action and resource for thousands of users, so they are looked up once.
  const alike =
    previous?.request.resource === resource && previous.request.action === action
      ? previous
      : undefined;
  const user = isUserType(subject.type) ? policy.users.named(subject.id) : undefined;
  const resolved = alike
    ? alike.resolved
    : resolveTransaction(policy, action.name, resource.type, resource.id);
  const record = alike ? alike.record : recordKey(resource);
  const hasHistory = user && record && resolved && isPerRecord(policy, resolved.transaction.id);
  return {
    request,
    user,
    resolved,
    record,
    sessionHash: context?.session === undefined ? undefined : hashToken(context.session),
    history: hasHistory ? { record, user: user.id } : undefined,
  };
}

/** Every request is decided here. `state` must hold what the request wants, if it wants anything. */
export function decideRequest(
  { policy, at, key }: KeyCaller,
  resolvedRequest: ResolvedRequest,
  state: LiveState | undefined,
): Evaluated {
  if (!state && isWanted(resolvedRequest)) throw new Error("A session or a history was not read.");
  const { request, user, resolved, record, sessionHash, history } = resolvedRequest;
  const session = sessionHash === undefined ? undefined : state?.sessions.get(sessionHash);
  const roles = session?.user === user?.id ? session?.activeRoles : undefined;
  const deny = (code: Denial["code"]): Evaluated => ({
    request,
    user,
    resolved,
    record,
    roles,
    decision: { allowed: false, denial: { code } },
  });
  if (!user) return deny("unknown-user");
  if (!resolved) return deny("unknown-transaction");
  if (sessionHash !== undefined && !roles) return deny("unknown-session");
  if (!roles && key.requiresSessions) return deny("session-required");

  const done = history && state?.executed.get(historyKey(history.record, history.user));
  const executed = done?.flatMap((id) => policy.transactions.find(id)?.name ?? []) ?? [];
  const question: Question = {
    user: user.name,
    transaction: resolved.transaction.name,
    at,
    unit: unitOf(request.resource),
    roles: roles?.flatMap((role) => policy.roles.find(role)?.name ?? []),
    object: resolved.object,
    mode: request.action.properties?.mode,
    record:
      record === undefined
        ? undefined
        : { executed, properties: request.resource.properties ?? undefined },
  };
  return { request, user, resolved, record, roles, question, decision: decide(policy, question) };
}

/** The database is read only for sessions and for `per-record` rules. */
export function evaluate(
  caller: KeyCaller,
  requests: readonly Evaluation[],
): Evaluated[] | Promise<Evaluated[]> {
  const all: ResolvedRequest[] = [];
  for (const request of requests) all.push(resolveRequest(caller.policy, request, all.at(-1)));
  const decideAll = (state?: LiveState): Evaluated[] =>
    all.map((each) => decideRequest(caller, each, state));
  return all.some(isWanted) ? readLiveState(caller.store.db, all).then(decideAll) : decideAll();
}
