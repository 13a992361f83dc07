// The ways in which a table can give a role more widely than it means to, or at no real unit.
import { plural } from "@/lib/base/plural";
import { quote } from "@/lib/engine/model/names";
import type { Problem, Remedy } from "@/lib/engine/model/refusal";
import { advise } from "../source/remedies";
import type { IsKnown, Statement } from "../source/statements";
import type { Column } from "./columns";
import { takes, UNITS } from "./kinds";
import type { TableKind } from "./kinds";
import type { Table } from "./layout";
import { isNull, isPlaceholder } from "./marks";
import { BRANCHES, PLACES, SCOPES } from "./vocabulary";

const EVERY_UNIT = /^([*/]|all|any|everywhere|global|all (units|branches|sites|tenants))$/i;

const unitColumnOf = ({ columns }: Table): Column | undefined =>
  columns.find(({ meaning }) => meaning === "unit");

const mayHaveUnit = (kind: TableKind): boolean => kind !== UNITS && takes(kind, "unit");

/** The columns that could be the unit, in a table that has none, and that nobody has ruled on. */
function candidatesIn(table: Table, kind: TableKind): Column[] {
  if (!mayHaveUnit(kind) || unitColumnOf(table)) return [];
  return table.columns.filter(
    ({ isChosen, meaning }) => !isChosen && (meaning === undefined || meaning === "department"),
  );
}

/** The headers of the columns that may say where each row applies, or just where people work. */
export function possibleUnitColumns(table: Table, kind: TableKind): string[] {
  return candidatesIn(table, kind).flatMap((column) =>
    BRANCHES.occurIn(column.header) && !table.valuesOf(column).every(isPlaceholder)
      ? column.header
      : [],
  );
}

export function unitNoticesOf(table: Table, kind: TableKind): string[] {
  const { file, rows } = table;
  const unit = mayHaveUnit(kind) ? unitColumnOf(table) : undefined;
  if (unit) {
    const cells = rows.map(({ cells }) => cells[unit.index] ?? "");
    const empty = cells.filter((cell) => cell === "" || isNull(cell)).length;
    return empty > 0 && empty < rows.length
      ? [
          `${file}: ${plural(empty, "row has", "rows have")} nothing under ${quote(unit.header)}, which means everywhere.`,
        ]
      : [];
  }
  return possibleUnitColumns(table, kind).map(
    (header) =>
      `${file}: every row applies everywhere. If ${quote(header)} says where each applies, give that column the meaning "unit".`,
  );
}

/** A word for "all" would make a unit of that name, and give nothing where it was meant to. */
function wordForEverywhere(statements: readonly Statement[], isKnown: IsKnown): Problem[] {
  for (const { change, where } of statements) {
    if (change.op !== "addUnit") continue;
    const { unit } = change;
    if (!(EVERY_UNIT.test(unit) || isPlaceholder(unit) || /^[;|]+$/.test(unit))) continue;
    if (isKnown("unit", unit)) continue;
    const message = `${where()}: there is no unit ${quote(unit)}. For everywhere, leave the cell empty. If it is a unit's name, list it in a "unit,parent" table.`;
    return [{ code: "invalid", message }];
  }
  return [];
}

export function unitDoubts(
  table: Table,
  kind: TableKind,
  statements: readonly Statement[],
  isKnown: IsKnown,
): Problem[] {
  const { file } = table;
  if (mayHaveUnit(kind) && unitColumnOf(table)) return wordForEverywhere(statements, isKnown);
  return candidatesIn(table, kind).flatMap((column) => {
    const { header, meaning = "ignore" } = column;
    const values = table.valuesOf(column).filter((cell) => !isPlaceholder(cell));
    const units = values.filter((cell) => isKnown("unit", cell));
    const isPlace = [PLACES, SCOPES].some((words) => words.occurIn(header));
    // Under any other header, a name or a number may be a unit's by chance.
    if (!units[0] || (!isPlace && units.length < values.length)) return [];
    return advise(
      `${file} has the column ${quote(header)}, which names units such as ${quote(units[0])}. Unless it is read as the unit, every row applies everywhere.`,
      ["unit", meaning].map((value): Remedy => ({ option: "column", file, header, value })),
    );
  });
}
