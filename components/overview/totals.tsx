import type { ReactNode } from "react";
import { Link } from "../ui/link";

/** `counts` is by the name of a list's page. */
export function Totals({ counts }: { counts: Record<string, number> }): ReactNode {
  return (
    <div className="grid grid-cols-2 gap-3 md:grid-cols-4 md:gap-5">
      {Object.entries(counts).map(([what, count]) => (
        <Link
          key={what}
          href={`/${what}`}
          className="flex flex-wrap items-baseline justify-between gap-x-2 rounded-xl border bg-surface px-4 py-2.5 shadow-card transition-colors hover:border-accent"
        >
          <span className="text-soft capitalize">{what}</span>{" "}
          <span className="text-lg font-semibold tracking-tight tabular-nums">
            {count.toLocaleString("en")}
          </span>
        </Link>
      ))}
    </div>
  );
}
