import { setImmediate as letOthersRun } from "node:timers/promises";
import { stringify } from "csv-stringify/sync";

export interface Report {
  readonly columns: readonly string[];
  readonly rows: Iterable<readonly string[]>;
}

export const REPORT_FORMATS = ["csv", "json"] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];

const ROWS_PER_CHUNK = 500;

function* inChunks<Item>(items: Iterable<Item>): Generator<Item[]> {
  let chunk: Item[] = [];
  for (const item of items) {
    if (chunk.push(item) < ROWS_PER_CHUNK) continue;
    yield chunk;
    chunk = [];
  }
  if (chunk.length > 0) yield chunk;
}

/** A cell that a spreadsheet would run gets a leading apostrophe. Some split on `;` or a tab, so those are quoted too. */
function toCsv(rows: (readonly string[])[]): string {
  return stringify(rows, { escape_formulas: true, quoted_match: /[;\t]/ });
}

/** The report's text, piece by piece. A failure on the way is thrown, so a short file never passes for a whole one. */
export async function* reportText({ columns, rows }: Report, format: ReportFormat): AsyncGenerator<string> {
  const toJson = (row: readonly string[]): string =>
    JSON.stringify(Object.fromEntries(columns.map((column, i) => [column, row[i]])));
  yield format === "csv" ? toCsv([columns]) : "[";
  let separator = "\n";
  for (const chunk of inChunks(rows)) {
    yield format === "csv" ? toCsv(chunk) : separator + chunk.map(toJson).join(",\n");
    separator = ",\n";
    await letOthersRun();
  }
  if (format === "json") yield "\n]\n";
}
