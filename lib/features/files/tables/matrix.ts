// The ways in which a matrix can be misread.
import { foldCase, quote } from "@/lib/engine/model/names";
import type { Problem, Remedy } from "@/lib/engine/model/refusal";
import type { ImportOptions } from "../source/options";
import { advise } from "../source/remedies";
import type { IsKnown } from "../source/statements";
import type { Column } from "./columns";
import { SUBJECTS } from "./headers";
import { ROLES_DOWN, takes } from "./kinds";
import type { TableKind } from "./kinds";
import type { Line, Table } from "./layout";
import { markOf, saysNo, saysYes } from "./marks";
import type { Mark } from "./marks";
import { remediesFor } from "./unread";
import {
  COMMON_ACTIONS,
  COMMON_ROLES,
  FLAGS,
  JOBS,
  LEAVERS,
  TRANSACTION_FLAGS,
} from "./vocabulary";
import { fold } from "./words";

const tickColumns = ({ columns }: Table): Column[] =>
  columns.filter(({ meaning }) => meaning === "ticks");
const isUnticked = (table: Table, column: Column): boolean =>
  column.isNamed && !column.meaning && table.valuesOf(column).every(saysNo);
const marksIn = (table: Table, columns: readonly Column[]): Set<Mark | undefined> =>
  new Set(columns.flatMap(table.valuesOf).map(markOf));

/** "External auditor" is a role, and "Is auditor" may be just a fact. */
function isJob(header: string): boolean {
  const words = fold(header).split(" ");
  return JOBS.include(words.at(-1) ?? "") && !/^(is|has|needs|requires)$/.test(words[0] ?? "");
}

/**
 * An x counts as a tick unless the matrix has other ticks too. A ✗ does not, unless nothing else
 * could be a tick.
 */
export function crossProblem(
  table: Table,
  kind: TableKind,
  { cross }: ImportOptions,
): Problem | [] {
  const { file } = table;
  const columns = table.columns.filter(
    ({ meaning }) => takes(kind, meaning) && (meaning === "ticks" || meaning === "enabled"),
  );
  const marks = marksIn(table, columns);
  const isBesideTicks =
    marks.has("cross") && (marks.has("tick") || (marks.has("yes") && !marks.has("no")));
  const isAlone =
    marks.has("refusing") && !marks.has("tick") && !marks.has("yes") && !marks.has("cross");
  if (cross || !(isBesideTicks || isAlone)) return [];
  const example = (wanted: readonly Mark[]): string =>
    quote(
      columns
        .flatMap(table.valuesOf)
        .find((cell) => wanted.some((mark) => mark === markOf(cell))) ?? "",
    );
  const cause = isAlone
    ? `crosses (${example(["refusing"])}) and no ticks`
    : `${example(["cross"])} beside ${example(["tick", "yes"])}`;
  return advise(
    `${file} has ${cause}, so a cross could mean no or yes.`,
    ["no", "yes"].map((value): Remedy => ({ option: "cross", file, value })),
  );
}

/** Reads the cells of the ticked columns. Undefined for a cell that is no mark. */
export function tickReader(
  table: Table,
  { cross }: ImportOptions,
): (cell: string) => boolean | undefined {
  const marks = marksIn(table, tickColumns(table));
  const meanings: Record<Mark, boolean> = {
    tick: true,
    yes: true,
    cross: cross !== "no",
    refusing: cross === "yes" && !marks.has("tick") && !marks.has("yes") && !marks.has("cross"),
    no: false,
    blank: false,
  };
  const read = new Map<string, Mark | undefined>();
  return (cell) => {
    if (!read.has(cell)) read.set(cell, markOf(cell));
    const mark = read.get(cell);
    return mark && meanings[mark];
  };
}

/**
 * One label with different ticks most likely stands for two things, such as "View" under two
 * headings.
 */
export function repeatedLabels(table: Table, kind: TableKind, options: ImportOptions): Problem[] {
  const { file, rows, columns } = table;
  const ticked = tickColumns(table);
  const isTicked = tickReader(table, options);
  const problems: Problem[] = [];
  const differ = (message: string): void =>
    void problems.push({
      code: "invalid",
      message: `${message}, with other ticks. Give each its own name, or keep one.`,
    });

  const firstColumns = new Map<string, Column>();
  // One of the two may have no ticks at all.
  for (const column of columns.filter(
    (each) => each.meaning === "ticks" || isUnticked(table, each),
  )) {
    const first = firstColumns.get(foldCase(column.header));
    if (!first) firstColumns.set(foldCase(column.header), column);
    else if (
      rows.some(
        ({ cells }) => isTicked(cells[first.index] ?? "") !== isTicked(cells[column.index] ?? ""),
      )
    )
      differ(
        `${file}: ${quote(column.header)} heads column ${first.index + 1} and again column ${column.index + 1}`,
      );
  }

  const labels = columns.filter(
    ({ meaning }) => takes(kind, meaning) && SUBJECTS.includes(meaning),
  );
  const limits = columns.filter(
    ({ meaning }) =>
      takes(kind, meaning) && (meaning === "from" || meaning === "until" || meaning === "unit"),
  );
  const firstRows = new Map<string, Line>();
  for (const row of rows.filter(({ number }) => !table.struck.has(number))) {
    const cellOf = ({ index }: Column): string => row.cells[index] ?? "";
    // Transactions, objects and actions that differ by case are two.
    const key = [...labels, ...limits]
      .map((column) =>
        column.meaning === "user" || column.meaning === "role" || column.meaning === "unit"
          ? foldCase(cellOf(column))
          : cellOf(column),
      )
      .join("\n");
    const first = firstRows.get(key);
    if (!first) firstRows.set(key, row);
    else if (
      labels.every(cellOf) &&
      ticked.some(
        (column) => isTicked(cellOf(column)) !== isTicked(first.cells[column.index] ?? ""),
      )
    )
      differ(
        `${file}, row ${row.number}: ${quote(labels.map(cellOf).join(" "))} is also on row ${first.number}`,
      );
  }
  return problems;
}

