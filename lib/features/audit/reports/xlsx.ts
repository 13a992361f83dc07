// Streams a workbook of text cells. Written here because the XLSX libraries hold a whole sheet in
// memory or ignore back pressure.
import { strToU8, Zip, ZipDeflate } from "fflate";

/** Excel's own limits. Further rows go on in another sheet. */
const ROWS_PER_SHEET = 1_048_576;
const MAX_CELL_LENGTH = 32_767;

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>';
const SCHEMAS = "http://schemas.openxmlformats.org";
const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATION = `${SCHEMAS}/officeDocument/2006/relationships`;
const TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml";

const ENTITIES: Partial<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };

/**
 * A character that XML can't hold is escaped as `_xHHHH_`. So is an underscore that would look like
 * the start of such an escape.
 */
function escaped(text: string): string {
  const fitted =
    text.length > MAX_CELL_LENGTH ? `${text.slice(0, MAX_CELL_LENGTH - 1).toWellFormed()}…` : text;
  return fitted.replace(
    /[&<>\ufffe\uffff]|(?![\n\t])\p{Cc}|_(?=x[\da-f]{4}_)/giu,
    (char) =>
      ENTITIES[char] ?? `_x${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
  );
}

function rowXml(cells: readonly string[], number: number): string {
  const cell = (text: string, i: number): string =>
    `<c r="${String.fromCharCode(65 + i)}${number}" t="inlineStr"><is><t xml:space="preserve">${escaped(text)}</t></is></c>`;
  return `<row r="${number}">${cells.map(cell).join("")}</row>`;
}

function workbookParts(sheetCount: number): Record<string, string> {
  const each = (xml: (n: number) => string): string =>
    Array.from({ length: sheetCount }, (_, i) => xml(i + 1)).join("");
  const relationships = (xml: string): string =>
    `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${xml}</Relationships>`;
  return {
    "[Content_Types].xml":
      `<Types xmlns="${SCHEMAS}/package/2006/content-types">` +
      '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>' +
      `<Override PartName="/xl/workbook.xml" ContentType="${TYPE}.sheet.main+xml"/>` +
      `${each((n) => `<Override PartName="/xl/worksheets/sheet${n}.xml" ContentType="${TYPE}.worksheet+xml"/>`)}</Types>`,
    "_rels/.rels": relationships(
      `<Relationship Id="rId1" Type="${RELATION}/officeDocument" Target="xl/workbook.xml"/>`,
    ),
    "xl/workbook.xml": `<workbook xmlns="${MAIN}" xmlns:r="${RELATION}"><sheets>${each((n) => `<sheet name="Report ${n}" sheetId="${n}" r:id="rId${n}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": relationships(
      each(
        (n) =>
          `<Relationship Id="rId${n}" Type="${RELATION}/worksheet" Target="worksheets/sheet${n}.xml"/>`,
      ),
    ),
  };
}

export async function* xlsxBytes(
  columns: readonly string[],
  chunks: AsyncIterable<string[][]>,
  rowsPerSheet = ROWS_PER_SHEET,
): AsyncGenerator<Uint8Array> {
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    ready.push(bytes);
  });
  const open = (path: string, xml: string): ZipDeflate => {
    const part = new ZipDeflate(path, { level: 3 });
    zip.add(part);
    part.push(strToU8(XML + xml));
    return part;
  };
  const head =
    `<worksheet xmlns="${MAIN}"><sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView></sheetViews>` +
    `<cols><col min="1" max="${columns.length}" width="28" customWidth="1"/></cols><sheetData>${rowXml(columns, 1)}`;
  const tail = "</sheetData></worksheet>";

  let sheets = 1;
  let rows = 1;
  let sheet = open("xl/worksheets/sheet1.xml", head);
  for await (const chunk of chunks) {
    let xml = "";
    for (const cells of chunk) {
      if (rows === rowsPerSheet) {
        sheet.push(strToU8(xml + tail), true);
        sheet = open(`xl/worksheets/sheet${++sheets}.xml`, head);
        xml = "";
        rows = 1;
      }
      xml += rowXml(cells, ++rows);
    }
    sheet.push(strToU8(xml));
    yield* ready.splice(0);
  }
  sheet.push(strToU8(tail), true);
  for (const [path, xml] of Object.entries(workbookParts(sheets)))
    open(path, xml).push(new Uint8Array(), true);
  zip.end();
  yield* ready;
}
