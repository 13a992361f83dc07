// Classifies a column that the import does not read. Ignoring one that limits access would give
// more access than the file does.
import { foldCase, isEmail } from "@/lib/engine/model/names";
import type { Column } from "./columns";
import { isDateLike, isToCome, isUnset, meansNoEnd } from "./dates";
import { fieldOf, SUBJECTS } from "./headers";
import { takes, UNITS, USERS } from "./kinds";
import type { TableKind } from "./kinds";
import type { Table } from "./layout";
import { isAccountOn, markOf, saysNo } from "./marks";
import {
  isGuid,
  isHarmlessAttribute,
  isMemberType,
  isPerson,
  isSapBookkeeping,
  squash,
} from "./products";
import * as words from "./vocabulary";
import { fold } from "./words";

export type Content =
  "harmless" | "dates" | "marks" | "codes" | "verdicts" | "scopes" | "categories" | "members";

interface UnreadColumn {
  readonly table: Table;
  readonly kind: TableKind;
  readonly column: Column;
  readonly header: string;
  /** The header's last word, which in English says what it is about. */
  readonly noun: string;
  readonly cells: readonly string[];
  /** The cells that say something. */
  readonly values: readonly string[];
}

/** Undefined leaves the column to the next test. */
type Test = (unread: UnreadColumn) => Content | undefined;

const MAX_CATEGORIES = 5;
/** Enough to tell what most of a column holds. A verdict is looked for in every cell. */
const SAMPLE = 200;
const CODE =
  /^(-?\d{1,5}|\d{5}[.,]\d+|\d+[dh]|[\d.]{7,15}\/\d\d?|[12]\d{9}(\d{3}|\d{8})?|0x[\da-f]+|\p{Lu}{1,3}\d?|\p{L}|[^\p{L}\p{N}]{1,3})$/u;

function mostly(values: readonly string[], test: (cell: string) => unknown): boolean {
  const sample = values.slice(0, SAMPLE);
  return sample.filter(test).length * 2 >= sample.length;
}

const isAgainst = (cell: string): boolean => cell.length < 40 && words.AGAINST.include(cell);
const isMatrix = ({ fields }: TableKind): boolean => fields.includes("ticks");
const isAuthor = ({ header, noun }: UnreadColumn): boolean =>
  noun === "by" || /^(approver|certifier|reports to)$/.test(fold(header));

function isIdentifier({ table, header, noun, cells }: UnreadColumn): boolean {
  if (words.SWITCHES_ON.occurIn(header) || /(^| )(yes|si) no$/.test(fold(header))) return false;
  const isRowNumber =
    cells.length > 2 &&
    cells.length === table.rows.length &&
    cells.every((cell, i) => cell === String(i + 1));
  return isRowNumber || header.endsWith("#") || words.IDENTIFIERS.include(noun);
}

function isAddress({ table, noun }: UnreadColumn): boolean {
  return (
    noun === "state" &&
    table.columns.some(({ header }) => /^(city|country|postalcode|zip)/.test(squash(header)))
  );
}

/** Whether rows with the same subjects, at the same unit, differ in this column. */
function varies(
  { table, kind, column }: UnreadColumn,
  subjects: typeof SUBJECTS = SUBJECTS,
): boolean {
  const keys = table.columns.filter(
    ({ meaning }) => (subjects.includes(meaning) || meaning === "unit") && takes(kind, meaning),
  );
  const seen = new Map<string, string>();
  return table.rows.some(({ cells }) => {
    const key = keys.map(({ index }) => foldCase(cells[index] ?? "")).join("\n");
    const value = foldCase(cells[column.index] ?? "");
    if (value !== "" && !seen.has(key)) seen.set(key, value);
    return value !== "" && seen.get(key) !== value;
  });
}

/** A role that nobody is ticked for gives nothing. */
const unticked: Test = ({ kind, header, cells }) => {
  if (!isMatrix(kind) || words.SWITCHES_ON.include(header) || words.LIMITS.include(header))
    return undefined;
  const isStatus = takes(kind, "user") && cells.some((cell) => isAccountOn(cell) === false);
  return cells.every(saysNo) && !isStatus ? "harmless" : undefined;
};