/** In a list of people, yes and no are more often a fact about each than a role. */
function flagDoubts(table: Table, isKnown: IsKnown): Problem[] {
  const ticked = tickColumns(table);
  const inWords = new Set(
    ticked.filter((column) => table.valuesOf(column).some((cell) => markOf(cell) === "yes")),
  );
  const hasDetails = table.columns.some(
    ({ meaning }) => meaning === "email" || meaning === "enabled" || meaning === "disabled",
  );
  const isAlone = ticked.length === 1 && !table.columns.some((column) => isUnticked(table, column));
  const hasKnownRole = ticked.some(({ header, isChosen }) => isChosen || isKnown("role", header));
  return ticked.flatMap((column) => {
    const { header } = column;
    if (column.isChosen || isKnown("role", header)) return [];
    const isBoolean = table.valuesOf(column).some((cell) => /^true$/i.test(cell));
    const standsOut =
      inWords.has(column) &&
      (inWords.size < ticked.length
        ? isBoolean
        : !hasKnownRole && (isAlone || (hasDetails && !table.valuesOf(column).includes("1"))));
    const takesAway = LEAVERS.occurIn(header) || /^(remove|revoke)$/i.test(header);
    return standsOut ||
      takesAway ||
      (FLAGS.occurIn(header) && !isJob(header)) ||
      header.endsWith("?")
      ? doubtfulTicks(table, column)
      : [];
  });
}

export function doubtfulTicks(
  table: Table,
  column: Column,
  meanings: readonly ("enabled" | "disabled")[] = [],
): Problem {
  const { file } = table;
  const remedies = remediesFor(table, column, meanings);
  // Offered last, because it is the only remedy that gives more access.
  if (table.valuesOf(column).some(saysYes))
    remedies.push({ option: "column", file, header: column.header, value: "ticks" });
  return advise(
    `${file} has the column ${quote(column.header)}, which may be a role or a limit, or just a fact.`,
    remedies,
  );
}

/** "Role" in the corner may head the row of roles, and what runs across may be users. */
function sideDoubts(table: Table, isKnown: IsKnown): Problem[] {
  const { file, columns } = table;
  const headers = tickColumns(table).map(({ header }) => header);
  const corner = columns.find(({ meaning }) => meaning === "role");
  const across = (value: string): Remedy => ({ option: "across", file, value });
  const asSide = (value: string): Remedy => ({
    option: "column",
    file,
    header: corner?.header,
    value,
  });
  if (headers.every((header) => isKnown("transaction", header))) return [];
  const role = headers.find((header) => isKnown("role", header) || COMMON_ROLES.include(header));
  if (role && !corner?.isChosen)
    return [
      advise(
        `${file} has the role ${quote(role)} at the head of a column, so its rows may be no roles.`,
        [asSide("transaction"), asSide("user"), across("transactions")],
      ),
    ];
  const user = headers.find((header) => isKnown("user", header));
  return user
    ? [
        advise(`${file} has the user ${quote(user)} at the head of a column.`, [
          across("users"),
          across("transactions"),
        ]),
      ]
    : [];
}

/**
 * Beside "Read" and "Write", an unread column most likely says what is read. Without it, they would
 * hold for everything.
 */
function objectDoubts(table: Table): Problem[] {
  const { file, columns } = table;
  if (!tickColumns(table).some(({ header }) => COMMON_ACTIONS.include(header))) return [];
  return columns
    .filter(
      (column) =>
        column.isNamed && !column.meaning && !column.only && !table.valuesOf(column).every(markOf),
    )
    .map(({ header }) =>
      advise(
        `${file} has the column ${quote(header)}, which may say what the rights are on.`,
        ["object", "ignore"].map((value): Remedy => ({ option: "column", file, header, value })),
      ),
    );
}

export function matrixDoubts(
  table: Table,
  kind: TableKind,
  { across }: ImportOptions,
  isKnown: IsKnown,
): Problem[] {
  if (kind === ROLES_DOWN)
    return [...objectDoubts(table), ...(across ? [] : sideDoubts(table, isKnown))];
  if (kind.fields.includes("ticks") && !takes(kind, "user") && !takes(kind, "role"))
    return tickColumns(table).flatMap((column) =>
      !column.isChosen &&
      TRANSACTION_FLAGS.occurIn(column.header) &&
      !isJob(column.header) &&
      !isKnown("role", column.header)
        ? doubtfulTicks(table, column)
        : [],
    );
  return kind.fields.includes("user") && kind.fields.includes("ticks")
    ? flagDoubts(table, isKnown)
    : [];
}
