"use client";

import { useRouter } from "next/navigation";
import { createContext, use, useEffect } from "react";
import type { ReactNode } from "react";
import { dayInWords, endInWords, instantInWords, timeInWords } from "@/lib/engine/model/time-words";
import type { Zone } from "@/lib/engine/model/time-words";
import type { Assignment, Instant } from "@/lib/engine/model/types";

const ZoneContext = createContext<Zone>("UTC");

/** Tells the server the browser's time zone, so that both write the same times. */
export function ZoneProvider({ zone, children }: { zone: Zone; children: ReactNode }): ReactNode {
  const router = useRouter();
  useEffect(() => {
    const own = new Intl.DateTimeFormat().resolvedOptions().timeZone;
    const cookie = `zone=${encodeURIComponent(own)}`;
    if (own === zone || document.cookie.split("; ").includes(cookie)) return;
    document.cookie = `${cookie}; path=/; max-age=31536000; samesite=lax`;
    router.refresh();
  }, [zone, router]);
  return <ZoneContext value={zone}>{children}</ZoneContext>;
}

export function useZone(): Zone {
  return use(ZoneContext);
}

const WORDS = { instant: instantInWords, end: endInWords, day: dayInWords };

interface TimeProps {
  readonly at: Instant | Date;
  /** "end" is for the end of a period, and "day" leaves the time out. */
  readonly as?: keyof typeof WORDS;
}

/** "from 1 Jan 2030 until 31 Jan 2030", where both days count in full. */
export function Period({
  from,
  until,
  none,
}: Pick<Assignment, "from" | "until"> & { readonly none?: string }): ReactNode {
  if (from === null && until === null) return none;
  return (
    <>
      {from !== null && (
        <>
          from <Time at={from} />
        </>
      )}
      {from !== null && until !== null && " "}
      {until !== null && (
        <>
          until <Time at={until} as="end" />
        </>
      )}
    </>
  );
}

/** An instant, in the reader's time zone. */
export function Time({ at, as = "instant" }: TimeProps): ReactNode {
  const zone = useZone();
  const instant = Number(at);
  return (
    <time
      dateTime={new Date(instant).toISOString()}
      title={`${timeInWords(instant, zone)} (${zone})`}
    >
      {WORDS[as](instant, zone)}
    </time>
  );
}
