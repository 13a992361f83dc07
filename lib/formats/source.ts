import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { refuse } from "../engine/refusal";

export interface SourceFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** For a sheet, the name of the file that it is in. */
  readonly workbook?: string;
}

function wideEncoding(bytes: Uint8Array): string | null {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? "utf-32le" : "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  if (a && b === 0 && c && d === 0) return "utf-16le";
  if (a === 0 && b && c === 0 && d) return "utf-16be";
  return a === 0 && b === 0 && c === 0xfe && d === 0xff ? "utf-32be" : null;
}

/** The text of a file, with a notice if its encoding had to be assumed. */
export function decode({ name, bytes }: SourceFile): { text: string; notices: string[] } {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const wide = wideEncoding(bytes);
  const isLegacy = !wide && !isUtf8(buffer);
  const text = iconv.decode(buffer, wide ?? (isLegacy ? "windows-1252" : "utf-8"));
  if (text.startsWith("PK\x03\x04") || text.includes("\0")) {
    refuse("invalid", `${name} is not text. Save it as CSV, XLSX, YAML or JSON.`);
  }
  // Read as Windows-1252, UTF-8 with one bad byte would turn every "ü" into "Ã¼".
  const isMixed = isLegacy && /^ï»¿|Ã[\u00a0-\u00bf]|â€/.test(text);
  const isBroken = isMixed || ((wide || isLegacy) && text.includes("\ufffd"));
  if (isBroken) refuse("invalid", `${name} is damaged, or in an unknown encoding. Save it as UTF-8.`);
  if (text.trim() === "") refuse("invalid", `${name} is empty.`);
  const notices = isLegacy ? [`${name} is not UTF-8, so it was read as Windows-1252. Check names with accents.`] : [];
  return { text, notices };
}
