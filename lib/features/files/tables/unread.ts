// Reports an unread column as a problem, with the options that would resolve it.
import { quote } from "@/lib/engine/model/names";
import type { Problem, Remedy } from "@/lib/engine/model/refusal";
import type { Meaning } from "../source/options";
import { abbreviatedList, advise } from "../source/remedies";
import type { IsKnown } from "../source/statements";
import type { Column } from "./columns";
import { contentOf } from "./contents";
import type { Content } from "./contents";
import { isUnset, meansNoEnd } from "./dates";
import { fieldOf } from "./headers";
import { takes, USERS } from "./kinds";
import type { TableKind } from "./kinds";
import type { Table } from "./layout";
import { namesIn } from "./lists";
import { isAccountOn, isPlaceholder, saysNo, saysYes } from "./marks";
import { isHarmlessAttribute, isMemberType, isPerson, isUnexpanded } from "./products";
import * as words from "./vocabulary";
import { fold } from "./words";

const HOLDS: Record<Exclude<Content, "harmless">, string> = {
  dates: "it holds dates",
  marks: "it says yes or no",
  codes: "it holds codes",
  verdicts: "it may say which rows count",
  scopes: "it may say where each row applies",
  categories: "it sorts the rows by words that Rolebook does not know",
  members: "not every member is a person",
};

/** The value whose rows are the likeliest to count. Undefined where only the importer can say. */
function valueToKeep(header: string, cells: readonly string[]): string | undefined {
  if (isMemberType(header)) return cells.find(isPerson);
  if (words.NEGATIONS.occurIn(header)) return undefined;
  if (
    words.SWITCHES_OFF.occurIn(header) ||
    words.ENDS.occurIn(header) ||
    words.NARROWS.include(header)
  )
    return cells.find((cell) => saysNo(cell) || isUnset(cell) || meansNoEnd(cell));
  return cells.find(
    (cell) => words.KEEPS.include(cell) || (words.SWITCHES_ON.occurIn(header) && saysYes(cell)),
  );
}

const isPlace = (header: string): boolean =>
  words.SCOPES.include(header) || words.PLACES.include(header);

function meaningsFor(
  content: Content,
  header: string,
  values: readonly string[],
  kind: TableKind,
): Meaning[] {
  if (content === "scopes" || (content !== "dates" && isPlace(header))) return ["unit"];
  if (content === "dates")
    return words.ENDS.occurIn(header)
      ? ["until"]
      : words.STARTS.occurIn(header)
        ? ["from"]
        : ["until", "from"];
  if (values.every((cell) => isAccountOn(cell) !== undefined)) return ["enabled"];
  if (content !== "marks" || words.NEGATIONS.occurIn(header)) return [];
  if (words.SWITCHES_OFF.occurIn(header)) return ["disabled"];
  return words.SWITCHES_ON.occurIn(header)
    ? ["enabled"]
    : kind.fields.includes("ticks")
      ? ["ticks"]
      : [];
}

/**
 * The meanings that the table can carry, then keeping some rows, and ignoring the column last.
 * Beside a role, keeping rows comes before reading a status, which would disable the whole user for
 * one row.
 */
export function remediesFor(table: Table, column: Column, meanings: readonly Meaning[]): Remedy[] {
  const at = { file: table.file, header: column.header };
  const only: Remedy = {
    option: "only",
    ...at,
    value: valueToKeep(column.header, table.valuesOf(column)),
  };
  const mapped = meanings.map((value): Remedy => ({ option: "column", ...at, value }));
  const isOfRow =
    (table.role !== undefined || table.kind?.fields.includes("role")) &&
    meanings.some((each) => each === "enabled" || each === "disabled");
  return [
    ...(isOfRow ? [only, ...mapped] : [...mapped, only]),
    { option: "column", ...at, value: "ignore" },
  ];
}

/** Why the import must stop at a column that it does not read, if it must. */
export function unreadProblem(table: Table, kind: TableKind, column: Column): Problem | undefined {
  const content = contentOf(table, kind, column);
  // Keeping the rows of one date does not make their access end then.
  if (content === "harmless" || (column.only && content !== "dates")) return undefined;
  const { file, columns } = table;
  const values = table.valuesOf(column).filter(Boolean);
  const isFree = (meaning: Meaning): boolean =>
    takes(kind, meaning) &&
    (!["from", "until", "unit"].includes(meaning) ||
      columns.every((other) => other.meaning !== meaning));
  const remedies = remediesFor(
    table,
    column,
    meaningsFor(content, column.header, values, kind).filter(isFree),
  );
  const mayBeRoles = kind === USERS && (content === "categories" || content === "codes");
  if (mayBeRoles)
    remedies.splice(-1, 0, { option: "column", file, header: column.header, value: "role" });
  // Ticks beside a role and a transaction are most likely the rights on it.
  const transaction = columns.find(({ meaning }) => meaning === "transaction");
  if (
    content === "marks" &&
    transaction &&
    takes(kind, "role") &&
    words.COMMON_ACTIONS.occurIn(column.header)
  )
    remedies.unshift({ option: "column", file, header: transaction.header, value: "object" });
  const examples = abbreviatedList(
    values.map((cell) => quote(cell.slice(0, 60))),
    4,
  );
  return advise(
    `${file} has the column ${quote(column.header)}, which may limit access: ${HOLDS[content]} (${examples || "all empty"}).`,
    remedies,
  );
}

/** An unread column that is full of roles would leave people without them, and say little. */
export function unreadRoles(
  table: Table,
  kind: TableKind,
  column: Column,
  isKnown: IsKnown,
): Problem | [] {
  const { file, columns, role } = table;
  const { header } = column;
  if (
    !takes(kind, "user") ||
    kind.fields.includes("ticks") ||
    role !== undefined ||
    isHarmlessAttribute(header)
  )
    return [];
  const values = table
    .valuesOf(column)
    .filter((cell) => !isPlaceholder(cell) && !isUnexpanded(cell));
  const hasRoles = columns.some(({ meaning }) => meaning === "role");
  const isSaid = hasRoles
    ? /^(second|third|additional|other|extra)\w* roles?$/.test(fold(header))
    : /(^| )(roles?|rollen?)( \d+)?$/.test(fold(header));
  const isOther =
    words.PLACES.occurIn(header) ||
    words.DETAILS.occurIn(header) ||
    fieldOf(header) !== undefined ||
    /^(old|previous|former)/.test(fold(header));
  const areKnown =
    !isOther &&
    values.every((cell) => namesIn(cell, /[;|,\n]/).every((name) => isKnown("role", name)));
  if (values.length === 0 || !(isSaid || areKnown)) return [];
  const remedies = ["role", "ignore"].map((value): Remedy => ({
    option: "column",
    file,
    header,
    value,
  }));
  return advise(`${file} has the column ${quote(header)}, which seems to hold roles.`, remedies);
}