/** Only an assignment can be held at a unit. In a list of users, it is just where each works. */
const units: Test = ({ table, kind, header, values }) => {
  if (kind === USERS || values.length === 0) return undefined;
  if (fieldOf(header) === "unit" || /^unit \d+$/.test(fold(header))) return "scopes";
  // Entra writes its own directory's id on every row.
  if (squash(header) === "tenantid" && !(values.length === 1 && values.every(isGuid)))
    return "scopes";
  const isKey = /^unit (id|code|no|number|key)$/.test(fold(header));
  return isKey && table.columns.every(({ meaning }) => meaning !== "unit") ? "scopes" : undefined;
};

const plainRefusals: Test = ({ values }) =>
  values.some((cell) => cell.length < 12 && words.PLAINLY_AGAINST.include(cell))
    ? "verdicts"
    : undefined;

const productAttributes: Test = ({ kind, header, noun, values }) => {
  if (isSapBookkeeping(header, values)) return "harmless";
  if (!takes(kind, "user")) return undefined;
  if (isMemberType(header)) return values.every(isPerson) ? "harmless" : "members";
  // Okta's "Activated" is a date.
  if (!isHarmlessAttribute(header) || (noun === "activated" && values.some(markOf)))
    return undefined;
  return /^(type|class|role|state)$/.test(noun) && values.some(isAgainst) ? "verdicts" : "harmless";
};

