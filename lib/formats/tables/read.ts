import type { Change } from "../../engine/changes";
import { foldCase, quote } from "../../engine/names";
import { isRefusal, Refusal, refuse } from "../../engine/refusal";
import type { Problem } from "../../engine/refusal";
import { plural } from "../../plural";
import type { ImportOptions } from "../options";
import type { Reading, Statement } from "../statements";
import { instantIn, orderOf, truthOf } from "./cells";
import { limitsAccess, SUBJECTS } from "./headers";
import { LIST_KINDS } from "./kinds";
import type { Row, TableKind } from "./kinds";
import { isAnotherHeader } from "./layout";
import type { Column, Table } from "./layout";

const KNOWN_HEADERS = LIST_KINDS.map(({ fields }) => `"${fields.join(",")}"`).join(", ");

function isUsed({ meaning }: Column, kind: TableKind): boolean {
  const means = (field: string): boolean => field === meaning;
  return kind.fields.some(means) || (kind.optional?.some(means) ?? false);
}

/** Why ignoring the column, or reading it as it seems, could change what the table means. */
function faultOf(column: Column, { columns, rows }: Table, kind: TableKind): string | null {
  const { header, meaning, isChosen } = column;
  const has = `has the column ${quote(header)}`;
  const advice = `Remove it, or say what it means (--column "${header}=ignore" leaves it out).`;
  if (meaning === "ignore") return null;
  if (column.isDoubtful)
    return `${has}, which may be a role or a limit. Say which (--column "${header}=ticks" makes it a role).`;
  if (meaning === "ticks" && isUsed(column, kind)) return null;
  const isSecond = columns.find((other) => other.meaning === meaning) !== column;
  if (isUsed(column, kind) ? isSecond : SUBJECTS.includes(meaning) || isChosen) {
    return `${has} beside ${kind.fields.join(", ")}, so it could mean two things. ${advice}`;
  }
  return !isUsed(column, kind) &&
    limitsAccess(
      header,
      rows.map((cells) => cells[columns.indexOf(column)] ?? ""),
    )
    ? `${has}, which may limit access, and this table can't carry that. ${advice}`
    : null;
}

function noticesOf(file: string, { columns, above }: Table, kind: TableKind): string[] {
  const ignored = {
    columns: columns
      .filter((column) => (column.isNamed || column.isChosen) && !isUsed(column, kind))
      .map(({ header }) => header),
    "lines above the header": above.filter((line) => /[\p{L}\p{N}]/u.test(line) && !/^"?sep=/.test(line)),
  };
  return Object.entries(ignored).flatMap(([what, all]) =>
    all.length > 0 ? `${file}: these ${what} were ignored: ${all.map(quote).join(", ")}.` : [],
  );
}

const FAILED_FORMULA = /^#(N\/A|NAME\?|(DIV\/0|NULL|NUM|REF|VALUE|SPILL|CALC)!)$/;

const isDate = ({ meaning }: Column): boolean => meaning === "from" || meaning === "until";

function rowOf(
  cells: readonly string[],
  columns: readonly Column[],
  kind: TableKind,
  order: ImportOptions["dates"],
): Row {
  const row: Record<string, unknown> & { ticks: string[] } = { ticks: [] };
  for (const [i, column] of columns.entries()) {
    const { header, meaning } = column;
    const cell = cells[i] ?? "";
    if (!meaning || meaning === "ignore" || !isUsed(column, kind)) continue;
    if (FAILED_FORMULA.test(cell)) refuse("invalid", `the formula under ${quote(header)} has no result.`);
    if (meaning === "ticks") {
      if (truthOf(cell, header)) row.ticks.push(header);
    } else if (cell !== "") row[meaning] = isDate(column) ? instantIn(cell, order) : cell;
    else if (kind.fields.includes(meaning)) refuse("invalid", `the ${meaning} is empty.`);
    // Beside ticks, a gap under "Active" means no.
    else if (meaning === "enabled") row.enabled = "no";
  }
  const stray = cells.find((cell, i) => cell !== "" && !columns[i]?.isNamed && !columns[i]?.isChosen);
  if (stray)
    refuse("invalid", `${quote(stray)} is under no header. Put a name that has the separator in it in quotes.`);
  return row as unknown as Row;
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

export function readTable(file: string, table: Table, options: ImportOptions): Reading {
  const { columns, rows, above } = table;
  const kind =
    table.kind ??
    refuse(
      "invalid",
      `${file} is neither a policy file nor a table that Rolebook knows. A list's header is one of ${KNOWN_HEADERS}, ` +
        'and a matrix starts with "user" or "transaction". Rename its columns, or say what they mean (--column "Header=user").',
    );
  const problems = columns.flatMap((column): Problem | [] => {
    const fault = faultOf(column, table, kind);
    return fault ? { code: "invalid", message: `${file} ${fault}` } : [];
  });
  if (problems.length > 0) throw new Refusal(problems);

  const dates = columns.flatMap((column, i) => (isDate(column) ? rows.map((cells) => cells[i] ?? "") : []));
  const order = options.dates ?? orderOf(dates);
  const statements: Statement[] = [];
  let count = 0;
  for (const [index, cells] of rows.entries()) {
    const where = (): string => `${file}, row ${above.length + index + 2}`;
    if (cells.every((cell) => cell === "")) continue;
    // Files that were pasted together repeat their header. Read under the wrong one, rows would mean something else.
    if (columns.every((column, i) => !isUsed(column, kind) || cells[i]?.toLowerCase() === column.header.toLowerCase()))
      continue;
    if (isAnotherHeader(cells, rows[index - 1]?.every((cell) => cell === "") ?? false))
      refuse("invalid", `${where()} is the header of another table. Give each table a file of its own.`);
    try {
      for (const change of kind.changes(rowOf(cells, columns, kind, order)))
        statements.push({ change, where, mentioned: true });
      count++;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      problems.push({ code: "invalid", message: `${where()}: ${error.message}` });
    }
  }
  if (problems.length > 0) throw new Refusal(problems);
  return {
    format: `a table of ${kind.holds}, with ${plural(count, "row")}`,
    statements: gatherMembers(statements),
    notices: noticesOf(file, table, kind),
  };
}
