import { posix } from "node:path";
import { stringify } from "csv-stringify/sync";
import { unzipSync } from "fflate";
import { quote } from "@/lib/engine/model/names";
import { isRefusal, refuse } from "@/lib/engine/model/refusal";
import { MAX_UNPACKED_MIB } from "../source/limits";
import { abbreviatedList } from "../source/remedies";
import type { SourceFile } from "../source/source-file";
import { readSheet } from "../workbook/sheet";
import type { Book, Sheet } from "../workbook/sheet";
import { readSharedStrings } from "../workbook/strings";
import { readStyles } from "../workbook/styles";
import { isOn, walkXml } from "../workbook/xml";
import type { Attributes } from "../workbook/xml";

const MAX_PARTS = 10_000;

const OTHER_ARCHIVES: readonly (readonly [RegExp, string])[] = [
  [/^content\.xml$/, "an OpenDocument file"],
  [/^word\//, "a Word document"],
  [/^xl\/workbook\.bin$/, "a binary workbook (XLSB)"],
  [/\.iwa$/, "a Numbers document"],
  [/\.(csv|tsv|txt|json|ya?ml|xlsx)$/i, "a ZIP archive of other files"],
];

/** The XML parts, by their paths in lower case. Sizes are checked before anything is unpacked. */
function unpack({ name, bytes }: SourceFile): Map<string, Uint8Array> {
  const paths: string[] = [];
  let size = 0;
  const isXml = (part: { name: string }): boolean => /\.(xml|rels)$/i.test(part.name);
  unzipSync(bytes, {
    filter(part) {
      if (paths.push(part.name) > MAX_PARTS)
        refuse("invalid", `${name} holds more than ${MAX_PARTS.toLocaleString("en")} files.`);
      if (isXml(part)) size += Math.max(part.originalSize, part.size);
      if (size > MAX_UNPACKED_MIB * 2 ** 20)
        refuse("invalid", `${name} unpacks to more than ${MAX_UNPACKED_MIB} MiB.`);
      return false;
    },
  });
  const other = OTHER_ARCHIVES.find(([pattern]) => paths.some((path) => pattern.test(path)));
  if (other && !paths.some((path) => /workbook\d*\.xml$/i.test(path)))
    refuse(
      "invalid",
      `${name} is ${other[1]}, and not an XLSX workbook. Save its tables as XLSX or CSV.`,
    );
  const parts = Object.entries(unzipSync(bytes, { filter: isXml }));
  return new Map(
    parts.map(([path, content]) => [path.replaceAll("\\", "/").toLowerCase(), content]),
  );
}

function noticesOf(name: string, state: string | undefined, sheet: Sheet): string[] {
  const notices = [
    (state ?? "visible") !== "visible" && "this sheet is hidden, and was read all the same.",
    sheet.hiddenRows.length > 0 &&
      `these rows are hidden, and were read all the same: ${abbreviatedList(sheet.hiddenRows)}.`,
    sheet.hasHiddenColumns && "some columns are hidden, and were read all the same.",
    sheet.strikesByCondition &&
      "a conditional format may strike cells through. Rolebook does not work it out, and read them all.",
  ];
  return notices.flatMap((notice) => (notice ? `${name}: ${notice}` : []));
}

function sheetsOf(source: SourceFile): SourceFile[] {
  const file = source.name;
  const parts = unpack(source);
  function xmlAt(path: string | undefined): string | undefined {
    const bytes = parts.get(path?.toLowerCase() ?? "");
    return (
      bytes &&
      new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-8", { fatal: true }).decode(bytes)
    );
  }
  function elementsOf(path: string, wanted: string): Attributes[] {
    const found: Attributes[] = [];
    const xml = xmlAt(path);
    if (xml)
      walkXml(file, xml, {
        open: (name, attributes) => void (name === wanted && found.push(attributes)),
      });
    return found;
  }
  function linksOf(path: string): { id?: string; type: string; path: string }[] {
    const folder = posix.dirname(path);
    const links = elementsOf(
      posix.join(folder, "_rels", `${posix.basename(path)}.rels`),
      "Relationship",
    );
    return links.map(({ Id, Type = "", Target = "" }) => ({
      id: Id,
      type: posix.basename(Type),
      path: posix.resolve("/", folder, Target).slice(1),
    }));
  }

  const main = linksOf("").find(({ type }) => type === "officeDocument")?.path ?? "xl/workbook.xml";
  const links = linksOf(main);
  const partOfType = (wanted: string): string | undefined =>
    xmlAt(links.find(({ type }) => type === wanted)?.path ?? `xl/${wanted}.xml`);
  const book: Book = {
    file,
    strings: readSharedStrings(file, partOfType("sharedStrings")),
    styles: readStyles(file, partOfType("styles")),
    counts1904: elementsOf(main, "workbookPr").some(({ date1904 }) => isOn(date1904)),
    used: { cells: 0, characters: 0 },
  };
  const tabs = elementsOf(main, "sheet");
  if (tabs.length === 0 || tabs.length > parts.size)
    throw new Error("The list of sheets does not match the parts.");
  const unread = new Set(links.map(({ path }) => path));
  const sheets = tabs.flatMap(({ id, name: title = "", state }): SourceFile | [] => {
    const link = links.find((each) => each.id === id);
    // A chart, a dialog or a macro on a tab of its own.
    if (link && link.type !== "worksheet") return [];
    const xml = link && unread.delete(link.path) ? xmlAt(link.path) : undefined;
    if (!xml) throw new Error("A sheet is missing.");
    const sheet = readSheet(xml, book);
    if (!sheet.rows.some((cells) => cells.some((cell) => cell.trim()))) return [];
    const name = `${file}, sheet ${quote(title)}`;
    const marks = {
      struck: sheet.struck,
      spans: sheet.spans,
      notices: noticesOf(name, state, sheet),
    };
    return { name, bytes: Buffer.from(stringify(sheet.rows)), workbook: file, marks };
  });
  return sheets.length > 0 ? sheets : refuse("invalid", `${file} is empty.`);
}

/** The files, with each workbook replaced by a CSV for each of its sheets. */
export async function withSheets(files: readonly SourceFile[]): Promise<SourceFile[]> {
  return files.flatMap((file) => {
    const isZip = Buffer.from(file.bytes.subarray(0, 4)).toString("latin1") === "PK\x03\x04";
    try {
      return isZip ? sheetsOf(file) : file;
    } catch (error) {
      if (isRefusal(error)) throw error;
      return refuse(
        "invalid",
        `${file.name} is damaged, or is not an XLSX workbook. Save it again as XLSX or CSV.`,
      );
    }
  });
}
