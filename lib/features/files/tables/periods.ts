// A user has one assignment to a role at a unit, and other systems keep a row for each period.
import { omit } from "@/lib/engine/facts/stating";
import type { ChangeOf } from "@/lib/engine/model/changes";
import { same } from "@/lib/engine/model/facts";
import { DAY } from "@/lib/engine/model/instants";
import { foldCase } from "@/lib/engine/model/names";
import type { Statement } from "../source/statements";

interface Period {
  readonly statement: Statement;
  readonly change: ChangeOf<"assignUser">;
  readonly start: number;
  readonly end: number;
}

/** Whether the later row is a period of its own, and not the same one with its end left out. */
const follows = (later: Period, earlier: Period): boolean =>
  later.end > earlier.end &&
  (later.start > earlier.start || (later.change.until !== undefined && later.start === -Infinity));

const otherOptionsOf = ({ change }: Period): object =>
  omit(change, "user", "role", "unit", "from", "until");

/** The day between them is no gap where the end date is the last day with access, as in SAP. */
const continues = (later: Period, earlier: Period): boolean =>
  later.start > earlier.start &&
  earlier.start > -Infinity &&
  later.start <= earlier.end + DAY &&
  later.end >= earlier.end &&
  same(otherOptionsOf(later), otherOptionsOf(earlier));

/**
 * Skips a period that has ended where a later one follows, and joins periods that run on. What is
 * left of a user's rows for one role and unit must agree, as any two lines must. `lapsed` holds the
 * statements that were skipped.
 */
export function withOnePeriod(
  statements: readonly Statement[],
  now: number,
): { statements: Statement[]; lapsed: Statement[] } {
  const byPair = new Map<string, Period[]>();
  for (const statement of statements) {
    const { change } = statement;
    if (change.op !== "assignUser") continue;
    const start = change.from ? Date.parse(change.from) : -Infinity;
    const end = change.until ? Date.parse(change.until) : Infinity;
    // A faulty period is left for the engine to refuse.
    if (!(start <= end)) continue;
    const key = foldCase([change.user, change.role, change.unit ?? ""].join("\n"));
    const periods = byPair.get(key) ?? [];
    byPair.set(key, periods);
    periods.push({ statement, change, start, end });
  }

  const lapsed: Statement[] = [];
  const replaced = new Map<Statement, Statement[]>();
  for (const periods of byPair.values()) {
    if (periods.length < 2) continue;
    const latest = periods.reduce((a, b) =>
      b.end > a.end || (b.end === a.end && b.start > a.start) ? b : a,
    );
    let joined: Period | undefined;
    for (const period of periods.toSorted((a, b) =>
      a.start === b.start ? a.end - b.end : a.start - b.start,
    )) {
      if (period.end <= now && follows(latest, period)) {
        lapsed.push(period.statement);
        replaced.set(period.statement, []);
      } else if (joined && continues(period, joined)) {
        joined = {
          ...joined,
          end: period.end,
          change: { ...joined.change, until: period.change.until },
        };
        replaced
          .set(joined.statement, [{ ...joined.statement, change: joined.change }])
          .set(period.statement, []);
      } else joined = period;
    }
  }
  return {
    statements: statements.flatMap((statement) => replaced.get(statement) ?? statement),
    lapsed,
  };
}
