import { CsvError, parse } from "csv-parse/sync";
import type { Options } from "csv-parse/sync";
import { quote, tidy } from "../../engine/names";
import { Refusal, refuse } from "../../engine/refusal";
import type { Problem } from "../../engine/refusal";
import { plural } from "../../plural";
import type { Reading, Statement } from "../statements";
import { fieldOf, limitsAccess } from "./headers";
import type { Field } from "./headers";
import { TABLE_KINDS } from "./kinds";
import type { TableKind } from "./kinds";

const DELIMITERS = [",", ";", "\t", "|"];
const MOST_ROWS_ABOVE_HEADER = 20;
const KNOWN_HEADERS = TABLE_KINDS.map(({ fields }) => `"${fields.join(",")}"`).join(", ");

interface Layout {
  readonly delimiter: string;
  readonly headerRow: number;
  readonly headers: readonly string[];
  readonly kind: TableKind;
  readonly above: readonly string[];
}

function split(text: string, delimiter: string, options: Options = {}): string[][] {
  const lenient = { relax_column_count: true, relax_quotes: true, record_delimiter: ["\r\n", "\n", "\r"] };
  // Trimming would take a tab that separates for a space.
  return parse(text, { ...lenient, delimiter, trim: delimiter !== "\t", ...options }) as string[][];
}

function kindOf(cells: readonly string[]): TableKind | undefined {
  const named = cells.map(fieldOf);
  return TABLE_KINDS.find(({ fields }) => fields.every((field) => named.includes(field)));
}

function findLayout(text: string): Layout | undefined {
  const lines = text.split(/\r\n|\n|\r/, MOST_ROWS_ABOVE_HEADER + 1);
  for (const [headerRow, line] of lines.entries()) {
    for (const delimiter of DELIMITERS) {
      const [cells = []] = split(line, delimiter, { skip_records_with_error: true });
      const headers = cells.map(tidy);
      const kind = kindOf(headers);
      if (kind) return { delimiter, headerRow, headers, kind, above: lines.slice(0, headerRow) };
    }
  }
  return undefined;
}

/** Stricter than `kindOf`, because "member" may be a user's name, and "resource" an object's. */
function isHeader(cells: readonly string[]): boolean {
  const hasPlainName = cells.some((cell) => fieldOf(cell) === cell.toLowerCase());
  return hasPlainName && kindOf(cells) !== undefined;
}

export function looksLikeTable(text: string): boolean {
  return findLayout(text) !== undefined;
}

/** The notice of ignored columns, or a refusal where ignoring one could change what the table means. */
function checkColumns(file: string, { headers, kind }: Layout): string[] {
  const used = kind.fields.map((field) => headers.findIndex((header) => fieldOf(header) === field));
  const others = headers.filter((header, column) => header !== "" && !used.includes(column));
  for (const header of others) {
    if (fieldOf(header)) {
      const fields = kind.fields.join(", ");
      refuse(
        "invalid",
        `${file} has the column ${quote(header)} beside ${fields}, so it could mean two things. Keep just one of ${KNOWN_HEADERS}.`,
      );
    }
    if (limitsAccess(header)) {
      refuse(
        "invalid",
        `${file} has the column ${quote(header)}, which may limit access, and a table can't carry limits. Remove the column, or use a policy file.`,
      );
    }
  }
  return others.length > 0 ? [`${file}: these columns were ignored: ${others.map(quote).join(", ")}.`] : [];
}

function rowsBelowHeader(file: string, text: string, { delimiter, headerRow }: Layout): string[][] {
  const body = text.replace(new RegExp(`^(?:[^\\r\\n]*(?:\\r\\n|\\n|\\r|$)){${headerRow + 1}}`), "");
  try {
    return split(body, delimiter);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const row = headerRow + 2 + Number(error.records);
    return refuse("invalid", `${file}, row ${row}: a quote is not closed, or has text after it.`);
  }
}

export function readTable(file: string, text: string): Reading {
  const layout =
    findLayout(text) ??
    refuse(
      "invalid",
      `${file} is neither a policy file nor a table that Rolebook knows. A table's header is one of ${KNOWN_HEADERS}.`,
    );
  const { headers, headerRow, kind } = layout;
  const notices = checkColumns(file, layout);
  const skipped = layout.above.filter((line) => /[\p{L}\p{N}]/u.test(line) && !/^"?sep=/.test(line)).map(quote);
  if (skipped.length > 0) notices.push(`${file}: these lines above the header were ignored: ${skipped.join(", ")}.`);
  const columns = kind.fields.map(
    (field) => [field, headers.findIndex((header) => fieldOf(header) === field)] as const,
  );
  const statements: Statement[] = [];
  const problems: Problem[] = [];
  let count = 0;

  for (const [index, raw] of rowsBelowHeader(file, text, layout).entries()) {
    const cells = raw.map(tidy);
    const where = (): string => `${file}, row ${headerRow + index + 2}`;
    if (cells.every((cell) => cell === "")) continue;
    // Files that were pasted together repeat their header. Read under the wrong one, rows would mean something else.
    if (columns.every(([, column]) => cells[column]?.toLowerCase() === headers[column]?.toLowerCase())) continue;
    if (isHeader(cells))
      refuse("invalid", `${where()} is the header of another table. Give each table a file of its own.`);
    const empty = columns.find(([, column]) => !cells[column]);
    const stray = cells.find((cell, column) => cell !== "" && !headers[column]);
    if (empty) problems.push({ code: "invalid", message: `${where()}: the ${empty[0]} is empty.` });
    else if (stray) {
      const message = `${where()}: ${quote(stray)} is under no header. Put a name that has the separator in it in quotes.`;
      problems.push({ code: "invalid", message });
    } else {
      const row = Object.fromEntries(columns.map(([field, column]) => [field, cells[column]])) as Record<Field, string>;
      for (const change of kind.changes(row)) statements.push({ change, where, mentioned: true });
      count++;
    }
  }
  if (problems.length > 0) throw new Refusal(problems);
  return { format: `a table of ${kind.holds}, with ${plural(count, "row")}`, statements, notices };
}
