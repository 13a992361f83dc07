// Counts the decision log by quarter hour, because every time zone's days are made of whole ones.
// The log may hold tens of millions of rows, so each period is counted once and kept in memory, and
// one request does a bounded part of the counting.
import { sql } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { decisions } from "@/db/schema/applications";
import { inBatches } from "@/lib/base/batches";
import { DAY } from "@/lib/engine/model/instants";
import type { Instant } from "@/lib/engine/model/types";
import { oldestDecision } from "@/lib/features/decisions/usage";
import { CHART_DAYS } from "./days";
import type { Day } from "./days";

const PERIOD_MS = 15 * 60_000;
/** Instances write their decisions in batches, so a period fills for a while after it ends. */
const SETTLING_MS = 10 * 60_000;
const MAX_REUSE_MS = 60_000;

export interface DecisionCount {
  readonly all: number;
  readonly denied: number;
}

interface Counted extends DecisionCount {
  readonly countedAt: Instant;
}

interface Limits {
  readonly rowsPerQuery: number;
  readonly queriesPerRequest: number;
}

const NONE: DecisionCount = { all: 0, denied: 0 };

const periodOf = (at: Instant): number => Math.floor(at / PERIOD_MS);

/** A period that still fills is counted again. The more rows that takes, the less often. */
function isFresh(period: number, { all, countedAt }: Counted, now: Instant): boolean {
  if (countedAt >= (period + 1) * PERIOD_MS + SETTLING_MS) return true;
  return now - countedAt < Math.min(MAX_REUSE_MS, all / 10);
}

/** Counts the periods from `first` to `last`. With a limit, it reads only the newest rows. */
async function countPeriods(
  db: Queries,
  first: number,
  last: number,
  limit: number | null,
): Promise<Map<number, DecisionCount>> {
  const startOf = (period: number): string => new Date(period * PERIOD_MS).toISOString();
  const newest = limit === null ? sql`` : sql`order by at desc limit ${limit}`;
  const { rows } = await db.execute<{ period: number; total: number; denied: number }>(sql`
    select floor(date_part('epoch', at) / ${sql.raw(String(PERIOD_MS / 1000))})::int as period,
      count(*)::int as total, count(*) filter (where not allowed)::int as denied
    from (
      select at, allowed from ${decisions}
      where at >= ${startOf(first)} and at < ${startOf(last + 1)} ${newest}
    ) as logged
    group by 1`);
  return new Map(rows.map(({ period, total, denied }) => [period, { all: total, denied }]));
}

export class DecisionCounts {
  private readonly counts = new Map<number, Counted>();
  /** Null while the log is empty. */
  private oldest: Instant | null = null;
  private readonly catchUp = inBatches<Instant, void>((times) => this.count(Math.max(...times)));

  constructor(
    private readonly db: Queries,
    private readonly limits: Limits = { rowsPerQuery: 250_000, queriesPerRequest: 4 },
  ) {}

  /** Null for a day that has not been counted yet. Each call counts further back. */
  async byDay(days: readonly Day[], now: Instant): Promise<(DecisionCount | null)[]> {
    await this.catchUp(now);
    return days.map(({ start, end }) => {
      if (this.oldest === null) return NONE;
      let all = 0;
      let denied = 0;
      const last = periodOf(Math.min(end - 1, now));
      for (let period = periodOf(Math.max(start, this.oldest)); period <= last; period++) {
        const counted = this.counts.get(period);
        if (!counted) return null;
        all += counted.all;
        denied += counted.denied;
      }
      return { all, denied };
    });
  }

  private async count(now: Instant): Promise<void> {
    const oldest = await oldestDecision(this.db);
    // Retention only moves the start of the log forward. Anything else is a restore.
    if (oldest === null || oldest < (this.oldest ?? Infinity)) this.counts.clear();
    this.oldest = oldest;
    if (oldest === null) return;

    const first = periodOf(Math.max(oldest, now - (CHART_DAYS + 1) * DAY));
    for (const [period, counted] of this.counts)
      if (period < first || !isFresh(period, counted, now)) this.counts.delete(period);

    let last = periodOf(now);
    for (let queries = 0; queries < this.limits.queriesPerRequest; queries++) {
      while (this.counts.has(last)) last--;
      if (last < first) return;
      let gapStart = last;
      while (gapStart > first && !this.counts.has(gapStart - 1)) gapStart--;
      await this.countNewest(gapStart, last, now);
    }
  }

  /** Counts as many of these periods as one query may read, and always the last. */
  private async countNewest(first: number, last: number, countedAt: Instant): Promise<void> {
    const { rowsPerQuery } = this.limits;
    let found = await countPeriods(this.db, first, last, rowsPerQuery);
    let from = first;
    if ([...found.values()].reduce((sum, { all }) => sum + all, 0) === rowsPerQuery) {
      // The limit may have cut the oldest period short.
      const cut = Math.min(...found.keys());
      from = found.size > 1 ? cut + 1 : cut;
      if (found.size === 1) found = await countPeriods(this.db, cut, cut, null);
    }
    for (let period = from; period <= last; period++)
      this.counts.set(period, { ...(found.get(period) ?? NONE), countedAt });
  }
}

const byDatabase = new WeakMap<Queries, DecisionCounts>();

export function decisionCountsOf(db: Queries): DecisionCounts {
  const counts = byDatabase.get(db) ?? new DecisionCounts(db);
  byDatabase.set(db, counts);
  return counts;
}
