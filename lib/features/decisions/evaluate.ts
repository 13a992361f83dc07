import { and } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { executions } from "@/db/schema/applications";
import { decide } from "@/lib/engine/decisions/decide";
import type { Decision, Denial, Question } from "@/lib/engine/decisions/decision";
import { resolveTransaction } from "@/lib/engine/decisions/resolve";
import type { Resolved } from "@/lib/engine/decisions/resolve";
import type { Id, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import type { KeyCaller } from "./key-caller";
import { isUserType, recordKey, unitOf } from "./request";
import type { Evaluation } from "./request";
import { findSessions } from "./sessions";
import type { Session } from "./sessions";

/** A request, with its names looked up in the policy. */
interface ResolvedRequest {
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

function resolveRequest(
  policy: Policy,
  request: Evaluation,
  previous?: ResolvedRequest,
): ResolvedRequest {
  const { subject, action, resource } = request;
  // A search repeats one action and resource for thousands of users, so they are looked up once.
  const alike =
    previous?.request.resource === resource && previous.request.action === action
      ? previous
      : undefined;
  return {
    request,
    user: isUserType(subject.type) ? policy.users.named(subject.id) : undefined,
    resolved: alike
      ? alike.resolved
      : resolveTransaction(policy, action.name, resource.type, resource.id),
    record: alike ? alike.record : recordKey(resource),
  };
}

function isPerRecord(policy: Policy, transaction: Id): boolean {
  for (const { kind } of policy.rulesByMember.of(transaction).values())
    if (kind === "per-record") return true;
  return false;
}

/** The names of the executed transactions, keyed by "record user". */
export async function executedOn(
  db: Queries,
  policy: Policy,
  records: readonly string[],
  users: readonly Id[],
): Promise<Map<string, string[]>> {
  const executed = new Map<string, string[]>();
  if (records.length === 0) return executed;
  const rows = await db
    .select({
      record: executions.record,
      user: executions.user,
      transaction: executions.transaction,
    })
    .from(executions)
    .where(
      and(
        among(executions.record, [...new Set(records)]),
        among(executions.user, [...new Set(users)]),
      ),
    );
  for (const { record, user, transaction } of rows) {
    const name = policy.transactions.find(transaction)?.name;
    if (name !== undefined)
      executed.set(`${record} ${user}`, [...(executed.get(`${record} ${user}`) ?? []), name]);
  }
  return executed;
}

function decideRequest(
  { policy, at, key }: KeyCaller,
  resolvedRequest: ResolvedRequest,
  sessions: ReadonlyMap<string, Session>,
  history: ReadonlyMap<string, string[]>,
): Evaluated {
  const { request, user, resolved, record } = resolvedRequest;
  const sessionId = request.context?.session;
  const session = sessionId === undefined ? undefined : sessions.get(sessionId);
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
  if (sessionId !== undefined && !roles) return deny("unknown-session");
  if (!roles && key.requiresSessions) return deny("session-required");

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
        : {
            executed: history.get(`${record} ${user.id}`) ?? [],
            properties: request.resource.properties ?? undefined,
          },
  };
  return { request, user, resolved, record, roles, question, decision: decide(policy, question) };
}

const NOTHING: ReadonlyMap<string, never> = new Map<string, never>();

/**
 * Every request is decided here. The database is read only for sessions and for `per-record` rules.
 */
export function evaluate(
  caller: KeyCaller,
  requests: readonly Evaluation[],
  db: Queries = caller.store.db,
): Evaluated[] | Promise<Evaluated[]> {
  const { policy } = caller;
  const all: ResolvedRequest[] = [];
  for (const request of requests) all.push(resolveRequest(policy, request, all.at(-1)));
  const perRecord = all.filter(
    ({ resolved }) => resolved && isPerRecord(policy, resolved.transaction.id),
  );
  const sessionIds = requests.flatMap(({ context }) => context?.session ?? []);
  if (perRecord.length + sessionIds.length === 0)
    return all.map((resolvedRequest) => decideRequest(caller, resolvedRequest, NOTHING, NOTHING));
  return findSessions(db, sessionIds).then(async (sessions) => {
    const history = await executedOn(
      db,
      policy,
      perRecord.flatMap(({ record }) => record ?? []),
      perRecord.flatMap(({ user }) => user?.id ?? []),
    );
    return all.map((resolvedRequest) => decideRequest(caller, resolvedRequest, sessions, history));
  });
}
