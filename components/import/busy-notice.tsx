"use client";

import { useEffect, useState } from "react";
import type { ReactNode } from "react";
import { Card } from "../ui/card";

interface BusyNoticeProps {
  readonly title: string;
  /** From 0 to 1, where that is known. */
  readonly done?: number;
  readonly children?: ReactNode;
}

export function BusyNotice({ title, done, children }: BusyNoticeProps): ReactNode {
  const [seconds, setSeconds] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setSeconds((passed) => passed + 1), 1000);
    return () => clearInterval(timer);
  }, []);
  return (
    <Card>
      <div className="flex items-center gap-4 p-4">
        <div className="flex-1 space-y-2">
          <p className="flex justify-between gap-3">
            <span role="status" className="font-medium">
              {title}
            </span>
            <span className="text-soft tabular-nums">{seconds > 0 && `${seconds} s`}</span>
          </p>
          <div
            role="progressbar"
            aria-label={title}
            aria-valuenow={done && Math.round(done * 100)}
            className="h-1.5 overflow-hidden rounded-full bg-line"
          >
            {done === undefined ? (
              <div className="h-full w-1/3 animate-sweep rounded-full bg-accent-fill" />
            ) : (
              <div className="h-full bg-accent-fill" style={{ width: `${done * 100}%` }} />
            )}
          </div>
        </div>
        {children}
      </div>
    </Card>
  );
}
