// Finds a table's header, its rows that count, and its kind.
import { isEmail } from "@/lib/engine/model/names";
import type { ImportOptions } from "../source/options";
import type { SheetMarks } from "../source/source-file";
import { choicesFor, columnsOf, keyOf, refineByCells } from "./columns";
import type { Choices, Column } from "./columns";
import { detailOf, withDetails } from "./details";
import {
  allRows,
  checkLength,
  cleanCell,
  DELIMITERS,
  firstRows,
  isDecoration,
  withoutAlignment,
} from "./grid";
import { fieldOf, SUBJECTS, synonymOf } from "./headers";
import {
  kindAmong,
  LIST_KINDS,
  MEMBERS,
  PAIRS,
  ROLES_AGAINST_USERS,
  ROLES_DOWN,
  TABLE_KINDS,
  takes,
  USERS,
} from "./kinds";
import type { TableKind } from "./kinds";
import { withoutTotals } from "./totals";

export interface Line {
  /** The row's number, as a spreadsheet shows it. */
  readonly number: number;
  readonly cells: readonly string[];
}

export interface Table {
  readonly file: string;
  readonly above: readonly string[];
  readonly columns: readonly Column[];
  readonly rows: readonly Line[];
  /** The rows that lack a value which the importer asked for. */
  readonly filtered: readonly Line[];
  readonly totals: readonly Line[];
  /** The columns of the cells that are struck through, by the number of their row. */
  readonly struck: ReadonlyMap<number, ReadonlySet<number>>;
  readonly kind: TableKind | undefined;
  /** The role that the importer named for a list of members. */
  readonly role: string | undefined;
  /** The column's cells in `rows`, each value once. */
  readonly valuesOf: (column: Column) => readonly string[];
}

const NO_CHOICES = choicesFor("", {});

/** Stricter than a header, because "member" may be a user's name, and "resource" an object's. */
export function isAnotherHeader(cells: readonly string[], followsGap: boolean): boolean {
  const filled = cells.filter(Boolean);
  if (followsGap && filled.length > 1 && filled.every(fieldOf)) return true;
  return (
    cells.some((cell) => cell.length < 12 && fieldOf(cell) === cell.toLowerCase()) &&
    kindAmong(
      LIST_KINDS,
      cells.map((cell) => ({ meaning: synonymOf(cell)?.isPlain ? fieldOf(cell) : undefined })),
    ) !== undefined
  );
}

interface Header {
  readonly above: readonly string[];
  readonly delimiter: string;
  readonly columns: readonly Column[];
}

/** A heading over several columns, as "Roles" over each role, has the real header below it. */
function isHeading(cells: readonly string[], below: readonly string[] = []): boolean {
  const repeats = cells.some(
    (cell, i) =>
      cell === below[i] && SUBJECTS.includes(fieldOf(cell)) && cells[i + 1] !== below[i + 1],
  );
  return repeats && below.filter(Boolean).length > cells.filter(Boolean).length;
}

/**
 * The first line that names a list's fields. Failing that the widest, preferring one that names a
 * subject.
 */
function findHeader(file: string, text: string, choices: Choices): Header | undefined {
  const candidates = DELIMITERS.flatMap((delimiter) =>
    firstRows(file, text, delimiter).flatMap((cells, row, rows) => {
      if (cells[0]?.startsWith("sep=") || isDecoration(cells) || isHeading(cells, rows[row + 1]))
        return [];
      const above = rows.slice(0, row).map((line) => line.filter(Boolean).join(delimiter));
      // A heading may be wrapped.
      const headers = cells.map((cell) =>
        cleanCell(
          cell
            .split(/[\r\n]+/)
            .map((part) => part.trim())
            .join(" "),
        ),
      );
      return { above, delimiter, columns: columnsOf(headers, choices) };
    }),
  ).sort((a, b) => a.above.length - b.above.length);
  const weight = ({ columns }: Header): number => {
    const width = columns.filter(({ isNamed }) => isNamed).length;
    const namesSubject = columns.some(({ meaning }) => SUBJECTS.includes(meaning));
    return namesSubject ? width + (width > 1 ? 1e6 : 0.5) : width;
  };
  return (
    candidates.find(({ columns }) => kindAmong([...LIST_KINDS, PAIRS], columns)) ??
    candidates.sort((a, b) => weight(b) - weight(a))[0]
  );
}

