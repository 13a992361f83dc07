import { plural } from "@/lib/base/plural";
import type { Change } from "@/lib/engine/model/changes";
import { foldCase, quote } from "@/lib/engine/model/names";
import { isRefusal, Refusal, refuse } from "@/lib/engine/model/refusal";
import type { Problem } from "@/lib/engine/model/refusal";
import type { ImportOptions } from "../source/options";
import { abbreviatedList, advise, located, refuseWith } from "../source/remedies";
import type { PersonRow, Reading, Statement } from "../source/statements";
import { keyOf } from "./columns";
import type { Column } from "./columns";
import { personReader } from "./details";
import { isNumberedRole, SUBJECTS, synonymOf } from "./headers";
import { ASSIGNMENTS, takes, USERS } from "./kinds";
import type { TableKind } from "./kinds";
import { isAnotherHeader } from "./layout";
import type { Line, Table } from "./layout";
import { listDoubt } from "./lists";
import { crossProblem, doubtfulTicks, matrixDoubts, repeatedLabels } from "./matrix";
import { withOnePeriod } from "./periods";
import { isMemberType } from "./products";
import { RowReader } from "./rows";
import { unitDoubts, unitNoticesOf } from "./units";
import { columnsInWords, refuseUnknown } from "./unknown";
import { remediesFor, unreadProblem, unreadRoles } from "./unread";
import { LEAVERS, SWITCHES_OFF, SWITCHES_ON } from "./vocabulary";

/** Reading stops here, since a fault of the whole table shows on every row. */
const MAX_PROBLEMS = 1000;

/** Whether a second column with this meaning adds to the first, or could mean something else. */
function mayRepeat({ header, meaning, isChosen }: Column, kind: TableKind): boolean {
  if (meaning === "role") return kind === ASSIGNMENTS && (isChosen || isNumberedRole(header));
  if (meaning === "from" || meaning === "until")
    return isChosen || synonymOf(header)?.isPlain === false;
  return (
    !SUBJECTS.includes(meaning) &&
    ["ticks", "enabled", "disabled", "email", "displayName"].includes(meaning ?? "")
  );
}

/** Why ignoring the column, or reading it as it seems, could change what the table means. */
function columnProblem(table: Table, kind: TableKind, column: Column): Problem | undefined {
  const { file, columns } = table;
  const { header, meaning, isChosen, only } = column;
  const isUsed = takes(kind, meaning);
  if (meaning === "ignore") return undefined;
  if (only && !isUsed) return unreadProblem(table, kind, column);
  if (column.isDoubtful) {
    const status = SWITCHES_OFF.occurIn(header)
      ? (["disabled"] as const)
      : SWITCHES_ON.occurIn(header)
        ? (["enabled"] as const)
        : [];
    return unreadProblem(table, kind, column) || !takes(kind, "role")
      ? doubtfulTicks(
          table,
          column,
          status.filter((each) => takes(kind, each)),
        )
      : undefined;
  }
  const isSecond = (): boolean =>
    !mayRepeat(column, kind) &&
    columns.find((other) => other.meaning === meaning && !mayRepeat(other, kind)) !== column;
  if (isUsed ? isSecond() : SUBJECTS.includes(meaning) || isChosen) {
    const again =
      isUsed && meaning && mayRepeat({ ...column, isChosen: true }, kind) ? [meaning] : [];
    const cause = `${file} has the column ${quote(header)} beside ${kind.fields.join(", ")}, so it could mean two things.`;
    return advise(cause, remediesFor(table, column, again));
  }
  return isUsed ? undefined : unreadProblem(table, kind, column);
}

/**
 * A directory's list of one group's members does not name the group. Taken for a list of users, it
 * would assign nobody.
 */
function checkRole(table: Table, kind: TableKind): void {
  const { file, columns } = table;
  const type = columns.find(({ header, isChosen }) => isMemberType(header) && !isChosen);
  if (kind !== USERS || !type || columns.some(({ meaning }) => meaning === "enabled")) return;
  refuseWith(
    `${file} seems to list one group's members, and lacks a column for "role". ${columnsInWords(table)}`,
    [
      { option: "role", file },
      { option: "column", file, header: type.header, value: "ignore" },
    ],
  );
}

function filterProblem({ file, columns, rows, filtered }: Table): Problem | [] {
  if (rows.length > 0 || filtered.length === 0) return [];
  const filters = columns.filter(({ only }) => only);
  const found = filters.map(({ header, index }) => {
    const values = new Set(filtered.map(({ cells }) => quote(cells[index] ?? "")));
    return `${quote(header)} has ${abbreviatedList([...values])}`;
  });
  return {
    code: "invalid",
    message: `${file} has no row with the values to keep: ${found.join("; ")}.`,
  };
}

