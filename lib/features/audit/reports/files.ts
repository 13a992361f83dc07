import { setImmediate as letOthersRun } from "node:timers/promises";
import { stringify } from "csv-stringify/sync";
import { cellText } from "@/lib/features/views/report";
import type { Report } from "@/lib/features/views/report";
import { xlsxBytes } from "./xlsx";

export const REPORT_FORMATS = ["csv", "json", "xlsx"] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];

/**
 * Kept small, because a decision needs several turns of the event loop and waits for one chunk at
 * each.
 */
const ROWS_PER_CHUNK = 100;

async function* textInChunks({ rows }: Report): AsyncGenerator<string[][]> {
  let chunk: string[][] = [];
  for await (const row of rows) {
    if (chunk.push(row.map(cellText)) < ROWS_PER_CHUNK) continue;
    yield chunk;
    chunk = [];
    await letOthersRun();
  }
  if (chunk.length > 0) yield chunk;
}

/**
 * A cell that a spreadsheet would run as a formula gets a leading apostrophe. Some spreadsheets
 * split on `;` or a tab, so cells with those are quoted too.
 */
function toCsv(rows: (readonly string[])[]): string {
  return stringify(rows, { escape_formulas: true, quoted_match: /[;\t]/ });
}

/**
 * Streams the report as a file. A failure part-way is thrown, so a truncated file is never taken
 * for a complete one.
 */
export async function* reportFile(
  report: Report,
  format: ReportFormat,
): AsyncGenerator<string | Uint8Array> {
  const { columns } = report;
  if (format === "xlsx") return yield* xlsxBytes(columns, textInChunks(report));
  // No unit has an empty name, so an empty cell there means everywhere.
  const toJson = (row: readonly string[]): string =>
    JSON.stringify(
      Object.fromEntries(
        columns.map((column, i) => [column, column === "unit" ? row[i] || null : row[i]]),
      ),
    );
  yield format === "csv" ? toCsv([columns]) : "[";
  let separator = "\n";
  for await (const chunk of textInChunks(report)) {
    yield format === "csv" ? toCsv(chunk) : separator + chunk.map(toJson).join(",\n");
    separator = ",\n";
  }
  if (format === "json") yield "\n]\n";
}
