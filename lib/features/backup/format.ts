// A backup is gzipped lines of JSON: a header, each table's name and then its rows, and an end.
// This is a stored format.
import { z } from "zod";
import { migrations } from "@/db/migrate";

export const FORMAT = "rolebook-backup";

export const headerSchema = z.object({
  format: z.literal(FORMAT),
  version: z.number(),
  /** The tables are as this migration left them. */
  migration: z.number(),
  revision: z.number(),
  madeAt: z.string(),
});
export type Header = z.infer<typeof headerSchema>;

/**
 * Markers are arrays and rows are objects, so the two can't be confused. The end marker has the
 * number of rows and, except in backups from release 0.1.0, the SHA-256 of all earlier lines.
 * Unlike gzip's checksum, that survives unpacking and repacking.
 */
export const markerSchema = z.union([
  z.tuple([z.literal("table"), z.string()]),
  z.tuple([z.literal("end"), z.number(), z.string().optional()]),
]);
export type Marker = z.infer<typeof markerSchema>;

/** Tables that are not backed up. A restore must not revive an ended session or a used link. */
export const NOT_KEPT = [
  "console_sessions",
  "application_sessions",
  "mail_failures",
  "mail_notices",
  "one_time_links",
  "sign_in_attempts",
  "factor_challenges",
  "staged_parts",
];

/**
 * The names of the tables or functions that the migrations create, so that nothing else in a shared
 * database is read or dropped.
 */
export function namesOf(kind: "TABLE" | "FUNCTION", upTo = Infinity): string[] {
  const text = migrations()
    .flatMap(({ folderMillis, sql }) => (folderMillis <= upTo ? sql : []))
    .join("\n");
  return [
    ...new Set(
      [...text.matchAll(new RegExp(`^CREATE ${kind} "(\\w+)"`, "gm"))].map(
        ([, name]) => name as string,
      ),
    ),
  ];
}
