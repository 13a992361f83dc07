// The columns that describe a person: title, department and manager. They give no access, so they
// are read where that is safe, and never make a table fail.
import { foldCase } from "@/lib/engine/model/names";
import type { PersonRow } from "../source/statements";
import type { Column } from "./columns";
import { contentOf } from "./contents";
import { isPersonDetail, PERSON_DETAILS, takes } from "./kinds";
import type { PersonDetail, TableKind } from "./kinds";
import type { Line, Table } from "./layout";
import { isFailedFormula, isPlaceholder, isStruckOut, markOf } from "./marks";
import { isUnexpanded, squash } from "./products";
import { Words } from "./words";

/** The best first. A manager's login or address names one person, and a full name may not. */
const HEADERS: Record<PersonDetail, readonly string[]> = {
  title: ["jobtitle", "employeetitle", "businesstitle", "positiontitle", "title"],
  department: ["department", "departmentname", "dept"],
  manager: [
    ...["samaccountname", "username", "login", "userprincipalname", "upn"],
    ...["email", "emailaddress", "mail", "", "dn", "distinguishedname", "id", "employeeid"],
    ...["displayname", "fullname", "name"],
  ].flatMap((key) => ["manager", "managers", "linemanager", "reportsto"].map((who) => who + key)),
};

/** What a manager's cell may refer to, beside a user's name, email address and full name. */
const KEYS =
  /^(distinguishedname|dn|samaccountname|userprincipalname|upn|employee(id|number)|pernr)$/;
/** A plain id may be a row's number, so one counts only where no other thing could have it. */
const IDS = /^(id|objectid|objectguid)$/;
const UNIQUE_ID = /^([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|00u\w+)$/i;

const HONORIFICS = new Words("mr mrs ms miss mx dr prof herr frau m mme sr sra");

/** Okta's reports say "user.title", and its profiles "profile.title". */
const attributeOf = (header: string): string =>
  squash(header).replace(/^(user|profile)(?!principal)/, "");

export function detailOf(header: string): PersonDetail | undefined {
  return PERSON_DETAILS.find((detail) => HEADERS[detail].includes(attributeOf(header)));
}

const saysNothing = (cell: string): boolean =>
  isPlaceholder(cell) || isFailedFormula(cell) || isStruckOut(cell) || isUnexpanded(cell);

/** Otherwise the column describes something else, as a title may describe the row's role. */
function isOneForEachUser({ columns, rows }: Table, { index }: Column): boolean {
  const user = columns.find(({ meaning }) => meaning === "user")?.index ?? 0;
  const seen = new Map<string, string>();
  return rows.every(({ cells }) => {
    const key = foldCase(cells[user] ?? "");
    const value = cells[index] ?? "";
    if (saysNothing(value)) return true;
    if (!seen.has(key)) seen.set(key, foldCase(value));
    return seen.get(key) === foldCase(value);
  });
}

function describesPeople(table: Table, kind: TableKind, column: Column): boolean {
  const values = table.valuesOf(column).filter((cell) => !saysNothing(cell));
  return (
    // In a matrix, "Manager" may be a role that nobody is ticked for.
    values.some((cell) => !markOf(cell) && !HONORIFICS.include(cell)) &&
    contentOf(table, kind, column) === "harmless" &&
    isOneForEachUser(table, column)
  );
}

/** The table, with the best of its unread columns for each detail read as that. */
export function withDetails(table: Table): Table {
  const { kind } = table;
  let { columns } = table;
  // In SAP, a title is a form of address.
  const isSaps = columns.some(({ header }) => /^[bu]name$/.test(squash(header)));
  for (const detail of PERSON_DETAILS) {
    if (!kind || !takes(kind, detail) || columns.some(({ meaning }) => meaning === detail))
      continue;
    const headers = isSaps && detail === "title" ? ["function"] : HEADERS[detail];
    const rankOf = ({ header }: Column): number => headers.indexOf(attributeOf(header));
    const best = columns
      .filter((column) => !column.meaning && !column.isDoubtful && rankOf(column) >= 0)
      .sort((a, b) => rankOf(a) - rankOf(b))
      .find((column) => describesPeople(table, kind, column));
    if (best) columns = columns.with(best.index, { ...best, meaning: detail });
  }
  return { ...table, columns };
}

/** Undefined if the table says nothing of people that a `PersonRow` could hold. */
export function personReader(
  { columns, struck }: Table,
  kind: TableKind,
): ((line: Line, user: string) => PersonRow) | undefined {
  const details = columns.filter(({ meaning }) => isPersonDetail(meaning));
  if (!takes(kind, "manager") || details.length === 0) return undefined;
  const keys = columns.filter(({ header }) => KEYS.test(attributeOf(header)));
  const ids = columns.filter(({ header }) => IDS.test(attributeOf(header)));
  return ({ number, cells }, user) => {
    function cellOf(column: Column | undefined): string | undefined {
      if (!column || struck.get(number)?.has(column.index)) return undefined;
      const cell = cells[column.index] ?? "";
      return saysNothing(cell) ? undefined : cell;
    }
    const said = (detail: PersonDetail): string | undefined =>
      cellOf(details.find(({ meaning }) => meaning === detail));
    return {
      user,
      title: said("title"),
      department: said("department"),
      manager: said("manager"),
      keys: [
        ...keys.map(cellOf),
        ...ids.map(cellOf).filter((id) => UNIQUE_ID.test(id ?? "")),
      ].filter((key) => key !== undefined),
    };
  };
}
