import type { ReactNode } from "react";

export default function Loading(): ReactNode {
  return (
    <div
      role="status"
      aria-label="Loading"
      className="mx-auto w-full max-w-6xl animate-pulse space-y-5"
    >
      <div className="h-8 w-48 rounded-lg bg-line" />
      <div className="divide-y rounded-xl border bg-surface">
        {Array.from({ length: 8 }, (_, row) => (
          <div key={row} className="flex gap-8 p-4">
            <div className="h-3.5 w-1/4 rounded bg-wash" />
            <div className="h-3.5 w-2/5 rounded bg-wash" />
          </div>
        ))}
      </div>
    </div>
  );
}
