// What each column means, by its header and then by its cells.
import { isEmail, normalizeName } from "@/lib/engine/model/names";
import type { ImportOptions, Meaning } from "../source/options";
import { fieldOf, isNumberedRole, SUBJECTS, synonymOf } from "./headers";
import { kindAmong, LIST_KINDS, PAIRS } from "./kinds";
import { isAccountOn, markOf, saysNo, saysYes } from "./marks";
import { isHarmlessAttribute, squash } from "./products";
import { COUNTS, IDENTIFIERS, LIMITS, SWITCHES_OFF, TOTALS } from "./vocabulary";
import { fold } from "./words";

export interface Column {
  /** "Column 3", where it has none. */
  readonly header: string;
  readonly index: number;
  readonly isNamed: boolean;
  readonly meaning: Meaning | undefined;
  /** Whether the importer said so. */
  readonly isChosen: boolean;
  /** The values that rows must have to count, where the importer named some. */
  readonly only?: readonly string[];
  /** It holds ticks, under a header that does not sound like a role. */
  readonly isDoubtful?: boolean;
}

export const keyOf = (header: string): string => normalizeName(header).toLowerCase();

/** The importer's choices for one file. */
export interface Choices {
  readonly meanings: ReadonlyMap<string, Meaning>;
  readonly only: NonNullable<ImportOptions["only"]>;
  readonly role: string | undefined;
}

export function choicesFor(
  file: string,
  { columns = [], only = [], roles = [] }: ImportOptions,
): Choices {
  const applies = (choice: { file?: string }): boolean => file === (choice.file ?? file);
  return {
    meanings: new Map(
      columns.filter(applies).map(({ header, meaning }) => [keyOf(header), meaning]),
    ),
    only: only.filter(applies),
    role: roles.findLast(applies)?.value,
  };
}

const without = (column: Column): Column => ({ ...column, meaning: undefined });
const has = (columns: readonly Column[], wanted: Meaning): boolean =>
  columns.some(({ meaning }) => meaning === wanted);
const isProducts = ({ header, isChosen }: Column): boolean =>
  !isChosen && synonymOf(header)?.isPlain === false;

/**
 * Exports often have several columns that name the user. Only the one with the best header is read.
 */
function withoutRepeats(columns: readonly Column[]): Column[] {
  const rankOf = ({ header, isChosen }: Column): number =>
    isChosen ? -2 : (synonymOf(header)?.rank ?? 0);
  const best = new Map<Meaning | undefined, number>();
  for (const column of columns)
    best.set(column.meaning, Math.min(rankOf(column), best.get(column.meaning) ?? Infinity));
  return columns.map((column) => {
    const { meaning } = column;
    // Each of these limits access, so none is dropped in favour of another.
    if (
      meaning === "enabled" ||
      meaning === "disabled" ||
      meaning === "from" ||
      meaning === "until"
    )
      return column;
    const isOutranked =
      rankOf(column) > (best.get(meaning) ?? 0) && (rankOf(column) > 0 || meaning !== "role");
    return isOutranked ? without(column) : column;
  });
}

