import { Parser } from "saxen";
import { refuse } from "@/lib/engine/model/refusal";
import { MAX_DEPTH } from "../source/limits";

export type Attributes = Partial<Record<string, string>>;

/**
 * Names come without their prefixes. `path` holds the elements around this one, the outermost
 * first.
 */
export interface XmlVisitor {
  open?(name: string, attributes: Attributes, path: readonly string[]): void;
  text?(text: string, path: readonly string[]): void;
  close?(name: string): void;
}

const localName = (name: string): string => name.slice(name.indexOf(":") + 1);

export const isOn = (value: string | undefined): boolean => value === "1" || value === "true";

/** For an element such as `<strike/>`, which is on unless it says otherwise. */
export const isSet = ({ val = "1" }: Attributes): boolean => isOn(val);

const ENTITIES: Partial<Record<string, string>> = {
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  apos: "'",
};

/** The parser's own decoder cuts characters past U+FFFF. */
function unescaped(text: string): string {
  return text.replace(/&(?:#(x[\da-f]+|\d+)|(\w+));/gi, (whole, code?: string, name?: string) =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[name ?? ""] ?? whole),
  );
}

/**
 * Builds no tree, and expands no entity that the document defines. Throws on XML that is not well
 * formed.
 */
export function walkXml(file: string, xml: string, visitor: XmlVisitor): void {
  const path: string[] = [];
  const parser = new Parser();
  const fail = (error: Error): never => {
    throw error;
  };
  parser.on("error", fail).on("warn", fail);
  parser.on("attention", () =>
    refuse("invalid", `${file} has a DOCTYPE in its XML, which no workbook has.`),
  );
  parser.on("openTag", (tag, attributesOf) => {
    if (path.length >= MAX_DEPTH)
      refuse("invalid", `${file} is nested too deeply: more than ${MAX_DEPTH} levels.`);
    const given = attributesOf();
    const attributes: Attributes = {};
    for (const key in given) attributes[localName(key)] = unescaped(given[key] ?? "");
    visitor.open?.(localName(tag), attributes, path);
    path.push(localName(tag));
  });
  parser.on("text", (text) => visitor.text?.(unescaped(text), path));
  parser.on("cdata", (text) => visitor.text?.(text, path));
  parser.on("closeTag", () => {
    const name = path.pop() ?? "";
    visitor.close?.(name);
  });
  parser.parse(xml);
  if (path.length > 0) throw new Error("The XML is cut short.");
}
