import "server-only";
import { cookies } from "next/headers";
import { cache } from "react";
import type { Zone } from "@/lib/engine/model/time-words";

/** The time zone that the reader's browser has put in a cookie. UTC if it is missing or unknown. */
export const readerZone = cache(async (): Promise<Zone> => {
  const timeZone = (await cookies()).get("zone")?.value ?? "UTC";
  try {
    const known = new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone;
    // Node may know the zone by an older name, such as Asia/Calcutta. Keep the browser's.
    return known.toLowerCase() === timeZone.toLowerCase() || known === "UTC" ? known : timeZone;
  } catch {
    return "UTC";
  }
});
