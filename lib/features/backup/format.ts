// A backup is gzipped lines of JSON: a header, each table's name and then its rows, and an end. This is a stored format.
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
 * Rows are objects, so that these can't be taken for one. The end has the number of rows and, except from release 0.1.0, the
 * SHA-256 of all the lines before it. That still holds when the file has been unpacked and packed again.
 */
export const markerSchema = z.union([
  z.tuple([z.literal("table"), z.string()]),
  z.tuple([z.literal("end"), z.number(), z.string().optional()]),
]);
export type Marker = z.infer<typeof markerSchema>;

/** Restoring must not bring back a session that was ended, or a link that was used. */
export const NOT_KEPT = [
  "console_sessions",
  "application_sessions",
  "one_time_links",
  "sign_in_attempts",
];

/** What the migrations create, so that nothing else in a shared database is read or dropped. */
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
