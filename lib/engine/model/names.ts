import { refuse } from "./refusal";

export const MAX_NAME_LENGTH = 256;
const MAX_TEXT_LENGTH = 2000;

const RESERVED_PREFIX = "rolebook:";

const ASCII = /^[\n -~]*$/;

/** More combining marks in a row than any name has characters. */
const TOO_MANY_MARKS = /(?<!\p{M})\p{M}{300}/u;

/**
 * Skips text that is too long to store. Normalizing sorts each run of marks, and one of 64,000
 * takes seconds.
 */
function normalized(text: string): string {
  if (text.length > MAX_TEXT_LENGTH * 4 || ASCII.test(text)) return text;
  return text.length > MAX_NAME_LENGTH && TOO_MANY_MARKS.test(text) ? text : text.normalize("NFC");
}

export function normalizeName(name: string): string {
  return normalized(name.trim());
}

/** Lower case only: full folding would make Weiß and Weiss the same person. */
export function foldCase(name: string): string {
  const lower = name.toLowerCase();
  return ASCII.test(lower) ? lower : normalized(lower.replaceAll("ς", "σ"));
}

/** Two typed names mean the same user, role, rule or unit if this is the same for both. */
export function toNameKey(typed: string): string {
  return foldCase(normalizeName(typed));
}

export function isReserved(name: string): boolean {
  return name.slice(0, RESERVED_PREFIX.length).toLowerCase() === RESERVED_PREFIX;
}

/** Safe to print: control characters are escaped and a very long name is cut. */
export function quote(name: string): string {
  const shown = name.length > MAX_NAME_LENGTH * 2 ? `${name.slice(0, 40)}…` : name;
  return `"${shown.replace(/[\p{Cc}\p{Cs}]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`)}"`;
}

/** In code points, which are counted only where the length leaves a doubt. */
function isTooLong(name: string): boolean {
  return (
    name.length > MAX_NAME_LENGTH * 2 ||
    (name.length > MAX_NAME_LENGTH && [...name].length > MAX_NAME_LENGTH)
  );
}

export function cleanName(typed: string, what: string): string {
  const name = normalizeName(typed);
  if (name === "") refuse("invalid", `The ${what} is empty.`);
  if (isTooLong(name)) {
    refuse("invalid", `The ${what} ${quote(name)} is longer than ${MAX_NAME_LENGTH} characters.`);
  }
  if (/[\p{Cc}\p{Cs}]/u.test(name))
    refuse("invalid", `The ${what} ${quote(name)} contains a control character.`);
  return name;
}

export function isEmail(text: string): boolean {
  return !isTooLong(text) && /^\S+@[^\s@]+$/.test(text);
}

/** Prose, which may span lines. Blank becomes null. */
export function cleanText(typed: string | null, what: string): string | null {
  const text = normalizeName(typed ?? "").replaceAll("\r\n", "\n");
  if (text.length > MAX_TEXT_LENGTH)
    refuse("invalid", `The ${what} is longer than ${MAX_TEXT_LENGTH} characters.`);
  if (/(?![\n\t])[\p{Cc}\p{Cs}]/u.test(text))
    refuse("invalid", `The ${what} contains a control character.`);
  return text || null;
}

const collator = new Intl.Collator("en", { numeric: true });

/** The same on every machine, for what is stored or exported. */
export function byCodeUnit(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** As people expect a list: "Ward 2" before "ward 10". */
export function byName(a: { readonly name: string }, b: { readonly name: string }): number {
  return collator.compare(a.name, b.name) || byCodeUnit(a.name, b.name);
}

/** The organisation's own first, then Rolebook's. */
export function ownFirst(a: { name: string }, b: { name: string }): number {
  return Number(isReserved(a.name)) - Number(isReserved(b.name)) || byName(a, b);
}
