// The home page's charts: who sees each, its count for each day, and the page with the rows behind
// that count.
import { isoOf } from "@/lib/engine/model/instants";
import { refuse } from "@/lib/engine/model/refusal";
import { dayInWords } from "@/lib/engine/model/time-words";
import type { Zone } from "@/lib/engine/model/time-words";
import { limitTo } from "@/lib/features/views/unit-scope";
import { may, unitsOf } from "@/lib/store/actor";
import type { Acting } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { daysOf } from "./days";
import type { Day } from "./days";
import { decisionCountsOf } from "./decision-counts";
import type { DecisionCount } from "./decision-counts";
import { findExpiring } from "./expiring";
import { violationsByDay } from "./violation-counts";

export type ChartName = "decisions" | "denials" | "violations" | "expiring";

export interface ChartPoint {
  /** "9 Jan 2030" */
  readonly day: string;
  /** Null while it is still being counted. Ask again. */
  readonly count: number | null;
  readonly href: string;
}

interface Chart {
  readonly side: "past" | "future";
  isFor(acting: Acting): boolean;
  count(caller: Caller, days: readonly Day[]): Promise<(number | null)[]>;
  hrefOf(day: Day, acting: Acting): string;
}

const readsAll = (acting: Acting): boolean => may(acting, "rolebook:read-reports");
const readsUnit = (acting: Acting): boolean => may(acting, "rolebook:read-unit");

const during = ({ start, end }: Day): string => `from=${isoOf(start)}&to=${isoOf(end - 1)}`;

function decisionChart(counted: keyof DecisionCount): Chart {
  return {
    side: "past",
    isFor: (acting) => may(acting, "rolebook:read-trail"),
    async count({ store, at }, days) {
      const counts = await decisionCountsOf(store.db).byDay(days, at);
      return counts.map((count) => count && count[counted]);
    },
    hrefOf: (day) => `/decisions?${during(day)}${counted === "denied" ? "&show=denied" : ""}`,
  };
}

const CHARTS: Record<ChartName, Chart> = {
  decisions: decisionChart("all"),
  denials: decisionChart("denied"),
  violations: {
    side: "past",
    isFor: (acting) => readsAll(acting) || readsUnit(acting),
    count(caller, days) {
      const tops = readsAll(caller) ? undefined : unitsOf(caller, "rolebook:read-unit");
      return violationsByDay(caller, days, tops && limitTo(caller.policy, tops));
    },
    hrefOf({ end }, acting) {
      const page = readsAll(acting) ? "/reports/violations" : "/my-units/violations";
      return end > acting.at ? page : `${page}?at=${isoOf(end - 1)}`;
    },
  },
  expiring: {
    side: "future",
    isFor: (acting) =>
      readsAll(acting) ||
      readsUnit(acting) ||
      acting.policy.rolesByOwner.of(acting.actor.user).size > 0,
    async count(caller, days) {
      const counts = days.map(() => 0);
      for (const { end } of await findExpiring(caller, caller.at, (days.at(-1)?.end ?? 0) - 1)) {
        const position = days.findIndex((day) => end <= day.end);
        counts[position] = (counts[position] ?? 0) + 1;
      }
      return counts;
    },
    hrefOf: (day) => `/expiring?${during(day)}`,
  },
};

const NAMES = Object.keys(CHARTS) as ChartName[];

export function chartsFor(acting: Acting): ChartName[] {
  return NAMES.filter((name) => CHARTS[name].isFor(acting));
}

/** A point for each day in the zone, oldest first. */
export async function readChart(caller: Caller, wanted: string, zone: Zone): Promise<ChartPoint[]> {
  const name = NAMES.find((each) => each === wanted);
  const chart = name ? CHARTS[name] : refuse("not-found", "There is no such chart.");
  if (!chart.isFor(caller)) refuse("forbidden", "Your active role does not allow this chart.");
  const days = daysOf(chart.side, caller.at, zone);
  const counts = await chart.count(caller, days);
  return days.map((day, i) => ({
    day: dayInWords(day.start, zone),
    count: counts[i] ?? null,
    href: chart.hrefOf(day, caller),
  }));
}
