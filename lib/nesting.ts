// JSON.parse can't be interrupted, and takes seconds over a few megabytes of brackets. This scan takes milliseconds.

export interface JsonLimits {
  /** Of arrays and objects: `[]` is 1 deep. */
  readonly depth: number;
  /** Array items and object members, at every depth together. An empty array or object counts as having one. */
  readonly values?: number;
  /** Different names of object members. Each new one costs the parser some twenty times what a value does. */
  readonly names?: number;
}

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** The first limit that the text passes, found without parsing it. Malformed JSON is left for the parser to refuse. */
export function exceededLimit(json: string, limits: JsonLimits): keyof JsonLimits | null {
  const maxValues = limits.values ?? Infinity;
  const maxNames = limits.names ?? Infinity;
  const names = json.length > maxNames ? new Set<string>() : null;
  let stringStart = 0;
  let depth = 0;
  let values = 0;
  let isInString = false;
  for (let i = 0; i < json.length; i++) {
    const char = json.charCodeAt(i);
    if (isInString) {
      if (char === BACKSLASH) i++;
      else if (char === QUOTE) isInString = false;
    } else if (char === QUOTE) {
      isInString = true;
      stringStart = i;
    } else if (char === COLON) {
      if (names && names.add(json.slice(stringStart, i)).size > maxNames) return "names";
      stringStart = i;
    } else if (char === CLOSE_ARRAY || char === CLOSE_OBJECT) depth--;
    else if (char === OPEN_ARRAY || char === OPEN_OBJECT || char === COMMA) {
      if (char !== COMMA && ++depth > limits.depth) return "depth";
      if (++values > maxValues) return "values";
    }
  }
  return null;
}
