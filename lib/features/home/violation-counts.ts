// How many violations stood at the end of each day. That needs the policy of each day, so a past
// day is counted once and kept in memory, and one request rebuilds only a few policies.
import { sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { trailEntries } from "@/db/schema/trail";
import { inSlices } from "@/lib/base/event-loop";
import { possibleViolators } from "@/lib/engine/analysis/find-conflicts";
import { conflictAmong, conflictsOf } from "@/lib/engine/decisions/separation";
import type { Conflict } from "@/lib/engine/decisions/separation";
import { eachInSteps } from "@/lib/engine/model/steps";
import type { Steps } from "@/lib/engine/model/steps";
import { isStatic } from "@/lib/engine/model/types";
import type { Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { sealOf } from "@/lib/features/views/seal";
import { isWithin } from "@/lib/features/views/unit-scope";
import type { UnitLimit } from "@/lib/features/views/unit-scope";
import type { Caller } from "@/lib/store/caller";
import type { Store } from "@/lib/store/store";
import { policyAtRevision } from "@/lib/store/trail-past";
import type { Day } from "./days";

const BUDGET_MS = 700;
const MAX_KEPT = 10_000;

/** By the hash of a revision, an instant and the units, so an entry is never out of date. */
const kept = new Map<string, number>();
/** Each holds a past policy in memory, so requests take turns. */
const lastRuns = new WeakMap<Store, Promise<unknown>>();

/** As many as `findViolations` gives, but without putting them in order. */
export function* countViolations(policy: Policy, at: Instant, limit?: UnitLimit): Steps<number> {
  const counts = (conflict: Conflict): boolean =>
    isStatic(conflict.rule.kind) &&
    (!limit || conflictAmong(policy, conflict, at, ({ unit }) => isWithin(limit, unit)) !== null);
  let count = 0;
  yield* eachInSteps(yield* possibleViolators(policy), (user) => {
    count += conflictsOf(policy, policy.users.get(user), at).filter(counts).length;
  });
  return count;
}

type RevisionAt = { at: Instant; revision: number; hash: string };

/** Newest first. */
async function revisionsAt(db: Queries, instants: readonly Instant[]): Promise<RevisionAt[]> {
  const { rows } = await db.execute<RevisionAt>(sql`
    select wanted.at, revision, hash
    from unnest(${sql.param(instants)}::float8[]) as wanted(at), lateral (
      select revision, hash from ${trailEntries} as entry
      where revision is not null
        and entry.at <= timestamptz 'epoch' + wanted.at * interval '1 millisecond'
      order by entry.at desc, revision desc limit 1
    ) as newest
    order by wanted.at desc`);
  return rows;
}

async function countPast(
  store: Store,
  instants: readonly Instant[],
  limit: UnitLimit | undefined,
  budgetMs: number,
): Promise<Map<Instant, number>> {
  const deadline = performance.now() + budgetMs;
  const units = limit ? sealOf([[...limit.within]]) : "all";
  const counts = new Map<Instant, number>();
  let rebuilt: { revision: number; policy: Policy } | undefined;
  for (const { at, revision, hash } of await revisionsAt(store.db, instants)) {
    const key = `${hash} ${at} ${units}`;
    let count = kept.get(key);
    if (count === undefined) {
      if (rebuilt?.revision !== revision) {
        if (rebuilt && performance.now() >= deadline) continue;
        rebuilt = { revision, policy: await policyAtRevision(store, revision) };
      }
      count = await inSlices(countViolations(rebuilt.policy, at, limit));
      if (kept.set(key, count).size > MAX_KEPT) kept.delete(kept.keys().next().value as string);
    }
    counts.set(at, count);
  }
  return counts;
}

/** Today has the count as of now. Null for a day that a later call will count. */
export async function violationsByDay(
  { store, policy, at }: Pick<Caller, "store" | "policy" | "at">,
  days: readonly Day[],
  limit?: UnitLimit,
  budgetMs = BUDGET_MS,
): Promise<(number | null)[]> {
  const instants = days.filter(({ end }) => end <= at).map(({ end }) => end - 1);
  const count = (): Promise<Map<Instant, number>> => countPast(store, instants, limit, budgetMs);
  const run = (lastRuns.get(store) ?? Promise.resolve()).then(count, count);
  lastRuns.set(store, run);
  const past = await run;
  const now = await inSlices(countViolations(policy, at, limit));
  return days.map(({ end }) => (end > at ? now : (past.get(end - 1) ?? null)));
}
