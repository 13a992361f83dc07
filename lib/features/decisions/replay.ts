import { and, count, gt, isNotNull, isNull, notInArray, or, sql } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { decisions, executions } from "@/db/schema/applications";
import type { Outcome } from "@/lib/engine/changes/apply";
import { decide } from "@/lib/engine/decisions/decide";
import { DAY } from "@/lib/engine/model/instants";
import type { Id, Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";

export const REPLAY_DAYS = 7;
const MAX_QUESTIONS = 20_000;

/** One user's requests for one transaction, to which the draft would give the opposite answer. */
export interface ChangedDecision {
  readonly user: Id;
  readonly transaction: Id;
  readonly requests: number;
}

export interface Replay {
  /** False if nothing was logged in the period, so that an empty result proves nothing. */
  readonly hasHistory: boolean;
  readonly isPartial: boolean;
  readonly denied: readonly ChangedDecision[];
  readonly allowed: readonly ChangedDecision[];
}

type LoggedQuestion = Pick<
  typeof decisions.$inferSelect,
  "user" | "transaction" | "roles" | "unitName" | "object" | "mode" | "owns" | "allowed"
> & {
  readonly hasRecord: boolean;
  readonly executed: Id[];
  readonly requests: number;
};

/**
 * Each distinct question once, the commonest first. Records are distinguished only by what the user
 * had executed on them.
 */
function questionsOf(
  db: Queries,
  { before, after, affected, effects, at }: Outcome,
): Promise<LoggedQuestion[]> {
  // A renamed unit changes nobody's assignments, but applications that send the old name lose it.
  const renamed = effects.flatMap(({ kind, before: old, after: now }) =>
    kind === "unit" && old?.name !== now?.name ? [old?.name ?? [], now?.name ?? []].flat() : [],
  );
  const perRecord = [before, after].flatMap(({ rules }) =>
    rules.all().flatMap(({ kind, members }) => (kind === "per-record" ? members : [])),
  );
  const executed = sql<Id[]>`case when ${among(decisions.transaction, perRecord)} then array(
    select e.transaction_id from ${executions} e
    where e.record_key = decisions.record_key and e.user_id = decisions.user_id and e.at <= decisions.at order by 1) else '{}' end`;
  const { user, transaction, roles, unitName, object, mode, owns, allowed, reason } = decisions;
  const reachedTheEngine = and(
    isNotNull(transaction),
    or(isNull(reason), notInArray(reason, ["unknown-session", "session-required"])),
  );
  return db
    .select({
      user,
      transaction,
      roles,
      unitName,
      object,
      mode,
      owns,
      allowed,
      hasRecord: sql<boolean>`${decisions.record} is not null`,
      executed,
      requests: count(),
    })
    .from(decisions)
    .where(
      and(isRecent(at), or(among(user, [...affected]), among(unitName, renamed)), reachedTheEngine),
    )
    .groupBy(sql`1, 2, 3, 4, 5, 6, 7, 8, 9, 10`)
    .orderBy(sql`11 desc`)
    .limit(MAX_QUESTIONS + 1);
}

function isRecent(at: number): ReturnType<typeof gt> {
  return gt(decisions.at, new Date(at - REPLAY_DAYS * DAY));
}

function isAllowedBy(policy: Policy, question: LoggedQuestion, at: Instant): boolean {
  const { user, transaction, roles, unitName, object, mode, owns, hasRecord, executed } = question;
  const names = (kind: "roles" | "transactions", ids: readonly Id[]): string[] =>
    ids.flatMap((id) => policy[kind].find(id)?.name ?? []);
  const name = policy.users.find(user ?? 0)?.name ?? "";
  const properties = Object.fromEntries((owns ?? []).map((property) => [property, name]));
  return decide(policy, {
    at,
    user: name,
    transaction: policy.transactions.find(transaction ?? 0)?.name ?? "",
    roles: roles ? names("roles", roles) : undefined,
    // By name, as the application will go on sending it.
    unit: unitName ?? undefined,
    object: object ?? undefined,
    mode: mode ?? undefined,
    record: hasRecord ? { executed: names("transactions", executed), properties } : undefined,
  }).allowed;
}

/**
 * Replays recent requests against the live policy and the draft, and returns those whose answer
 * changes because of the draft.
 */
export async function replayDecisions(db: Queries, outcome: Outcome): Promise<Replay> {
  const { before, after, at } = outcome;
  const questions = await questionsOf(db, outcome);
  const changed = {
    denied: new Map<string, ChangedDecision>(),
    allowed: new Map<string, ChangedDecision>(),
  };

  for (const question of questions) {
    const { user, transaction, allowed, requests } = question;
    if (
      user === null ||
      transaction === null ||
      isAllowedBy(before, question, at) !== allowed ||
      isAllowedBy(after, question, at) === allowed
    )
      continue;
    const side = changed[allowed ? "denied" : "allowed"];
    const key = `${user} ${transaction}`;
    side.set(key, { user, transaction, requests: (side.get(key)?.requests ?? 0) + requests });
  }

  const busiestFirst = (side: Map<string, ChangedDecision>): ChangedDecision[] =>
    [...side.values()].sort(
      (a, b) => b.requests - a.requests || a.user - b.user || a.transaction - b.transaction,
    );
  const latest = await db.select({ id: decisions.id }).from(decisions).where(isRecent(at)).limit(1);
  return {
    hasHistory: latest.length > 0,
    isPartial: questions.length > MAX_QUESTIONS,
    denied: busiestFirst(changed.denied),
    allowed: busiestFirst(changed.allowed),
  };
}