export function looksLikeTable(file: string, text: string): boolean {
  return (
    kindAmong(LIST_KINDS, findHeader(file, text.slice(0, 20_000), NO_CHOICES)?.columns ?? []) !==
    undefined
  );
}

/**
 * A merged cell counts under each of its headers. One that starts with a name is a heading, and
 * stays one cell.
 */
function fillSpans(grid: string[][], { above, columns }: Header, spans: SheetMarks["spans"]): void {
  for (const { row, column, last } of spans) {
    const cells = grid[row];
    if (!cells || row <= above.length || columns[column]?.meaning === "user" || column === 0)
      continue;
    const isName =
      columns[column]?.meaning === "role" || columns[column]?.meaning === "transaction";
    for (let i = column + 1; i <= last && !isName; i++) {
      while (cells.length < i) cells.push("");
      if (columns[i]?.isNamed) cells[i] = cells[column] ?? "";
    }
  }
}

function kindOf(
  columns: readonly Column[],
  { role }: Choices,
  { across }: ImportOptions,
): TableKind | undefined {
  const kind = kindAmong(TABLE_KINDS, columns);
  if (kind === ROLES_DOWN) {
    const headsUsers = across
      ? across === "users"
      : columns.every(({ meaning, header }) => meaning !== "ticks" || isEmail(header));
    return headsUsers ? ROLES_AGAINST_USERS : kind;
  }
  if (kind !== USERS) return kind;
  if (role !== undefined) return MEMBERS;
  // A user beside columns of unknown meaning is more likely a list whose second header was not
  // understood.
  const others = columns.filter(
    ({ meaning, isNamed, only }) => isNamed && meaning !== "user" && meaning !== "ignore" && !only,
  );
  const isGoogles = columns.some(
    ({ meaning, header }) => meaning === "user" && header.endsWith("[Required]"),
  );
  return others.every(({ header }) => detailOf(header)) ||
    isGoogles ||
    others.some(({ meaning }) => takes(kind, meaning))
    ? kind
    : undefined;
}

export function tableIn(
  file: string,
  given: string,
  options: ImportOptions,
  marks?: SheetMarks,
): Table {
  checkLength(file, given);
  const text = marks ? given : withoutAlignment(given);
  const choices = choicesFor(file, options);
  const header = findHeader(file, text, choices) ?? { above: [], delimiter: ",", columns: [] };
  const grid = allRows(file, text, header.delimiter, header.columns.length);
  fillSpans(grid, header, marks?.spans ?? []);

  const named = header.columns.filter(({ isNamed }) => isNamed);
  const known = named.filter(({ meaning }) => SUBJECTS.includes(meaning));
  const isSame =
    (cells: readonly string[]) =>
    ({ header, index }: Column): boolean =>
      cells[index]?.toLowerCase() === header.toLowerCase();
  // Files that were pasted together repeat their header.
  const isRepeat = (cells: readonly string[]): boolean =>
    (known.length > 1 ? known : named).every(isSame(cells));
  const body = grid
    .map((cells, i) => ({ number: i + 1, cells }))
    .slice(header.above.length + 1)
    .filter(
      ({ cells }) =>
        cells.some(Boolean) &&
        !isDecoration(cells) &&
        !(named.length > 0 && isRepeat(cells)) &&
        !cells[0]?.startsWith("#TYPE "),
    );
  const { kept, totals } = withoutTotals(body, header.columns);

  const filters = header.columns.flatMap(({ index, only }) =>
    only ? { index, values: new Set(only.map(keyOf)) } : [],
  );
  const counts = ({ cells }: Line): boolean =>
    filters.every(({ index, values }) => values.has(keyOf(cells[index] ?? "")));
  const rows = kept.filter(counts);
  const values = new Map<number, string[]>();
  function valuesOf({ index }: Column): string[] {
    const found = values.get(index) ?? [...new Set(rows.map(({ cells }) => cells[index] ?? ""))];
    values.set(index, found);
    return found;
  }

  const struck = new Map<number, Set<number>>();
  for (const { row, column } of marks?.struck ?? [])
    struck.set(row + 1, (struck.get(row + 1) ?? new Set<number>()).add(column));
  const columns = refineByCells(header.columns, valuesOf, choices);
  const kind = kindOf(columns, choices, options);
  const filtered = filters.length > 0 ? kept.filter((line) => !counts(line)) : [];
  return withDetails({
    file,
    above: header.above,
    columns,
    rows,
    filtered,
    totals,
    struck,
    kind,
    role: choices.role,
    valuesOf,
  });
}
