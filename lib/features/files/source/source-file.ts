import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { binaryFormatOf } from "./other-formats";
import { refuseWith } from "./remedies";

/** A sheet's formatting, where it affects the meaning. Rows and columns count from 0. */
export interface SheetMarks {
  readonly struck: readonly { readonly row: number; readonly column: number }[];
  /** Cells that are merged with those to their right, up to the column `last`. */
  readonly spans: readonly {
    readonly row: number;
    readonly column: number;
    readonly last: number;
  }[];
  readonly notices: readonly string[];
}

export interface SourceFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** For a sheet, the name of the file that it is in. */
  readonly workbook?: string;
  readonly marks?: SheetMarks;
}

function wideEncoding(bytes: Uint8Array): string | null {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? "utf-32le" : "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  if (a && b === 0 && c && d === 0) return "utf-16le";
  if (a === 0 && b && c === 0 && d) return "utf-16be";
  return a === 0 && b === 0 && c === 0xfe && d === 0xff ? "utf-32be" : null;
}

/**
 * Patterns that appear when other code pages are read as Windows-1252, and not in Western European
 * text.
 */
const NOT_WESTERN = [
  // Other scripts: whole words, or long runs, of bytes past ASCII.
  /(?<![A-Za-zÀ-ÿ])[À-ÿ]{2,}(?![A-Za-zÀ-ÿ])|[¡-ÿ]{4}|[¡-¿×÷][À-ÿ][¡-ÿ]|[À-ÿ][¡-©¬¯±µ¶¸¹¼-¿×÷]/,
  // Central European, DOS, Macintosh and Japanese letters, which fall on signs and capitals.
  /\p{L}[¡-©«¬¯±³µ¶¸¹»-¿‚„…†‡ˆ‰‹‘“”•˜™›]\p{Ll}|[£¥¯³¹¼¾][a-z]{2}|[a-z]{2}[¹±¿‚„†‡‰]|[ƒ†‡ˆ˜\ufffd]|Ÿ[a-z]|[a-z]{2}[À-ÖØ-ÞŠŒŽŸ](?![a-z]{2})|[a-z][ŠŒŽŸ]/u,
  // Polish, Croatian and Romanian letters, and Japanese kana.
  /[a-z]œ[clmr]|[a-z]œni|[aei]è(?!\p{L})|(?<![\p{L}\d.])ª\p{L}|‚\S‚/u,
  // Czech and Turkish letters, which fall on Nordic and Italian ones.
  /ø[áíì]|[áí][øè]|[a-z]ì[a-z]|(?<![A-Za-zÀ-ÿ])(?=[A-Za-zÀ-ÿ]{0,30}[Ççü])[A-Za-zÀ-ÿ]{0,30}[ýþð]|[a-z]þ(?![a-zÀ-ÿ])/,
];

export function isLegacyText({ bytes }: SourceFile): boolean {
  return (
    !wideEncoding(bytes) && !isUtf8(bytes) && !binaryFormatOf(Buffer.from(bytes.subarray(0, 16)))
  );
}

function askForEncoding(file: string, cause: string): never {
  return refuseWith(`${file} ${cause} Save it as UTF-8, or name its encoding.`, [
    { option: "encoding", file },
  ]);
}

function decodeAs(file: string, buffer: Buffer, encoding: string): string {
  // iconv-lite also knows these two, which are no character sets.
  if (/^(base64|hex)$/i.test(encoding) || !iconv.encodingExists(encoding))
    askForEncoding(
      file,
      `can't be read as ${quote(encoding)}, which is no encoding that Rolebook knows.`,
    );
  const text = iconv.decode(buffer, encoding);
  return text.includes("\ufffd")
    ? askForEncoding(file, `is damaged, or is not in ${quote(encoding)}.`)
    : text;
}

function decodeAsWestern(file: string, buffer: Buffer): string {
  const text = iconv.decode(buffer, "windows-1252");
  // Read as Windows-1252, UTF-8 with one bad byte would turn every "ü" into "Ã¼".
  if (/^ï»¿|Ã[\u00a0-\u00bf]|â€/.test(text))
    askForEncoding(file, "is damaged, or in an unknown encoding.");
  const odd = NOT_WESTERN.map((pattern) => text.search(pattern)).find((index) => index >= 0);
  if (odd === undefined) return text;
  const line = text.slice(0, odd).split(/\r\n|\n|\r/).length;
  return askForEncoding(
    file,
    `is not UTF-8, and line ${line} does not look like Western European text.`,
  );
}

/**
 * The text of a file, with a notice if its encoding had to be assumed. A file in Unicode needs no
 * `encoding`.
 */
export function decode(
  { name, bytes }: SourceFile,
  encoding?: string,
): { text: string; notices: string[] } {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const unicode = wideEncoding(bytes) ?? (isUtf8(buffer) ? "utf-8" : null);
  const format = binaryFormatOf(buffer);
  const refuseBinary = (): never =>
    refuse(
      "invalid",
      `${name} is ${format ? `${format}, and ` : ""}not text. Save it as CSV, XLSX, YAML or JSON.`,
    );
  if (format || (!unicode && !encoding && buffer.includes(0))) refuseBinary();
  const text = unicode
    ? iconv.decode(buffer, unicode)
    : encoding
      ? decodeAs(name, buffer, encoding)
      : decodeAsWestern(name, buffer);
  if (text.includes("\0")) refuseBinary();
  if (unicode !== "utf-8" && text.includes("\ufffd"))
    refuse("invalid", `${name} is damaged. Save it as UTF-8.`);
  if (text.trim() === "") refuse("invalid", `${name} is empty.`);
  const assumed = `${name} is not UTF-8, so it was read as Windows-1252. Check names with accents, and name its encoding if they are wrong.`;
  return { text, notices: unicode || encoding ? [] : [assumed] };
}
