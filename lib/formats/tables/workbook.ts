import { stringify } from "csv-stringify/sync";
import { strFromU8, unzipSync, zipSync } from "fflate";
import type { Unzipped } from "fflate";
import readExcel from "read-excel-file/node";
import { quote } from "../../engine/names";
import { isRefusal, refuse } from "../../engine/refusal";
import { MOST_CELLS, MOST_ROWS, MOST_UNPACKED_MIB } from "../limits";
import type { SourceFile } from "../source";

function unpack({ name, bytes }: SourceFile): Unzipped {
  let size = 0;
  return unzipSync(bytes, {
    filter(part) {
      if (!/\.(xml|rels)$/.test(part.name)) return false;
      size += Math.max(part.originalSize, part.size);
      return (
        size <= MOST_UNPACKED_MIB * 2 ** 20 ||
        refuse("invalid", `${name} unpacks to more than ${MOST_UNPACKED_MIB} MiB.`)
      );
    },
  });
}

/** The reader fills a sheet's whole rectangle, and takes a failed formula for an empty cell, which may be an end date. */
function checkSheet(file: string, xml: string): void {
  let [width, height] = [1, 1];
  for (const [, letters = "", row] of xml.matchAll(
    /<(?:\w+:)?(?:c|row|dimension)\s[^<>]*?\b(?:r|ref)=["'](?:\w+:)?([A-Z]*)(\d+)/g,
  )) {
    width = Math.max(
      width,
      [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0),
    );
    height = Math.max(height, Number(row));
  }
  if (height > MOST_ROWS || width * height > MOST_CELLS) {
    refuse(
      "invalid",
      `${file} has a sheet of more than ${MOST_ROWS.toLocaleString("en")} rows or ${MOST_CELLS.toLocaleString("en")} cells, empty ones included.`,
    );
  }
  const failed =
    /<c\s[^<>]*\bt="e"[^<>]*>|<c\s(?![^<>]*\bt="str")[^<>]*><f\b[^<>]*>(?:[^<]*<\/f>)?(?:<v ?\/>|<v><\/v>)?<\/c>/.exec(
      xml,
    );
  if (failed)
    refuse("invalid", `${file}, cell ${/\br="(\w+)"/.exec(failed[0])?.[1] ?? ""}: a formula there has no result.`);
}

function textOf(cell: unknown): string {
  // A day's fraction does not always come to a whole second.
  if (cell instanceof Date) return new Date(Math.round(cell.getTime() / 1000) * 1000).toISOString();
  return typeof cell === "string" || typeof cell === "boolean" ? String(cell) : "";
}

async function sheetsOf(file: SourceFile): Promise<SourceFile[]> {
  const parts = unpack(file);
  for (const [path, bytes] of Object.entries(parts))
    if (!/sharedStrings|styles/.test(path)) checkSheet(file.name, strFromU8(bytes));
  // Packed again, so that the reader gets just what was measured.
  const sheets = await readExcel(Buffer.from(zipSync(parts, { level: 0 })), { parseNumber: (digits) => digits });
  const filled = sheets.filter(({ data }) => data.length > 0);
  if (filled.length === 0) refuse("invalid", `${file.name} is empty.`);
  return filled.map(({ sheet, data }) => ({
    name: `${file.name}, sheet ${quote(sheet)}`,
    bytes: Buffer.from(stringify(data.map((cells) => cells.map(textOf)))),
    workbook: file.name,
  }));
}

/** The files, with each workbook replaced by a CSV for each of its sheets. */
export async function withSheets(files: readonly SourceFile[]): Promise<SourceFile[]> {
  const all: SourceFile[] = [];
  for (const file of files) {
    const isZip = Buffer.from(file.bytes.subarray(0, 4)).toString("latin1") === "PK\x03\x04";
    try {
      all.push(...(isZip ? await sheetsOf(file) : [file]));
    } catch (error) {
      if (isRefusal(error)) throw error;
      refuse("invalid", `${file.name} is damaged, or is not an XLSX workbook. Save it again as XLSX or CSV.`);
    }
  }
  return all;
}
