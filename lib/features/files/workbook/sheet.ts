import { DAY } from "@/lib/engine/model/instants";
import { refuse } from "@/lib/engine/model/refusal";
import { MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_MIB } from "../source/limits";
import type { SheetMarks } from "../source/source-file";
import { RichText } from "./strings";
import type { StyledText } from "./strings";
import type { Styles } from "./styles";
import { isOn, walkXml } from "./xml";
import type { Attributes } from "./xml";

export interface Book {
  readonly file: string;
  readonly strings: readonly StyledText[];
  readonly styles: Styles;
  readonly counts1904: boolean;
  /**
   * Totals for the sheets read so far. Shared strings and merged cells let a small file expand to a
   * vast table.
   */
  readonly used: { cells: number; characters: number };
}

export interface Sheet extends Omit<SheetMarks, "notices"> {
  readonly rows: string[][];
  /** The hidden rows that are not empty, counted from 1. */
  readonly hiddenRows: readonly number[];
  readonly hasHiddenColumns: boolean;
  readonly strikesByCondition: boolean;
}

interface Cell {
  readonly attributes: Attributes;
  readonly inline: RichText;
  value?: string;
  hasFormula?: boolean;
}

/**
 * The text by which the table reader recognises a failed formula. An empty cell could be read as
 * "no end date".
 */
const NO_RESULT = "#N/A";

function positionOf(reference: string): { row: number; column: number } {
  const [, letters, digits] = /^\$?([A-Z]{1,7})\$?([1-9]\d*)$/.exec(reference) ?? [];
  if (!letters) throw new Error("A cell has no valid reference.");
  const column = [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);
  return { row: Number(digits) - 1, column: column - 1 };
}

function numberText(stored: string, isDate: boolean, { counts1904 }: Book): string {
  const number = Number(stored);
  const time = (counts1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30)) + number * DAY;
  // A day's fraction does not always come to a whole second.
  if (isDate && number >= 0 && time < Date.UTC(10000, 0))
    return new Date(Math.round(time / 1000) * 1000).toISOString();
  // A long id keeps its digits, which a double would round.
  if (/^-?\d+(\.0*)?$/.test(stored)) return stored.replace(/\.0*$/, "");
  return Number.isFinite(number) ? String(Number(number.toPrecision(15))) : stored;
}

function contentOf(
  { attributes: { t: type = "n", s }, inline, value, hasFormula }: Cell,
  book: Book,
): StyledText {
  const plain = (text: string): StyledText => ({ text, isStruck: false });
  if (type === "inlineStr" && value === undefined) {
    const content = inline.result();
    return hasFormula && content.text === "" ? plain(NO_RESULT) : content;
  }
  // Only a formula that gives text can give an empty result.
  if (type === "e" || (hasFormula && (type === "str" ? value === undefined : !value)))
    return plain(NO_RESULT);
  if (!value?.trim()) return plain("");
  if (type === "b") return plain(String(isOn(value.trim())));
  if (type === "n")
    return plain(
      numberText(value.trim(), book.styles.cells[Number(s ?? 0)]?.isDate ?? false, book),
    );
  const shared = type === "s" ? book.strings[Number(value)] : plain(value);
  if (!shared) throw new Error("A shared string is missing.");
  return shared;
}

function spend({ file, used }: Book, cells: number, characters: number): void {
  used.cells += cells;
  used.characters += characters;
  if (used.cells > MAX_CELLS) refuseSize(file);
  if (used.characters > MAX_UNPACKED_MIB * 2 ** 20)
    refuse("invalid", `${file} unpacks to more than ${MAX_UNPACKED_MIB} MiB.`);
}

function refuseSize(file: string): never {
  const [rows, columns, cells] = [MAX_ROWS, MAX_COLUMNS, MAX_CELLS].map((limit) =>
    limit.toLocaleString("en"),
  );
  return refuse(
    "invalid",
    `${file} has more than ${rows} rows, ${columns} columns or ${cells} cells, empty ones included.`,
  );
}

export function readSheet(xml: string, book: Book): Sheet {
  const rows: string[][] = [];
  const struck: SheetMarks["struck"][number][] = [];
  const spans: SheetMarks["spans"][number][] = [];
  const merges: string[] = [];
  const hidden: number[] = [];
  let hasHiddenColumns = false;
  let strikesByCondition = false;
  let width = 0;
  let at = { row: -1, column: -1 };
  let cell: Cell | undefined;

  function put(row: number, column: number, text: string): void {
    width = Math.max(width, column + 1);
    if (
      row >= MAX_ROWS ||
      width > MAX_COLUMNS ||
      width * Math.max(rows.length, row + 1) > MAX_CELLS
    )
      refuseSize(book.file);
    spend(book, 0, text.length);
    while (rows.length <= row) rows.push([]);
    const cells = rows[row] ?? [];
    while (cells.length < column) cells.push("");
    cells[column] = text;
  }

  walkXml(book.file, xml, {
    open(name, attributes, [, section]) {
      if (cell) {
        if (name === "f") cell.hasFormula = true;
        else if (name === "v") cell.value = "";
        else cell.inline.open(name, attributes);
      } else if (section === "sheetData" && name === "c") {
        at = attributes.r ? positionOf(attributes.r) : { ...at, column: at.column + 1 };
        cell = { attributes, inline: new RichText() };
      } else if (section === "sheetData" && name === "row") {
        at = { row: attributes.r ? positionOf(`A${attributes.r}`).row : at.row + 1, column: -1 };
        if (isOn(attributes.hidden)) hidden.push(at.row);
      } else if (name === "mergeCell") merges.push(attributes.ref ?? "");
      else if (name === "col") hasHiddenColumns ||= isOn(attributes.hidden);
      else if (name === "cfRule")
        strikesByCondition ||= book.styles.striking.has(Number(attributes.dxfId));
    },
    text(text, path) {
      if (cell && path.at(-1) === "v") cell.value += text;
      else cell?.inline.add(text, path);
    },
    close(name) {
      if (name !== "c" || !cell) return;
      const { text, isStruck } = contentOf(cell, book);
      if (text !== "") put(at.row, at.column, text);
      if (text !== "" && (isStruck || book.styles.cells[Number(cell.attributes.s ?? 0)]?.isStruck))
        struck.push(at);
      cell = undefined;
    },
  });

  const struckAt = new Set(struck.map(({ row, column }) => `${row} ${column}`));
  for (const range of merges) {
    const [first, last = first] = range.split(":").map(positionOf);
    if (!first || !last) continue;
    const { column } = first;
    const text = rows[first.row]?.[column] ?? "";
    for (let row = first.row; row <= last.row && row < rows.length; row++) {
      const right = Math.min(last.column, width - 1);
      spend(book, Math.max(1, right - column), 0);
      // A row with nothing else in it only makes the merged cell taller.
      if (row > first.row && rows[row]?.length === 0) continue;
      if (row > first.row && column < width) put(row, column, text);
      if (row > first.row && struckAt.has(`${first.row} ${column}`)) struck.push({ row, column });
      if (right > column) spans.push({ row, column, last: right });
    }
  }
  spend(book, width * rows.length, 0);
  const hiddenRows = hidden.filter((row) => rows[row]?.length).map((row) => row + 1);
  return { rows, struck, spans, hiddenRows, hasHiddenColumns, strikesByCondition };
}
