// Finds a table's header, and what its columns mean.
import { CsvError, parse } from "csv-parse/sync";
import type { Options } from "csv-parse/sync";
import { tidy } from "../../engine/names";
import { refuse } from "../../engine/refusal";
import { MOST_ROWS } from "../limits";
import type { ImportOptions } from "../options";
import { isBlank, isTick } from "./cells";
import { fieldOf, mayBeNoRole, SUBJECTS } from "./headers";
import type { Meaning } from "./headers";
import { LIST_KINDS, PAIRS, TABLE_KINDS } from "./kinds";
import type { TableKind } from "./kinds";

const DELIMITERS = [",", ";", "\t", "|"];
const MOST_ROWS_ABOVE_HEADER = 20;

export interface Column {
  /** "Column 3", where it has none. */
  readonly header: string;
  readonly isNamed: boolean;
  readonly meaning: Meaning | undefined;
  /** Whether the importer said so. */
  readonly isChosen: boolean;
  /** It holds ticks, under a header that does not sound like a role. */
  readonly isDoubtful?: boolean;
}

export interface Table {
  readonly above: readonly string[];
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly string[])[];
  readonly kind: TableKind | undefined;
}

type Chosen = ReadonlyMap<string, Meaning>;

export function split(text: string, delimiter: string, options: Options = {}): string[][] {
  const lenient = { relax_column_count: true, relax_quotes: true, record_delimiter: ["\r\n", "\n", "\r"] };
  // Trimming would take a tab that separates for a space.
  return parse(text, { ...lenient, delimiter, trim: delimiter !== "\t", ...options }) as string[][];
}

function columnsOf(cells: readonly string[], chosen: Chosen): Column[] {
  const hasRule = cells.some((cell) => (chosen.get(cell.toLowerCase()) ?? fieldOf(cell)) === "rule");
  return cells.map((cell, i) => {
    const header = cell || `Column ${i + 1}`;
    const meaning = chosen.get(header.toLowerCase());
    const usual = hasRule && /^members?$/i.test(cell) ? "members" : fieldOf(cell);
    return { header, isNamed: cell !== "", meaning: meaning ?? usual, isChosen: meaning !== undefined };
  });
}

function kindAmong(kinds: readonly TableKind[], columns: readonly Column[]): TableKind | undefined {
  return kinds.find(({ fields }) => fields.every((field) => columns.some(({ meaning }) => meaning === field)));
}

/** Stricter than a header, because "member" may be a user's name, and "resource" an object's. */
export function isAnotherHeader(cells: readonly string[], followsGap: boolean): boolean {
  const filled = cells.filter(Boolean);
  if (followsGap && filled.length > 1 && filled.every(fieldOf)) return true;
  return (
    cells.some((cell) => fieldOf(cell) === cell.toLowerCase()) &&
    kindAmong(LIST_KINDS, columnsOf(cells, new Map())) !== undefined
  );
}

/** As many as can be read with this delimiter, which may be the wrong one. */
function firstRows(text: string, delimiter: string): string[][] {
  const rows: string[][] = [];
  try {
    split(text.slice(0, 2 ** 20), delimiter, {
      to: MOST_ROWS_ABOVE_HEADER + 1,
      on_record: (cells: string[]) => (rows.push(cells), cells),
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
  }
  return rows;
}

interface Header {
  readonly above: readonly string[];
  readonly delimiter: string;
  readonly columns: readonly Column[];
}

/** The first line that names a list's fields. Failing that the widest, preferring one that names a subject. */
function findHeader(text: string, chosen: Chosen): Header | undefined {
  const candidates = DELIMITERS.flatMap((delimiter) =>
    firstRows(text, delimiter).flatMap((cells, row, rows) => {
      const above = rows.slice(0, row).map((line) => line.filter(Boolean).join(delimiter));
      // A heading may be wrapped.
      const headers = cells.map((cell) => tidy(cell.replace(/\s*[\r\n]\s*/g, " ")));
      return cells[0]?.startsWith("sep=") ? [] : { above, delimiter, columns: columnsOf(headers, chosen) };
    }),
  ).sort((a, b) => a.above.length - b.above.length);
  const weight = ({ columns }: Header): number => {
    const width = columns.filter(({ isNamed }) => isNamed).length;
    return width > 1 && columns.some(({ meaning }) => SUBJECTS.includes(meaning)) ? width + 1e6 : width;
  };
  return (
    candidates.find(({ columns }) => kindAmong([...LIST_KINDS, PAIRS], columns)) ??
    candidates.sort((a, b) => weight(b) - weight(a))[0]
  );
}

export function looksLikeTable(text: string): boolean {
  return kindAmong(LIST_KINDS, findHeader(text, new Map())?.columns ?? []) !== undefined;
}

function rowsBelow(file: string, text: string, { delimiter, above }: Header): string[][] {
  try {
    return split(text, delimiter)
      .slice(above.length + 1)
      .map((cells) => cells.map(tidy));
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    return refuse("invalid", `${file}, row ${Number(error.records) + 1}: a quote is not closed, or has text after it.`);
  }
}

const NEVER_A_ROLE: readonly (Meaning | undefined)[] = ["role", "transaction", "enabled", "disabled", "from", "until"];

/** A role may be called "Employee" or "Senior", so a matrix is known by its cells before its header. */
function withTicks(columns: readonly Column[], rows: Table["rows"]): readonly Column[] {
  const key = columns.findIndex(({ meaning }) => SUBJECTS.includes(meaning));
  const marked = columns.map((column, i): Column => {
    if (i === key || column.isChosen || !column.isNamed || NEVER_A_ROLE.includes(column.meaning)) return column;
    const filled = rows.map((cells) => cells[i] ?? "").filter((cell) => !isBlank(cell));
    if (filled.length === 0) return SUBJECTS.includes(column.meaning) ? { ...column, meaning: undefined } : column;
    if (filled.filter(isTick).length * 2 < filled.length) return column;
    return mayBeNoRole(column.header)
      ? { ...column, meaning: undefined, isDoubtful: true }
      : { ...column, meaning: "ticks" };
  });
  const isMatrix =
    marked.some(({ meaning, isDoubtful }) => meaning === "ticks" || isDoubtful) &&
    !kindAmong([...LIST_KINDS, PAIRS], marked);
  return isMatrix ? marked : columns;
}

export function checkLength(file: string, text: string): void {
  const breaks = /\r\n|\n|\r/g;
  for (let lines = 0; breaks.test(text); lines++) {
    if (lines > MOST_ROWS) refuse("invalid", `${file} has more than ${MOST_ROWS.toLocaleString("en")} rows.`);
  }
}

export function tableIn(file: string, text: string, options: ImportOptions): Table {
  checkLength(file, text);
  const theirs = (options.columns ?? []).filter((column) => file === (column.file ?? file));
  const header = findHeader(text, new Map(theirs.map(({ header, meaning }) => [tidy(header).toLowerCase(), meaning])));
  if (!header) return { above: [], columns: [], rows: [], kind: undefined };
  const rows = rowsBelow(file, text, header);
  const columns = withTicks(header.columns, rows);
  const kind = kindAmong(TABLE_KINDS, columns);
  // A user beside columns of unknown meaning is more likely a list whose second header was not understood.
  const isVague =
    kind?.fields.length === 1 &&
    columns.length > 1 &&
    !columns.some(({ meaning }) => kind.optional?.some((field) => field === meaning));
  return { above: header.above, columns, rows, kind: isVague ? undefined : kind };
}
