// What the trail says about closed reviews.
import { eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { trailEntries } from "@/db/schema/trail";
import { parseEvent } from "@/lib/store/trail-events";
import type { TrailEvent } from "@/lib/store/trail-events";
import { partsWhere } from "@/lib/store/trail-read";

type Closing = Omit<TrailEvent<"review-closed">, "kind">;

export function closingInWords({ review, digest }: Closing): string {
  return `${review.name} (review ${review.id}, SHA-256 ${digest})`;
}

/** Older releases stored no event data, so their entries have the digest only in this fixed text. */
function parseLegacyClosing(note: string | null): Closing | undefined {
  const [, name, id, digest] = /^(.*) \(review (\d+), SHA-256 (\w{64})\)$/s.exec(note ?? "") ?? [];
  return name && digest ? { review: { id: Number(id), name }, digest } : undefined;
}

function parseClosing(data: unknown): Closing | undefined {
  const event = parseEvent("review-closed", data);
  return event?.kind === "review-closed" ? event : undefined;
}

/** One for each entry that closed a review. Undefined where this release can't read the entry. */
export async function readClosings(db: Queries): Promise<(Closing | undefined)[]> {
  const closings: (Closing | undefined)[] = [];
  for await (const { data, reason } of partsWhere(db, eq(trailEntries.kind, "review-closed")))
    closings.push(data === undefined ? parseLegacyClosing(reason) : parseClosing(data));
  return closings;
}
