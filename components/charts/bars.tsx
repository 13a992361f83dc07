"use client";

import type { ReactNode } from "react";
import { Bar, BarChart, CartesianGrid, XAxis, YAxis } from "recharts";
import type { ChartPoint } from "@/lib/features/home/charts";
import { PLOT_INSETS } from "./plot-area";

const TICK = { fill: "var(--color-soft)", fontSize: 11 };
const compact = new Intl.NumberFormat("en", { notation: "compact" });

interface BarsProps {
  readonly points: ChartPoint[];
  readonly colour: string;
}

/** The drawing alone. It is the only file that imports recharts, and is loaded after the page. */
export function Bars({ points, colour }: BarsProps): ReactNode {
  const { top, right, bottom, left } = PLOT_INSETS;
  const weekly = points.filter((_, i) => i % 7 === 0).map(({ day }) => day);
  return (
    <BarChart
      responsive
      accessibilityLayer={false}
      data={points}
      margin={{ top, right, bottom: 0, left: 0 }}
      barCategoryGap="16%"
      className="size-full"
    >
      <CartesianGrid vertical={false} stroke="var(--color-line)" />
      <XAxis
        dataKey="day"
        height={bottom}
        ticks={weekly}
        interval={0}
        tickFormatter={(day: string) => day.replace(/ \d+$/, "")}
        tick={TICK}
        stroke="var(--color-edge)"
      />
      <YAxis
        width={left}
        allowDecimals={false}
        tickCount={4}
        tickFormatter={(count: number) => compact.format(count)}
        tick={TICK}
        tickLine={false}
        axisLine={false}
      />
      <Bar
        dataKey="count"
        fill={colour}
        radius={[2, 2, 0, 0]}
        minPointSize={(count) => (count ? 2 : 0)}
        isAnimationActive={false}
      />
    </BarChart>
  );
}