function noticesOf(table: Table, kind: TableKind): string[] {
  const { file, columns, above, rows, filtered, totals } = table;
  const filters = columns.filter(({ only }) => only);
  const ignored = {
    "these columns were ignored": columns
      .filter(
        ({ isNamed, isChosen, meaning, only }) =>
          (isNamed || isChosen) && !takes(kind, meaning) && !only,
      )
      .map(({ header }) => quote(header)),
    "these lines above the header were ignored": above
      .filter((line) => /[\p{L}\p{N}]/u.test(line) && !/^"?(sep=|#TYPE )/.test(line))
      .map(quote),
    "these rows were taken for totals, and ignored": totals.map(
      ({ number, cells }) => `${number} (${quote(cells.find(Boolean) ?? "")})`,
    ),
    "no row has these values to keep": filters.flatMap((column) => {
      const found = new Set(table.valuesOf(column).map(keyOf));
      return (column.only ?? []).filter((value) => !found.has(keyOf(value))).map(quote);
    }),
  };
  const kept = filters
    .map(({ header, only = [] }) => `${quote(header)} is ${only.map(quote).join(" or ")}`)
    .join(" and ");
  return [
    ...Object.entries(ignored).flatMap(([what, all]) =>
      all.length > 0 ? `${file}: ${what}: ${abbreviatedList(all, 40)}.` : [],
    ),
    ...(filters.length > 0
      ? [
          `${file}: ${plural(filtered.length, "row")} of ${(rows.length + filtered.length).toLocaleString("en")} ${filtered.length === 1 ? "was" : "were"} left out, to keep only those where ${kept}.`,
        ]
      : []),
  ];
}

/** A rule's members may be spread over several rows. */
function gatherMembers(statements: readonly Statement[]): Statement[] {
  const members = new Map<string, string[]>();
  return statements.map((statement) => {
    const { change } = statement;
    if (change.op !== "addRule") return statement;
    const all = members.get(foldCase(change.rule)) ?? [];
    members.set(foldCase(change.rule), all);
    for (const member of change.members) all.push(member);
    return { ...statement, change: { ...change, members: all } satisfies Change };
  });
}

function headsLeavers({ cells: [first = "", ...others] }: Line): boolean {
  const isHeading = /^(leavers:?|\p{L}+ [\p{L} :-]+)$/iu.test(first) && !others.some(Boolean);
  return isHeading && LEAVERS.occurIn(first);
}

function readRows(
  table: Table,
  kind: TableKind,
  options: ImportOptions,
): { statements: Statement[]; people: PersonRow[]; leftOut: number[] } {
  const { file, rows, above } = table;
  const reader = new RowReader(table, kind, options);
  const personIn = personReader(table, kind);
  const statements: Statement[] = [];
  const people: PersonRow[] = [];
  const problems: Problem[] = [];
  const leftOut = options.leaveOut && table.struck.has(above.length + 1) ? [above.length + 1] : [];
  for (const [i, line] of rows.entries()) {
    const where = (): string => `${file}, row ${line.number}`;
    // Read under the wrong header, rows would mean something else.
    if (isAnotherHeader(line.cells, line.number > (rows[i - 1]?.number ?? above.length + 1) + 1))
      refuse(
        "invalid",
        `${where()} is the header of another table. Give each table a file of its own.`,
      );
    if (takes(kind, "user") && kind !== USERS && headsLeavers(line))
      refuse(
        "invalid",
        `${where()} seems to head rows that are to have no access. Delete it and them.`,
      );
    try {
      const read = reader.read(line);
      if (read.length === 0 || (options.leaveOut && table.struck.has(line.number)))
        leftOut.push(line.number);
      for (const row of read)
        for (const change of kind.changes(row)) statements.push({ change, where, mentioned: true });
      // A row that lists several users can't describe each of them.
      const [first] = read;
      if (personIn && first && read.every(({ user }) => user === first.user))
        people.push(personIn(line, first.user));
    } catch (error) {
      if (!isRefusal(error)) throw error;
      if (
        problems.push(...error.problems.map((problem) => located(where(), problem))) >= MAX_PROBLEMS
      )
        break;
    }
  }
  if (problems.length > 0) throw new Refusal(problems);
  return { statements, people, leftOut };
}

export function readTable(table: Table, options: ImportOptions): Reading {
  const { file, columns, rows } = table;
  const kind = table.kind ?? refuseUnknown(table);
  checkRole(table, kind);
  const problems = [
    filterProblem(table),

    columns.flatMap((column) => columnProblem(table, kind, column) ?? []),
    crossProblem(table, kind, options),
    kind.fields.includes("ticks") ? repeatedLabels(table, kind, options) : [],
  ].flat();
  if (problems.length > 0) throw new Refusal(problems);

  const read = readRows(table, kind, options);
  const { statements, lapsed } = withOnePeriod(gatherMembers(read.statements), Date.now());
  const notices = [...noticesOf(table, kind), ...unitNoticesOf(table, kind)];
  if (read.leftOut.length > 0)
    notices.push(
      `${file}: these rows were left out, or what is struck through in them: ${abbreviatedList(read.leftOut)}.`,
    );
  if (lapsed[0])
    notices.push(
      `${lapsed[0].where()}: this period has ended and a later one follows, so it was left out${lapsed.length > 1 ? `, as were ${plural(lapsed.length - 1, "other")}` : ""}.`,
    );
  return {
    format: `a table of ${kind.holds}, with ${plural(rows.length, "row")}`,
    statements,
    people: read.people,
    notices,
    doubts: (isKnown) => [
      ...unitDoubts(table, kind, statements, isKnown),
      ...matrixDoubts(table, kind, options, isKnown),
      ...columns.flatMap((column) => {
        if (takes(kind, column.meaning)) return listDoubt(table, column, options, isKnown);
        return column.isChosen || column.only ? [] : unreadRoles(table, kind, column, isKnown);
      }),
    ],
  };
}
