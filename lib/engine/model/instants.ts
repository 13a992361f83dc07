import { z } from "zod";
import { quote } from "./names";
import { refuse } from "./refusal";
import type { Instant } from "./types";

export const DAY = 86_400_000;

const iso = z.union([
  z.iso.datetime({ offset: true }),
  z.iso.datetime({ offset: true, precision: -1 }),
  z.iso.date(),
]);
const EARLIEST = Date.UTC(1900, 0);
const LATEST = Date.UTC(10000, 0);

/**
 * ISO 8601 with a zone, or a date, which means its first instant in UTC. A time with no zone is
 * ambiguous.
 */
export function parseInstant(typed: string, what: string): Instant {
  const instant = iso.safeParse(typed.trim()).success ? Date.parse(typed.trim()) : NaN;
  if (instant >= EARLIEST && instant < LATEST) return instant;
  return refuse(
    "invalid",
    `The ${what} ${quote(typed)} is not a date such as 2030-01-31, or a time with its zone such as 2030-01-31T09:00:00Z.`,
  );
}

export function isoOf(instant: Instant | null): string | null {
  return instant === null ? null : new Date(instant).toISOString();
}