/** Every row says that access holds, as when all are "Active" or none is "Deleted". */
function limitsNothing({ header, cells }: UnreadColumn): boolean {
  if (words.NEGATIONS.occurIn(header)) return false;
  if (words.SWITCHES_OFF.occurIn(header) || words.NARROWS.include(header))
    return cells.every((cell) => saysNo(cell) || isUnset(cell));
  if (words.ENDS.occurIn(header)) return cells.every((cell) => isUnset(cell) || meansNoEnd(cell));
  if (words.SCOPES.occurIn(header))
    return cells.every((cell) => /^[/*]?$/.test(cell) || words.EVERYWHERE.include(cell));
  const isPositive =
    words.SWITCHES_ON.include(header.replace(/^is[ _]?/i, "")) || squash(header) === "isuser";
  return cells.every(
    (cell) => words.IN_FAVOUR.include(cell) || (isPositive && markOf(cell) === "yes"),
  );
}

/** Under "Approved", an empty cell is a no. Elsewhere it says nothing. */
const silence: Test = (unread) => {
  const { header, cells, values } = unread;
  if (limitsNothing(unread)) return "harmless";
  if (words.SWITCHES_ON.occurIn(header) && cells.some((cell) => /^(none|no)$/i.test(cell)))
    return "marks";
  if (values.length > 0) return undefined;
  return words.SWITCHES_ON.include(header) ? "marks" : "harmless";
};

const dates: Test = (unread) => {
  const { table, header, values } = unread;
  if (isIdentifier(unread) || !mostly(values, (cell) => isDateLike(cell) || meansNoEnd(cell)))
    return undefined;
  if (!values.some(isDateLike)) return undefined;
  const isEnd = words.ENDS.occurIn(header) || words.SWITCHES_OFF.occurIn(header);
  // What is still to come is no record of an event.
  const how = words.STARTS.occurIn(header) ? "possibly" : "surely";
  const isAhead = values.some((cell) => isToCome(cell, how));
  // SAP heads the day of the last change with just this word.
  const hasPeriod = ["from", "until"].every((each) =>
    table.columns.some(({ meaning }) => meaning === each),
  );
  const isEvent = words.EVENTS.occurIn(header) || (hasPeriod && header === "Date");
  return isEvent && !isEnd && !isAhead ? "harmless" : "dates";
};

const marks: Test = (unread) => {
  const { header, noun, values } = unread;
  if (isIdentifier(unread) || words.TOTALS.occurIn(header) || words.BRIEF_DETAILS.include(noun))
    return undefined;
  // "No" can be a person's name, so a column of details must hold nothing but marks.
  return (words.DETAILS.occurIn(header) ? values.every(markOf) : mostly(values, markOf))
    ? "marks"
    : undefined;
};

const limitingHeaders: Test = (unread) => {
  const { kind, header, values } = unread;
  const namesRecords =
    !takes(kind, "user") && /^((resource|object|record) id|level|access)$/.test(fold(header));
  if (words.SCOPES.occurIn(header) || namesRecords) return "scopes";
  if (!words.LIMITS.occurIn(header) || isAddress(unread)) return undefined;
  if (isAuthor(unread) && !words.SWITCHES_OFF.occurIn(header)) return undefined;
  return words.ENDS.occurIn(header) && mostly(values, (cell) => /\d/.test(cell))
    ? "dates"
    : "verdicts";
};

/**
 * A branch is a mere detail of a person, unless someone has rows for two. An application is a
 * detail of a role.
 */
const places: Test = (unread) => {
  const { kind, header } = unread;
  if (!words.PLACES.occurIn(header) || words.NOTES.occurIn(header)) return undefined;
  if (isMatrix(kind) && !takes(kind, "user")) return undefined;
  const isOfUser =
    takes(kind, "user") &&
    !/^(group|role|app|application|system|module|category)\b/.test(fold(header));
  const owners = isOfUser
    ? (["user"] as const)
    : takes(kind, "transaction")
      ? (["transaction"] as const)
      : SUBJECTS;
  return varies(unread, owners) ? "scopes" : undefined;
};

/**
 * Verdict words are harmless in details ("Temporary" as a job title, "Revoke" as a label), but
 * "Manager's answer" is not a detail.
 */
const verdicts: Test = (unread) => {
  const { header, noun, values } = unread;
  const isDetail =
    words.DETAILS.include(noun) ||
    words.PLACES.include(noun) ||
    isIdentifier(unread) ||
    isAuthor(unread);
  const mayJudge =
    !isDetail ||
    words.NOTES.occurIn(header) ||
    values.some((cell) => words.VERDICTS_FOR.include(cell));
  return mayJudge && values.some(isAgainst) ? "verdicts" : undefined;
};

const details: Test = (unread) => {
  const { header, noun, values } = unread;
  if (words.NOTES.occurIn(header)) return undefined;
  // Answers that differ are verdicts, in whatever words.
  if (words.ANSWERS.include(noun) || /(\?|sign.?off)$/i.test(header))
    return unread.cells.length > 1 && values.length <= MAX_CATEGORIES ? "verdicts" : undefined;
  // Whatever stands beside "Keep" is a verdict too. "OK" is also Oklahoma.
  if (values.some((cell) => words.VERDICTS_FOR.include(cell)) && !isAddress(unread))
    return undefined;
  const isNamed =
    words.DETAILS.occurIn(header) ||
    words.PLACES.occurIn(header) ||
    ![undefined, "parent"].includes(fieldOf(header));
  return isNamed || isAddress(unread) || isAuthor(unread) || isIdentifier(unread)
    ? "harmless"
    : undefined;
};

const notes: Test = ({ kind, header, values }) => {
  if (takes(kind, "user") && values.some((cell) => words.WARNINGS.occurIn(cell))) return "verdicts";
  return words.NOTES.occurIn(header) ? "harmless" : undefined;
};

/** The header says nothing that Rolebook knows, so the cells alone decide. */
const unknownHeaders: Test = (unread) => {
  const { table, kind, column, header, values } = unread;
  // A unit gives no access, so its code or its type limits none.
  if (kind === UNITS) return "harmless";
  if (isMatrix(kind) && values.some(markOf)) return "marks";
  if (values.some(isDateLike)) return "dates";
  if (values.every((cell) => isEmail(cell) || words.EMPLOYMENT.include(cell))) return "harmless";
  if (mostly(values, (cell) => CODE.test(cell))) return "codes";
  // One word that only some rows have sets those apart.
  if (values.length === 1 && unread.cells.length === 1) return undefined;
  // A few words that are used again and again may be verdicts in another language.
  const areFew = values.length <= MAX_CATEGORIES && values.every((cell) => /^\D{1,30}$/.test(cell));
  const recur = table.rows.filter(({ cells }) => cells[column.index]).length > values.length;
  if (
    areFew &&
    (recur || /[^ -~]/.test(header) || values.some((cell) => words.KEEPS.include(cell)))
  )
    return "categories";
  return varies(unread) ? "scopes" : undefined;
};

/** In order: the first that can tell decides. */
const TESTS = [
  unticked,
  units,
  plainRefusals,
  productAttributes,
  silence,
  dates,
  marks,
  limitingHeaders,
  places,
  verdicts,
  details,
  notes,
  unknownHeaders,
];

export function contentOf(table: Table, kind: TableKind, column: Column): Content {
  const { header, isNamed } = column;
  // A cell under no header is refused with its row.
  if (!isNamed || table.rows.length === 0) return "harmless";
  const cells = table.valuesOf(column);
  const noun = fold(header).split(" ").at(-1) ?? "";
  const unread = {
    table,
    kind,
    column,
    header,
    noun,
    cells,
    values: cells.filter((cell) => !isUnset(cell)),
  };
  for (const test of TESTS) {
    const content = test(unread);
    if (content) return content;
  }
  return "harmless";
}
