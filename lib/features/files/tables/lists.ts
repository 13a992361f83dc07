// Cells that may hold several names.
import { foldCase, isEmail, quote } from "@/lib/engine/model/names";
import type { Problem } from "@/lib/engine/model/refusal";
import type { ImportOptions, Meaning } from "../source/options";
import { advise } from "../source/remedies";
import type { IsKnown } from "../source/statements";
import type { Column } from "./columns";
import { isPlural } from "./headers";
import type { Table } from "./layout";
import { COMMON_ACTIONS } from "./vocabulary";

const SEPARATOR = /[;|\n]/;
/** Names hold these too often for a cell to be split at them unasked. */
const UNSURE_SEPARATORS = [",", "/", "&", "+", " and "];

const NAMES: Partial<Record<Meaning, Parameters<IsKnown>[0] | "other">> = {
  user: "user",
  role: "role",
  unit: "unit",
  senior: "role",
  junior: "role",
  transaction: "transaction",
  object: "other",
  action: "other",
};

export function namesIn(cell: string, separator: string | RegExp = SEPARATOR): string[] {
  return cell
    .split(separator)
    .map((name) => name.trim())
    .filter(Boolean);
}

function chosenFor(
  file: string,
  { header }: Column,
  { split = [] }: ImportOptions,
): string | undefined {
  return split.findLast(
    (each) => file === (each.file ?? file) && foldCase(each.header.trim()) === foldCase(header),
  )?.value;
}

/** What separates the names in a column's cells. Undefined where each cell is one name. */
export function separatorOf(
  { file, kind }: Table,
  column: Column,
  options: ImportOptions,
): string | RegExp | undefined {
  if (!column.meaning || !NAMES[column.meaning]) return undefined;
  const chosen = chosenFor(file, column, options);
  if (chosen !== undefined)
    return chosen === "none" ? undefined : chosen === "newline" ? "\n" : chosen;
  // "Permissions" at the head of a matrix's first column is said of the column, and not of each
  // cell.
  return isPlural(column.header) && !kind?.fields.includes("ticks") ? SEPARATOR : undefined;
}

/**
 * Asks about a name that looks like several. Taken for one, it would make a new role and hide a
 * conflict.
 */
export function listDoubt(
  table: Table,
  column: Column,
  options: ImportOptions,
  isKnown: IsKnown,
): Problem | [] {
  const { file, kind } = table;
  const { header, meaning, index } = column;
  const what = meaning && NAMES[meaning];
  if (!what || chosenFor(file, column, options) !== undefined) return [];
  const separator = separatorOf(table, column, options);
  const names = table
    .valuesOf(column)
    .flatMap((cell) => (separator ? namesIn(cell, separator) : cell));
  const own = new Set(names.map(foldCase));
  const exists = (name: string): boolean =>
    what === "other" ? meaning === "action" && COMMON_ACTIONS.include(name) : isKnown(what, name);
  const isName = (part: string): boolean =>
    own.has(foldCase(part)) || exists(part) || isEmail(part);

  function separatorIn(name: string): string | undefined {
    if (!/[;|\n,/&+]| and /.test(name) || /^CN=/i.test(name) || exists(name)) return undefined;
    const sure = SEPARATOR.exec(name)?.[0];
    if (sure && (what !== "transaction" || !kind?.fields.includes("ticks")))
      return sure === "\n" ? "newline" : sure;
    return UNSURE_SEPARATORS.find((each) => {
      const parts = namesIn(name, each);
      const known = parts.filter(isName).length;
      if (parts.length < 2) return false;
      // "Read/Write" is a common name for one role.
      if (each !== ",")
        return what === "role" && known === parts.length && !COMMON_ACTIONS.occurIn(name);
      return known >= 2 || (separator !== undefined && what !== "user");
    });
  }

  for (const name of names) {
    const value = separatorIn(name);
    if (!value) continue;
    const row = table.rows.find(({ cells }) => cells[index]?.includes(name))?.number;
    return advise(
      `${file}, row ${row}: ${quote(name)} under ${quote(header)} may be one name or several.`,
      [
        { option: "split", file, header, value },
        { option: "split", file, header, value: "none" },
      ],
    );
  }
  return [];
}
