"use client";

import { useQuery } from "@tanstack/react-query";
import dynamic from "next/dynamic";
import { useState } from "react";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { ChartName, ChartPoint } from "@/lib/features/home/charts";
import { fetchResult } from "../context/fetch-result";
import { Failure } from "../policy/problems";
import { useZone } from "../ui/time";
import { DayLinks } from "./day-links";
import { PLOT_INSETS } from "./plot-area";

const Bars = dynamic(async () => (await import("./bars")).Bars, { ssr: false });

interface Look {
  readonly title: string;
  readonly hint: string;
  readonly noun: string;
  readonly none: string;
  readonly colour: string;
  /** The days' counts are added up, unless each is a level. */
  readonly isLevel?: boolean;
  readonly isFuture?: boolean;
}

const LOOKS: Record<ChartName, Look> = {
  decisions: {
    title: "Access checks",
    hint: "What applications asked, each day",
    noun: "check",
    none: "No application has asked in this time.",
    colour: "var(--color-accent-fill)",
  },
  denials: {
    title: "Denials",
    hint: "The access checks that were denied",
    noun: "denial",
    none: "Nothing was denied in this time.",
    colour: "var(--color-bad-fill)",
  },
  violations: {
    title: "Violations",
    hint: "Of separation of duty, at each day's end",
    noun: "violation",
    none: "Nobody broke a rule in this time.",
    colour: "var(--color-warn)",
    isLevel: true,
  },
  expiring: {
    title: "Expiring access",
    hint: "Assignments, by their last day",
    noun: "assignment",
    none: "No assignment ends in this time.",
    colour: "var(--color-soft)",
    isFuture: true,
  },
};

const POLL_MS = 500;

const isCounting = (points?: readonly ChartPoint[]): boolean =>
  points?.some(({ count }) => count === null) ?? false;

/** The figure in the corner, and what it is of. */
function headlineOf(look: Look, points: readonly ChartPoint[]): [number | null, string] {
  if (look.isLevel) return [points.at(-1)?.count ?? null, "now"];
  const total = points.reduce((sum, { count }) => sum + (count ?? 0), 0);
  const span = `${look.isFuture ? "next" : "last"} ${points.length} days`;
  return [total, isCounting(points) ? "so far, still counting" : span];
}

/** A count for each day, fetched after the page has shown. Its size never changes. */
export function DayChart({ name }: { name: ChartName }): ReactNode {
  const look = LOOKS[name];
  const [pointed, setPointed] = useState<number | null>(null);
  const { data: points, error } = useQuery({
    queryKey: ["chart", name, useZone()],
    queryFn: ({ signal }) => fetchResult<ChartPoint[]>(`/charts/${name}`, signal),
    refetchInterval: ({ state }) => !state.error && isCounting(state.data) && POLL_MS,
  });
  const point = pointed === null ? undefined : points?.[pointed];
  const [figure, caption] = point ? [point.count, point.day] : headlineOf(look, points ?? []);
  const inWords = ({ day, count }: ChartPoint): string =>
    `${day}: ${count === null ? "not counted yet" : plural(count, look.noun)}`;

  return (
    <section
      aria-label={look.title}
      aria-busy={!error && (!points || isCounting(points))}
      className="min-w-0 rounded-xl border bg-surface p-4 pb-2 shadow-card"
    >
      <header className="flex h-12 gap-3">
        <div className="min-w-0 flex-1">
          <h2 className="font-semibold">{look.title}</h2>
          <p className="truncate text-xs text-soft">{look.hint}</p>
        </div>
        {points && (
          <p className="shrink-0 text-right">
            <span className="block text-lg/5 font-semibold tabular-nums">
              {figure?.toLocaleString("en") ?? "…"}
            </span>{" "}
            <span className="block text-xs text-soft">{caption}</span>
          </p>
        )}
      </header>
      <div className="relative h-36">
        {error ? (
          <Failure error={error} />
        ) : !points ? (
          <div style={PLOT_INSETS} className="absolute animate-pulse rounded-lg bg-wash" />
        ) : points.every(({ count }) => count === 0) ? (
          <p className="grid h-full place-items-center pb-6 text-center text-soft">{look.none}</p>
        ) : (
          <>
            <div aria-hidden inert className="h-full">
              <Bars points={points} colour={look.colour} />
            </div>
            <DayLinks
              label={`${look.title}, by day`}
              points={points}
              today={look.isFuture ? 0 : points.length - 1}
              inWords={inWords}
              onPoint={setPointed}
            />
          </>
        )}
      </div>
    </section>
  );
}
