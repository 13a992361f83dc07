import { isSet, walkXml } from "./xml";
import type { Attributes } from "./xml";

interface CellStyle {
  readonly isDate: boolean;
  readonly isStruck: boolean;
}

export interface Styles {
  readonly cells: readonly CellStyle[];
  /** The conditional formats that strike a cell through, by position. */
  readonly striking: ReadonlySet<number>;
}

/** ECMA-376's built-in formats for dates and times, those of East Asia and Thailand included. */
const DATE_FORMATS = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
  [71, 81],
] as const;

function isDateFormat(id: number, code: string | undefined): boolean {
  if (code === undefined) return DATE_FORMATS.some(([first, last]) => id >= first && id <= last);
  return /[dmyh]/i.test(
    code.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general|standard/gi, ""),
  );
}

export function readStyles(file: string, xml: string | undefined): Styles {
  const codes = new Map<string | undefined, string | undefined>();
  const struckFonts = new Set<number>();
  const striking = new Set<number>();
  const formats: Attributes[] = [];
  let font = -1;
  let conditional = -1;
  if (xml) {
    walkXml(file, xml, {
      open(name, attributes, [, list]) {
        if (list === "numFmts") codes.set(attributes.numFmtId, attributes.formatCode);
        else if (list === "cellXfs" && name === "xf") formats.push(attributes);
        else if (list === "fonts" && name === "font") font++;
        else if (list === "dxfs" && name === "dxf") conditional++;
        else if (name === "strike" && isSet(attributes)) {
          if (list === "fonts") struckFonts.add(font);
          if (list === "dxfs") striking.add(conditional);
        }
      },
    });
  }
  const cells = formats.map(({ numFmtId, fontId = "0" }) => ({
    isDate: isDateFormat(Number(numFmtId), codes.get(numFmtId)),
    isStruck: struckFonts.has(Number(fontId)),
  }));
  return { cells, striking };
}
