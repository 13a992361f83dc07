import { quote } from "@/lib/engine/model/names";
import type { Remedy } from "@/lib/engine/model/refusal";
import { abbreviatedList, refuseWith } from "../source/remedies";
import { SUBJECTS } from "./headers";
import { LIST_KINDS, UNITS } from "./kinds";
import type { Table } from "./layout";
import { markOf } from "./marks";

const KNOWN_HEADERS = LIST_KINDS.map(({ fields }) => `"${fields.join(",")}"`).join(", ");

export function columnsInWords({ columns }: Table): string {
  const headers = columns
    .filter(({ isNamed }) => isNamed)
    .map(({ header }) => quote(header.slice(0, 80)));
  return headers.length > 0
    ? `Its columns are ${abbreviatedList(headers, 40)}.`
    : "It has no header.";
}

/**
 * Refuses a table of no known kind, with the columns that it has and those that the nearest kind
 * lacks.
 */
export function refuseUnknown(table: Table): never {
  const { file, columns } = table;
  const isThere = (field: string): boolean => columns.some(({ meaning }) => meaning === field);
  const hasSubject = columns.some(({ meaning }) => SUBJECTS.includes(meaning));
  const lacks = LIST_KINDS.filter(
    (kind) => kind.fields.some(isThere) && !(kind === UNITS && hasSubject),
  ).map(({ fields }) => fields.filter((field) => !isThere(field)));
  const fewest = Math.min(...lacks.map((fields) => fields.length));
  const nearest =
    lacks.length > 0 ? lacks.filter((fields) => fields.length === fewest) : [["user", "role"]];
  const missing = [
    ...new Set(nearest.map((fields) => fields.map((field) => `"${field}"`).join(" and "))),
  ].join(", or ");

  const spare = columns.filter(
    (column) =>
      !column.isChosen &&
      (!column.meaning || column.meaning === "displayName") &&
      table.valuesOf(column).some(Boolean),
  );
  // Which column is which is a guess unless there is just one to choose.
  const header = spare.length === 1 ? spare[0]?.header : undefined;
  const mappings = [...new Set(nearest.flat())].map((value): Remedy => ({
    option: "column",
    file,
    header,
    value,
  }));
  const [first, ...rest] = columns;
  const isMatrix =
    first &&
    !first.isChosen &&
    table.rows.length > 0 &&
    rest.length > 0 &&
    rest.every((column) => table.valuesOf(column).every(markOf));
  if (isMatrix) {
    const sides = ["transaction", "user", "role"].map((value): Remedy => ({
      option: "column",
      file,
      header: first.header,
      value,
    }));
    const cause = `${file} seems to be a matrix, and lacks a column for "transaction", "user" or "role". ${columnsInWords(table)}`;
    if (first.meaning !== "user" && first.meaning !== "role" && first.meaning !== "transaction")
      refuseWith(`${cause} Rename its columns, or say what they mean.`, sides);
  }
  return refuseWith(
    `${file} is neither a policy file nor a table that Rolebook knows. ${columnsInWords(table)} It lacks a column for ${missing}. ` +
      `A list's header is one of ${KNOWN_HEADERS}, and a matrix starts with "user", "transaction" or "role". Rename its columns, or say what they mean.`,
    isThere("user") ? [...mappings, { option: "role", file }] : mappings,
  );
}
