// Text as rows of cells, whatever separates them.
import { CsvError, parse } from "csv-parse/sync";
import type { Options } from "csv-parse/sync";
import { normalizeName } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { MAX_CELLS, MAX_COLUMNS, MAX_ROWS } from "../source/limits";

export const DELIMITERS = [",", ";", "\t", "|", "│"];
const MAX_ROWS_ABOVE_HEADER = 20;

export function split(text: string, delimiter: string, options: Options = {}): string[][] {
  const lenient = {
    relax_column_count: true,
    relax_quotes: true,
    record_delimiter: ["\r\n", "\n", "\r"],
  };
  // Trimming would take a tab that separates for a space.
  return parse(text, { ...lenient, delimiter, trim: delimiter !== "\t", ...options }) as string[][];
}

/** Call before parsing, which could take gigabytes. */
export function checkLength(file: string, text: string): void {
  const tooMany = (limit: number, what: string): never =>
    refuse("invalid", `${file} has more than ${limit.toLocaleString("en")} ${what}.`);
  const breaks = /\r\n|[\n\r,;\t|│]/g;
  let rows = 0;
  let cells = 0;
  while (breaks.test(text)) {
    const last = text[breaks.lastIndex - 1];
    if ((last === "\n" || last === "\r") && ++rows > MAX_ROWS + 1) tooMany(MAX_ROWS, "rows");
    if (++cells > MAX_CELLS) tooMany(MAX_CELLS, "cells");
  }
}

/**
 * The rows that may be the header: as many as can be read with this delimiter, which may be the
 * wrong one.
 */
export function firstRows(file: string, text: string, delimiter: string): string[][] {
  const rows: string[][] = [];
  try {
    split(text.slice(0, 2 ** 20), delimiter, {
      to: MAX_ROWS_ABOVE_HEADER + 1,
      on_record: (cells: string[]) => (rows.push(cells), cells),
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
  }
  if (rows[0] && rows[0].length > MAX_COLUMNS)
    refuse("invalid", `${file} has more than ${MAX_COLUMNS.toLocaleString("en")} columns.`);
  return rows.map((cells) => cells.slice(0, MAX_COLUMNS));
}

/** `width` is the header's, since a short row counts as having empty cells. */
export function allRows(file: string, text: string, delimiter: string, width: number): string[][] {
  try {
    const rows = split(text, delimiter);
    if (rows.length * width > MAX_CELLS)
      refuse(
        "invalid",
        `${file} has more than ${MAX_CELLS.toLocaleString("en")} cells, empty ones included.`,
      );
    return rows.map((cells) => cells.map(cleanCell));
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    return refuse(
      "invalid",
      `${file}, row ${Number(error.records) + 1}: a quote is not closed, or has text after it.`,
    );
  }
}

/**
 * Strips the invisible characters that come with a copy from a web page, and the ="007" that keeps
 * Excel from dropping zeros.
 */
export function cleanCell(cell: string): string {
  if (!/[^ -<>-~]/.test(cell)) return cell.trim();
  return normalizeName(
    normalizeName(cell)
      .replace(/^[\u200b\u200e\u200f\u2060]+|[\u200b\u200e\u200f\u2060]$/g, "")
      .replace(/^="([^"]*)"$/, "$1"),
  );
}

/**
 * A line of dashes, as wikis, database shells and SAP draw, a code fence, or a shell's count of
 * rows.
 */
export function isDecoration(cells: readonly string[]): boolean {
  if (/^\p{L}/u.test(cells[0] ?? "")) return false;
  const line = cells.join("");
  return (
    /^[-=+:_|\s\u2500-\u257f]+$/.test(line) ||
    /^```\w*$|^\(\d+ rows?( affected)?\)$|^\d+ rows? (in set|selected)/.test(line)
  );
}

/**
 * PowerShell and SQL shells line columns up with spaces, and underline each header. Puts tabs
 * between them.
 */
export function withoutAlignment(text: string): string {
  const found = /^(\S[^\r\n,;\t|]*)\r?\n(-{2,}(?: +-{2,})+) *\r?$/m.exec(text.slice(0, 5000));
  if (!found) return text;
  const starts = [...(found[2] ?? "").matchAll(/-+/g)].map(({ index }) => index);
  const cut = (line: string): string =>
    // A line that does not keep to the columns stays whole, and is refused.
    starts.some((start) => /^\S\S$/.test(line.slice(Math.max(0, start - 1), start + 1)))
      ? line
      : starts
          .map((start, i) => line.slice(start, starts[i + 1]).trim())
          .filter((_, i) => (starts[i] ?? 0) < line.length)
          .join("\t");
  return text.slice(0, found.index) + text.slice(found.index).replace(/.+/g, cut);
}
