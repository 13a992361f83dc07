import { stringify } from "csv-stringify/sync";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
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

/** The reader fills a sheet's whole rectangle. */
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
}

/** The reader takes a formula that failed, or was never worked out, for an empty cell. That may be an end date. */
function withFailuresAsText(xml: string): string {
  const failed =
    /<c\s([^<>]*\bt="e"[^<>/]*)>[^]{0,9000}?<\/c>|<c\s((?![^<>]*\bt="str")[^<>/]*)><f\b[^<>]*>(?:[^<]*<\/f>)?(?:<v ?\/>|<v><\/v>)?<\/c>/g;
  return xml.replace(
    failed,
    (_cell, first?: string, second?: string) =>
      `<c ${/\br="\w+"/.exec(first ?? second ?? "")?.[0] ?? ""} t="str"><v>#N/A</v></c>`,
  );
}

function textOf(cell: unknown): string {
  // A day's fraction does not always come to a whole second.
  if (cell instanceof Date) return new Date(Math.round(cell.getTime() / 1000) * 1000).toISOString();
  return typeof cell === "string" || typeof cell === "boolean" ? String(cell) : "";
}

async function sheetsOf(file: SourceFile): Promise<SourceFile[]> {
  const parts = unpack(file);
  for (const [path, bytes] of Object.entries(parts)) {
    if (/sharedStrings|styles/.test(path)) continue;
    const xml = strFromU8(bytes);
    checkSheet(file.name, xml);
    parts[path] = strToU8(withFailuresAsText(xml));
  }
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
