// Judges a column that the table does not read. To pass over one that limits access would give more than the file does.
import { foldCase, quote } from "../../engine/names";
import type { Problem, Remedy } from "../../engine/refusal";
import { advise, someOf } from "../remedies";
import type { IsKnown } from "../statements";
import type { Column } from "./columns";
import { isUnset, meansNoEnd, yearOf } from "./dates";
import { fieldOf, SUBJECTS } from "./headers";
import type { Meaning } from "./headers";
import { takes, USERS } from "./kinds";
import type { TableKind } from "./kinds";
import type { Table } from "./layout";
import { namesIn } from "./lists";
import { isAccountOn, isPlaceholder, markOf, saysNo, saysYes } from "./marks";
import { isHarmlessAttribute, isMemberType, isPerson, isUnexpanded, squash } from "./products";
import * as words from "./vocabulary";
import { fold } from "./words";

const HOLDS = {
  dates: "it holds dates",
  marks: "it says yes or no",
  codes: "it holds codes",
  verdicts: "it may say which rows count",
  scopes: "it may say where each row applies",
  categories: "it sorts the rows by words that Rolebook does not know",
  members: "not every member is a person",
} as const;
type Content = keyof typeof HOLDS;

const MAX_CATEGORIES = 5;
/** Enough to tell what a column holds. One verdict is looked for in every cell. */
const SAMPLE = 200;

const most = (values: readonly string[], test: (cell: string) => boolean): boolean => {
  const sample = values.slice(0, SAMPLE);
  return sample.filter(test).length * 2 >= sample.length;
};

