import { startOfDay } from "@/lib/base/days";
import { clockOf } from "@/lib/engine/model/time-words";
import type { Zone } from "@/lib/engine/model/time-words";
import type { Instant } from "@/lib/engine/model/types";

export const CHART_DAYS = 30;

/** A day in the reader's zone. Where the clocks change, it is not 24 hours long. */
export interface Day {
  readonly start: Instant;
  /** The start of the next day. */
  readonly end: Instant;
}

/** The days of a chart, oldest first. Today is the last of the past, and the first of the future. */
export function daysOf(side: "past" | "future", at: Instant, zone: Zone): Day[] {
  const today = clockOf(at, zone).day;
  const first = side === "past" ? 1 - CHART_DAYS : 0;
  return Array.from({ length: CHART_DAYS }, (_, i) => ({
    start: startOfDay(today, zone, first + i),
    end: startOfDay(today, zone, first + i + 1),
  }));
}
