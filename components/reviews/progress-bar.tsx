import type { ReactNode } from "react";
import type { Instant } from "@/lib/engine/model/types";
import type { Review } from "@/lib/features/reviews/items";
import { Badge } from "../ui/badge";
import { Time } from "../ui/time";

type Totals = NonNullable<Review["totals"]>;

export function ProgressBar({ total, kept, revoked }: Totals): ReactNode {
  const share = (count: number): { width: string } => ({
    width: `${(100 * count) / Math.max(1, total)}%`,
  });
  return (
    <div className="space-y-1.5">
      <div
        aria-hidden
        className="flex h-1.5 overflow-hidden rounded-full bg-line [print-color-adjust:exact]"
      >
        <div className="bg-good" style={share(kept)} />
        <div className="bg-bad" style={share(revoked)} />
      </div>
      <p className="text-xs text-soft tabular-nums">
        {(kept + revoked).toLocaleString("en")} of {total.toLocaleString("en")} decided
        {revoked > 0 && (
          <>
            , <span className="whitespace-nowrap">{revoked.toLocaleString("en")} revoked</span>
          </>
        )}
      </p>
    </div>
  );
}

export function ReviewState({
  review: { closedAt, dueAt },
  at,
}: {
  review: Review;
  at: Instant;
}): ReactNode {
  if (closedAt)
    return (
      <Badge>
        Closed <Time at={closedAt} />
      </Badge>
    );
  const isLate = dueAt.getTime() <= at;
  return (
    <Badge tone={isLate ? "bad" : "accent"}>
      {isLate ? "Overdue since" : "Due"} <Time at={dueAt} as="end" />
    </Badge>
  );
}