/** Also a month, a quarter or a period, which Rolebook could not read as a date. */
const isDateLike = (cell: string): boolean =>
  yearOf(cell) !== undefined ||
  (cell.length < 50 &&
    /(^|[^\d.-])(\d\d?[./-]\d\d?[./-](19|20)\d\d|(19|20)\d\d-\d\d-\d\d)(?!\d)|^(\d\d?[./]|\p{L}{3,9}\.? |Q[1-4][ /])20\d\d$|^20\d\d[/-](\d\d|Q[1-4])$|^\/Date\(|^\d+ (hour|day|week|month|year)s?$/iu.test(
      cell,
    ));

/** Whether rows that agree in the given columns differ in this one. */
function varies({ rows }: Table, { index }: Column, keys: readonly Column[]): boolean {
  const seen = new Map<string, string>();
  return rows.some(({ cells }) => {
    const key = keys.map((column) => foldCase(cells[column.index] ?? "")).join("\n");
    const value = foldCase(cells[index] ?? "");
    if (value !== "" && !seen.has(key)) seen.set(key, value);
    return value !== "" && seen.get(key) !== value;
  });
}

/** Every row says that access holds, as when all are "Active" or none is "Deleted". */
function limitsNothing(header: string, cells: readonly string[]): boolean {
  if (words.SWITCHES_OFF.occurIn(header) || /^(only )?if |^(perm ?)?level$|^is group$/.test(fold(header)))
    return !words.NEGATIONS.occurIn(header) && cells.every((cell) => saysNo(cell) || isUnset(cell));
  if (words.ENDS.occurIn(header)) return cells.every((cell) => isUnset(cell) || meansNoEnd(cell));
  if (words.NEGATIONS.occurIn(header)) return false;
  if (words.SCOPES.occurIn(header))
    return cells.every((cell) => /^[/*]?$/.test(cell) || words.EVERYWHERE.include(cell));
  const isPositive = words.SWITCHES_ON.include(header.replace(/^is[ _]?/i, "")) || squash(header) === "isuser";
  return cells.every((cell) => words.IN_FAVOUR.include(cell) || (isPositive && markOf(cell) === "yes"));
}

function contentOf(table: Table, kind: TableKind, column: Column): Content | undefined {
  const { header, isNamed } = column;
  const cells = table.valuesOf(column);
  const values = cells.filter((cell) => !isUnset(cell));
  // A cell under no header is refused with its row.
  if (!isNamed || cells.every((cell) => cell === "")) return undefined;
  if (isMemberType(header)) return values.every(isPerson) || !takes(kind, "user") ? undefined : "members";
  // A column of a matrix in which nothing is ticked gives nothing.
  if (
    kind.fields.includes("ticks") &&
    cells.every(saysNo) &&
    !words.SWITCHES_ON.include(header) &&
    !words.LIMITS.include(header) &&
    !cells.some((cell) => isAccountOn(cell) === false && takes(kind, "user"))
  )
    return undefined;
  if (values.some((cell) => cell.length < 12 && words.PLAINLY_AGAINST.include(cell))) return "verdicts";
  if (isHarmlessAttribute(header) && takes(kind, "user")) return undefined;
  if (/^(direct|inherited|folder|change(dat|tim|tst))$/.test(squash(header)) || limitsNothing(header, cells))
    return undefined;
  // SAP's word for a transaction.
  if (squash(header) === "type" && values.every((cell) => cell === "TR")) return undefined;
  if (words.SWITCHES_ON.occurIn(header) && (values.length === 0 || cells.some((cell) => /^(none|no)$/i.test(cell))))
    return "marks";
  if (values.length === 0) return undefined;

  const last = fold(header).split(" ").at(-1) ?? "";
  const isIdentifier =
    header === "#" ||
    (words.IDENTIFIERS.include(last) && !words.SWITCHES_ON.occurIn(header) && !/yes no$/.test(fold(header)));
  const isNote = words.NOTES.occurIn(header);
  if (!isIdentifier && most(values, (cell) => isDateLike(cell) || meansNoEnd(cell)) && values.some(isDateLike)) {
    const thisYear = new Date().getUTCFullYear();
    const isToCome =
      words.STARTS.occurIn(header) &&
      values.some((cell) => (yearOf(cell) ?? 0) > thisYear || Date.parse(cell) > Date.now());
    return words.EVENTS.occurIn(header) &&
      !words.ENDS.occurIn(header) &&
      !words.SWITCHES_OFF.occurIn(header) &&
      !isToCome
      ? undefined
      : "dates";
  }
  const isCount = /^(total|count)/.test(last) || words.TOTALS.occurIn(header);
  if (
    !isIdentifier &&
    !isCount &&
    most(values, (cell) => markOf(cell) !== undefined) &&
    !/^(gender|sex|initials|country|c|level|floor)$/.test(last)
  ) {
    // Somebody is called "No".
    if (!words.DETAILS.occurIn(header) || values.every(markOf)) return "marks";
  }

  const isAddress =
    last === "state" && table.columns.some((other) => /^(city|country|postalcode|zip)/.test(squash(other.header)));
  const isAuthor = last === "by" || /^(approver|certifier|reports to)$/.test(fold(header));
  const namesRecords = !takes(kind, "user") && /^((resource|object|record) id|level|access)$/.test(fold(header));
  if (words.SCOPES.occurIn(header) || namesRecords) return "scopes";
  if (words.LIMITS.occurIn(header) && !isAddress && (!isAuthor || words.SWITCHES_OFF.occurIn(header)))
    return words.ENDS.occurIn(header) && most(values, (cell) => /\d/.test(cell)) ? "dates" : "verdicts";

  const isPlace = words.PLACES.occurIn(header);
  const isDetail =
    isAddress || isAuthor || isIdentifier || fieldOf(header) !== undefined || words.DETAILS.occurIn(header);
  const subjects = table.columns.filter(({ meaning }) => SUBJECTS.includes(meaning) && takes(kind, meaning));
  if (isPlace && !isNote && !kind.fields.includes("ticks")) {
    const owners = subjects.filter(({ meaning }) => meaning === "user" || meaning === "transaction");
    // A group's own description differs from group to group, and is no scope.
    const isOfRole = /^(group|role|app|application|system|module|category)\b/.test(fold(header)) && takes(kind, "user");
    if (varies(table, column, owners.length > 0 && !isOfRole ? owners : subjects)) return "scopes";
  }
  // "Temporary" is a job title and "Revoke" a permission's label, but "Manager's answer" is not the manager.
  const isPlainlyDetail = words.DETAILS.include(last) || words.PLACES.include(last) || isIdentifier || isAuthor;
  const mayJudge = !isPlainlyDetail || isNote || values.some((cell) => words.VERDICTS_FOR.include(cell));
  if (mayJudge && values.some((cell) => cell.length < 40 && words.AGAINST.include(cell))) return "verdicts";
  if ((isPlace || isDetail) && !isNote && !/^(response|review|answer|action|flag|check)$/.test(last)) return undefined;

  if (takes(kind, "user") && values.some((cell) => words.WARNINGS.occurIn(cell))) return "verdicts";
  if (isNote) return undefined;
  if (values.some((cell) => markOf(cell) !== undefined) && kind.fields.includes("ticks")) return "marks";
  if (
    most(values, (cell) =>
      /^(-?\d{1,5}|1\d{9}(\d{3}|\d{8})?|0x[\da-f]+|\p{Lu}{1,3}\d?|\p{L}|[^\p{L}\p{N}]{1,3})$/u.test(cell),
    )
  )
    return "codes";
  // In a language that Rolebook does not know, a few words that are used again and again may be verdicts.
  const isCategory =
    values.length > 1 && values.length <= MAX_CATEGORIES && values.every((cell) => /^\D{1,30}$/.test(cell));
  const filled = table.rows.filter((row) => row.cells[column.index]).length;
  if (
    isCategory &&
    (filled > values.length || /[^ -~]/.test(header) || values.some((cell) => words.KEEPS.include(cell)))
  )
    return "categories";
  return values.length > 1 && varies(table, column, subjects) ? "scopes" : undefined;
}

/** The value whose rows are the likeliest to count. Undefined where only the importer can say. */
function valueToKeep(header: string, cells: readonly string[]): string | undefined {
  if (isMemberType(header)) return cells.find(isPerson);
  if (words.NEGATIONS.occurIn(header)) return undefined;
  if (words.SWITCHES_OFF.occurIn(header) || words.ENDS.occurIn(header) || /^(only )?if /.test(fold(header)))
    return cells.find((cell) => saysNo(cell) || isUnset(cell) || meansNoEnd(cell));
  return cells.find((cell) => words.KEEPS.include(cell) || (words.SWITCHES_ON.occurIn(header) && saysYes(cell)));
}

function meaningsFor(content: Content, header: string, values: readonly string[], kind: TableKind): Meaning[] {
  if (content === "dates")
    return words.ENDS.occurIn(header) ? ["until"] : words.STARTS.occurIn(header) ? ["from"] : ["until", "from"];
  if (values.every((cell) => isAccountOn(cell) !== undefined)) return ["enabled"];
  if (content !== "marks" || words.NEGATIONS.occurIn(header)) return [];
  if (words.SWITCHES_OFF.occurIn(header)) return ["disabled"];
  return words.SWITCHES_ON.occurIn(header) ? ["enabled"] : kind.fields.includes("ticks") ? ["ticks"] : [];
}

/**
 * The meanings that the table can carry, then keeping some rows, and ignoring the column last. Beside a role, keeping
 * rows comes before reading a status, which would disable the whole user for one row.
 */
export function remediesFor(table: Table, column: Column, meanings: readonly Meaning[]): Remedy[] {
  const at = { file: table.file, header: column.header };
  const only: Remedy = { option: "only", ...at, value: valueToKeep(column.header, table.valuesOf(column)) };
  const mapped = meanings.map((value): Remedy => ({ option: "column", ...at, value }));
  const isOfRow =
    (table.role !== undefined || table.kind?.fields.includes("role")) &&
    meanings.some((each) => each === "enabled" || each === "disabled");
  return [...(isOfRow ? [only, ...mapped] : [...mapped, only]), { option: "column", ...at, value: "ignore" }];
}

/** Why the import must stop at a column that it does not read, if it must. */
export function unreadProblem(table: Table, kind: TableKind, column: Column): Problem | undefined {
  const content = contentOf(table, kind, column);
  // Keeping the rows of one date does not make their access end then.
  if (!content || (column.only && content !== "dates")) return undefined;
  const { file, columns } = table;
  const values = table.valuesOf(column).filter(Boolean);
  const isFree = (meaning: Meaning): boolean =>
    takes(kind, meaning) &&
    (!["from", "until"].includes(meaning) || columns.every((other) => other.meaning !== meaning));
  const remedies = remediesFor(table, column, meaningsFor(content, column.header, values, kind).filter(isFree));
  const mayBeRoles = kind === USERS && (content === "categories" || content === "codes");
  if (mayBeRoles) remedies.splice(-1, 0, { option: "column", file, header: column.header, value: "role" });
  // Ticks beside a role and a transaction are most likely the rights on it.
  const transaction = columns.find(({ meaning }) => meaning === "transaction");
  if (content === "marks" && transaction && takes(kind, "role") && words.COMMON_ACTIONS.occurIn(column.header))
    remedies.unshift({ option: "column", file, header: transaction.header, value: "object" });
  const examples = someOf(
    values.map((cell) => quote(cell.slice(0, 60))),
    4,
  );
  return advise(
    `${file} has the column ${quote(column.header)}, which may limit access: ${HOLDS[content]} (${examples}).`,
    remedies,
  );
}

/** An unread column that is full of roles would leave people without them, and say little. */
export function unreadRoles(table: Table, kind: TableKind, column: Column, isKnown: IsKnown): Problem | [] {
  const { file, columns, role } = table;
  const { header } = column;
  if (!takes(kind, "user") || kind.fields.includes("ticks") || role !== undefined || isHarmlessAttribute(header))
    return [];
  const values = table.valuesOf(column).filter((cell) => !isPlaceholder(cell) && !isUnexpanded(cell));
  const hasRoles = columns.some(({ meaning }) => meaning === "role");
  const isSaid = hasRoles
    ? /^(second|third|additional|other|extra)\w* roles?$/.test(fold(header))
    : /(^| )(roles?|rollen?)( \d+)?$/.test(fold(header));
  const isOther =
    words.PLACES.occurIn(header) ||
    words.DETAILS.occurIn(header) ||
    fieldOf(header) !== undefined ||
    /^(old|previous|former)/.test(fold(header));
  const areKnown = !isOther && values.every((cell) => namesIn(cell, /[;|,\n]/).every((name) => isKnown("role", name)));
  if (values.length === 0 || !(isSaid || areKnown)) return [];
  const remedies = ["role", "ignore"].map((value): Remedy => ({ option: "column", file, header, value }));
  return advise(`${file} has the column ${quote(header)}, which seems to hold roles.`, remedies);
}
