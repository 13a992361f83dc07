import { isSet, walkXml } from "./xml";
import type { Attributes } from "./xml";

export interface StyledText {
  readonly text: string;
  /** True if any part of the text is struck through. */
  readonly isStruck: boolean;
}

/** Gathers the runs of one string, shared or inline. */
export class RichText {
  private whole = "";
  private isStruck = false;
  private isRunStruck = false;

  open(name: string, attributes: Attributes): void {
    if (name === "r") this.isRunStruck = false;
    else if (name === "strike") this.isRunStruck = isSet(attributes);
  }

  add(text: string, path: readonly string[]): void {
    // "rPh" is a guide to pronunciation.
    if (path.at(-1) !== "t" || path.at(-2) === "rPh") return;
    this.whole += text;
    this.isStruck ||= this.isRunStruck && text.trim() !== "";
  }

  result(): StyledText {
    const text = this.whole.replace(/_x([\dA-F]{4})_/g, (_whole, code: string) =>
      String.fromCharCode(parseInt(code, 16)),
    );
    return { text, isStruck: this.isStruck };
  }
}

export function readSharedStrings(file: string, xml: string | undefined): StyledText[] {
  const strings: StyledText[] = [];
  let current = new RichText();
  if (xml) {
    walkXml(file, xml, {
      open(name, attributes) {
        if (name === "si") current = new RichText();
        else current.open(name, attributes);
      },
      text: (text, path) => current.add(text, path),
      close(name) {
        if (name === "si") strings.push(current.result());
      },
    });
  }
  return strings;
}
