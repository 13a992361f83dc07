// JSON.parse can't be interrupted, and takes seconds over a few megabytes of brackets. This scan
// takes milliseconds.

export interface JsonLimits {
  /** The nesting depth of arrays and objects: `[]` is 1 deep. */
  readonly depth: number;
  /**
   * Array items and object members, at every depth together. An empty array or object counts as
   * having one.
   */
  readonly values?: number;
  /**
   * The number of distinct prefixes of objects' key lists: `{"a":0,"b":0}` has two, and a thousand
   * copies of it add none. V8 makes a hidden class for each, at about twenty times the cost of a
   * value.
   */
  readonly shapes?: number;
}

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** One step of FNV-1a, kept to the 30 bits that a Set holds cheaply. */
const mixed = (hash: number, code: number): number =>
  Math.imul(hash ^ code, 0x01000193) & 0x3fffffff;

/**
 * The first limit that the text exceeds, found without parsing. Malformed JSON is left for the
 * parser to refuse.
 */
export function exceededLimit(json: string, limits: JsonLimits): keyof JsonLimits | null {
  const maxValues = limits.values ?? Infinity;
  const maxShapes = limits.shapes ?? Infinity;
  const shapes = json.length > maxShapes ? new Set<number>() : null;
  // The hash of the names so far in the innermost object, and in each one around it.
  let shape = 0;
  const outerShapes: number[] = [];
  let withLastString = 0;
  let values = 0;
  let isInString = false;
  for (let i = 0; i < json.length; i++) {
    const char = json.charCodeAt(i);
    if (isInString) {
      withLastString = mixed(withLastString, char);
      if (char === BACKSLASH) withLastString = mixed(withLastString, json.charCodeAt(++i));
      else if (char === QUOTE) isInString = false;
    } else if (char === QUOTE) {
      isInString = true;
      withLastString = mixed(shape, char);
    } else if (char === COLON) {
      shape = withLastString;
      if (shapes && shapes.add(shape).size > maxShapes) return "shapes";
    } else if (char === CLOSE_ARRAY || char === CLOSE_OBJECT) shape = outerShapes.pop() ?? 0;
    else if (char === OPEN_ARRAY || char === OPEN_OBJECT) {
      if (outerShapes.push(shape) > limits.depth) return "depth";
      if (++values > maxValues) return "values";
      shape = 0;
    } else if (char === COMMA && ++values > maxValues) return "values";
  }
  return null;
}
