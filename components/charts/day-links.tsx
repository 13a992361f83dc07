import { useState } from "react";
import type { KeyboardEvent, ReactNode } from "react";
import type { ChartPoint } from "@/lib/features/home/charts";
import { Link } from "../ui/link";
import { PLOT_INSETS } from "./plot-area";

interface DayLinksProps {
  readonly label: string;
  readonly points: readonly ChartPoint[];
  readonly today: number;
  readonly inWords: (point: ChartPoint) => string;
  /** Called with the day that the pointer or the focus is on, and with null when they leave. */
  readonly onPoint: (position: number | null) => void;
}

/**
 * A link over each bar, which is also how a screen reader gets the numbers. The list is one stop
 * for the Tab key, and the arrow keys move within it.
 */
export function DayLinks({ label, points, today, inWords, onPoint }: DayLinksProps): ReactNode {
  const [stop, setStop] = useState(today);

  function move(event: KeyboardEvent<HTMLElement>): void {
    const moves = { ArrowLeft: stop - 1, ArrowRight: stop + 1, Home: 0, End: points.length - 1 };
    if (!Object.hasOwn(moves, event.key) || event.altKey || event.metaKey) return;
    event.preventDefault();
    event.currentTarget.querySelectorAll("a")[moves[event.key as keyof typeof moves]]?.focus();
  }

  return (
    <ol
      aria-label={label}
      style={PLOT_INSETS}
      className="absolute flex"
      onKeyDown={move}
      onBlur={() => onPoint(null)}
      onPointerLeave={() => onPoint(null)}
    >
      {points.map((point, i) => (
        <li key={point.day} className="min-w-0 flex-1">
          <Link
            href={point.href}
            aria-label={inWords(point)}
            tabIndex={i === stop ? 0 : -1}
            onPointerEnter={() => onPoint(i)}
            onFocus={() => {
              setStop(i);
              onPoint(i);
            }}
            className="block h-full rounded-sm outline-offset-0! hover:bg-ink/10"
          />
        </li>
      ))}
    </ol>
  );
}