export function columnsOf(headers: readonly string[], { meanings, only, role }: Choices): Column[] {
  const hasRule = headers.some((cell) => (meanings.get(keyOf(cell)) ?? fieldOf(cell)) === "rule");
  const namesRoles = headers.some((cell) => /^role/i.test(cell));
  const isComposite = headers.some((cell) => squash(cell) === "childagr");
  const hasSubject = headers.some((cell) =>
    SUBJECTS.includes(meanings.get(keyOf(cell)) ?? fieldOf(cell)),
  );
  function usual(cell: string): Meaning | undefined {
    // Beside users or roles, a parent is no unit's.
    if (hasSubject && fieldOf(cell) === "parent") return undefined;
    if (hasRule && /^members?$/i.test(cell)) return "members";
    if (isComposite && squash(cell) === "agrname") return "senior";
    // Beside roles, numbered groups are a course's classes.
    if (isNumberedRole(cell)) return namesRoles && /^group/i.test(cell) ? undefined : "role";
    const synonym = synonymOf(cell);
    // A member's other groups are not what was asked for.
    return role !== undefined && synonym?.field === "role" && /group|memberof/.test(squash(cell))
      ? undefined
      : synonym?.field;
  }
  const columns = withoutRepeats(
    headers.map((cell, index) => {
      const header = cell || `Column ${index + 1}`;
      const chosen = meanings.get(keyOf(header));
      const values = only
        .filter((each) => keyOf(each.header) === keyOf(header))
        .map(({ value }) => value);
      const column = {
        header,
        index,
        isNamed: cell !== "",
        meaning: chosen ?? usual(cell),
        isChosen: chosen !== undefined,
      };
      return values.length > 0 ? { ...column, only: values } : column;
    }),
  );
  // If the plain headers already make a list, a product's header for another subject is not read as
  // one.
  const plain = kindAmong(
    LIST_KINDS,
    columns.filter((column) => !isProducts(column)),
  );
  if (plain)
    return columns.map((column) =>
      isProducts(column) && SUBJECTS.includes(column.meaning) ? without(column) : column,
    );
  // Many services know a person by the address alone.
  const address = columns.find(({ meaning, isChosen }) => meaning === "email" && !isChosen);
  const wantsUser =
    role !== undefined || has(columns, "role") || /\[Required\]/.test(address?.header ?? "");
  if (!address || !wantsUser || has(columns, "user")) return columns;
  return columns.with(address.index, { ...address, meaning: "user" });
}

const NEVER_TICKS: readonly (Meaning | undefined)[] = [
  "role",
  "transaction",
  "enabled",
  "disabled",
  "from",
  "until",
];

/**
 * "Read only" may well be a role, and "Cancel" a right. "Is deleted" and "Total" are more likely
 * neither.
 */
function mayBeNoRole(header: string, headsRights: boolean): boolean {
  const words = fold(header).split(" ");
  if (
    !headsRights &&
    /^(status|state|decision|outcome|result|verdict|approval|approved)$/.test(words.at(-1) ?? "")
  )
    return true;
  if (
    words.some((word) =>
      /^(is)?(enabled|(in)?active|disabled|locked|blocked|deactivated|suspended|deleted|removed|revoked|terminated|expired)$/.test(
        word,
      ),
    )
  )
    return !headsRights || words.length <= 2;
  if (headsRights)
    return (
      TOTALS.include(header) ||
      /^((only )?if |only |(perm ?)?level$|status$|valid$|exclude$|deny$|own(er)? (\w+ )?only$)/.test(
        fold(header),
      )
    );
  if (
    words.some((word) => TOTALS.include(word) || COUNTS.include(word)) ||
    COUNTS.include(header) ||
    SWITCHES_OFF.include(header)
  )
    return true;
  // The open-ended words of the list would take "Approver" and "Certifier" too.
  return words.length === 1 && LIMITS.include(header) && !/(er|or)s?$/.test(words[0] ?? "");
}

/**
 * A role may be called "Employee" or "Senior", so a matrix is known by its cells before its header.
 */
function withTicks(
  columns: readonly Column[],
  valuesOf: (column: Column) => readonly string[],
): readonly Column[] {
  const isGroup = (column: Column): boolean =>
    isProducts(column) && /^(user)?groups?$/.test(squash(column.header));
  const subjects = columns.filter(({ meaning }) => SUBJECTS.includes(meaning));
  const key = subjects.find((column) => !isGroup(column)) ?? subjects[0];
  if (!key && has(columns, "unit") && has(columns, "parent")) return columns;
  const isExport = key !== undefined && key.meaning === "user" && isProducts(key);
  const marked = columns.map((column): Column => {
    const { header, meaning } = column;
    if (column === key || column.isChosen || column.only || !column.isNamed) return column;
    // Units may be numbered, and a 1 is then no tick.
    if (meaning === "unit" && key?.meaning !== "transaction") return column;
    if (NEVER_TICKS.includes(meaning) && !(isProducts(column) && SUBJECTS.includes(meaning)))
      return column;
    if (
      key?.meaning === "user" &&
      isHarmlessAttribute(header) &&
      (isExport || valuesOf(column).some((cell) => /^(true|false)$/i.test(cell)))
    )
      return column;
    const filled = valuesOf(column).filter((cell) => !saysNo(cell));
    const isNumbered =
      /( id| number| no|#)\.?$/i.test(header) && filled.every((cell) => /\d/.test(cell));
    if (IDENTIFIERS.include(header) || header === "#" || isNumbered) return column;
    if (filled.length === 0 && !valuesOf(column).some((cell) => markOf(cell) === "refusing"))
      return SUBJECTS.includes(meaning) ? without(column) : column;
    if (filled.filter(saysYes).length * 2 < filled.length)
      return isGroup(column) && !isExport ? without(column) : column;
    return mayBeNoRole(header, key?.meaning === "role")
      ? { ...without(column), isDoubtful: true }
      : { ...column, meaning: "ticks" };
  });
  // If there are ticks, a "Group" column only sorts the rows under headings, and is not a role.
  const isMatrix =
    has(marked, "ticks") ||
    (marked.some(({ isDoubtful }) => isDoubtful) && !kindAmong(LIST_KINDS, columns));
  return isMatrix && !kindAmong([...LIST_KINDS, PAIRS], marked) ? marked : columns;
}

/** Beside a role, "Active" and "Status" could be said of the user or of the assignment. */
function withStatus(
  columns: readonly Column[],
  valuesOf: (column: Column) => readonly string[],
  hasRole: boolean,
): Column[] {
  if (!has(columns, "user")) return [...columns];
  const isExport = columns.some(
    (column) => SUBJECTS.includes(column.meaning) && isProducts(column),
  );
  return columns.map((column) => {
    if (column.isChosen) return column;
    const key = squash(column.header);
    const isStatus = column.meaning === "enabled" || column.meaning === "disabled";
    const isOfUser =
      /account|user|assignee|uflag|lockedout|signin|credential/.test(key) ||
      (isExport && /^(en|dis)abled$/.test(key));
    if (isStatus) return hasRole && !isOfUser ? without(column) : column;
    const isKnown = (): boolean =>
      valuesOf(column).every((cell) => isAccountOn(cell) !== undefined);
    return !hasRole && /^(account)?status$/.test(key) && isKnown()
      ? { ...column, meaning: "enabled" }
      : column;
  });
}

const OPAQUE_ID = /^([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|00[ug]\w+)$/i;

/**
 * An export's "User id" may be Entra's or Okta's own key, beside the name that people sign in with.
 */
function withNamesForIds(
  columns: readonly Column[],
  valuesOf: (column: Column) => readonly string[],
): readonly Column[] {
  return columns.reduce((all, id) => {
    if (id.isChosen || !id.meaning || !/^(user|role)id$/.test(squash(id.header))) return all;
    const [name] = columns
      .filter(
        (other) =>
          isProducts(other) &&
          fieldOf(other.header) === id.meaning &&
          !/group|memberof/.test(squash(other.header)),
      )
      .sort((a, b) => (synonymOf(a.header)?.rank ?? 0) - (synonymOf(b.header)?.rank ?? 0));
    if (!name || !valuesOf(id).every((cell) => OPAQUE_ID.test(cell))) return all;
    return all.with(id.index, without(id)).with(name.index, { ...name, meaning: id.meaning });
  }, columns);
}

/**
 * The columns, now that their cells are known. `valuesOf` gives a column's cells, each value once.
 */
export function refineByCells(
  columns: readonly Column[],
  valuesOf: (column: Column) => readonly string[],
  { role }: Choices,
): readonly Column[] {
  const checked = withNamesForIds(columns, valuesOf).map((column) => {
    // A product may write "None" or several addresses there, which is no reason to refuse its
    // export.
    const isUnfit =
      isProducts(column) &&
      column.meaning === "email" &&
      !valuesOf(column).every((cell) => cell === "" || isEmail(cell));
    return isUnfit ? without(column) : column;
  });
  const marked = role === undefined ? withTicks(checked, valuesOf) : checked;
  return withStatus(marked, valuesOf, role !== undefined || has(marked, "role"));
}
