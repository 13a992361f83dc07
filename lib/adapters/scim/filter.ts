// RFC 7644, section 3.4.2.2.
import { parse } from "scim2-parse-filter";
import type { Compare, Filter } from "scim2-parse-filter";
import { foldCase, quote } from "@/lib/engine/model/names";
import { isDiscarded, listIn, named, withoutUrn, withSchemas } from "./attributes";
import type { Attribute, Resource, Schema } from "./attributes";
import { reject } from "./errors";

export type Test = (resource: Resource) => boolean;

const MAX_FILTER_LENGTH = 2000;
const MAX_COMPARISONS = 5_000_000;
const STRING = /"(?:[^"\\]|\\.)*"/g;
const UNQUOTED =
  /(\w\s+(?:eq|ne|co|sw|ew|[gl][te])\s+)(?!(?:true|false|null)(?:[\s)\]]|$))([^\s"()[\]]+)/gi;

/**
 * The parser misreads escapes, as in "CORP\\ann", and stops silently at a stray word. So strings
 * are replaced by numbers, and the whole filter is put in brackets.
 */
export function parseFilter(typed: string, schema: Schema): Filter {
  const strings: string[] = [];
  const restore = (filter: Filter): Filter => {
    if ("filters" in filter) return { ...filter, filters: filter.filters.map(restore) };
    if ("filter" in filter) return { ...filter, filter: restore(filter.filter) };
    const attrPath = withoutUrn(schema, filter.attrPath);
    if (filter.op === "[]") return { ...filter, attrPath, valFilter: restore(filter.valFilter) };
    if (filter.op === "pr" || typeof filter.compValue !== "string") return { ...filter, attrPath };
    return { ...filter, attrPath, compValue: strings[Number(filter.compValue)] ?? "" };
  };
  try {
    if (typed.length > MAX_FILTER_LENGTH)
      throw new Error(`it has more than ${MAX_FILTER_LENGTH} characters`);
    const numbered = typed
      .replace(STRING, (string) => `"${strings.push(JSON.parse(string) as string) - 1}"`)
      // Entra's own example is `externalId eq jyoung`.
      .replace(
        UNQUOTED,
        (_all, start: string, word: string) => `${start}"${strings.push(word) - 1}"`,
      )
      // Entra's `emails[type eq "work"].value eq "…"` is about one address.
      .replace(/\[([^[\]]*)\]\.(\w+\s+(?:pr\b|\w+\s+[^\s()]+))/g, "[($1) and $2]");
    let depth = 0;
    for (const char of numbered) if (depth >= 0) depth += char === "(" ? 1 : char === ")" ? -1 : 0;
    if (depth !== 0) throw new Error("its brackets do not match");
    return restore(parse(`(${numbered})`));
  } catch (error) {
    return reject(
      "invalidFilter",
      `The filter ${quote(typed)} can't be read: ${(error as Error).message}.`,
    );
  }
}

/** RFC 7643, section 2.4: a value that is not said to be primary is not. */
const valueOf = (object: Resource, { name }: Attribute): unknown =>
  object[name] ?? (name === "primary" ? false : undefined);

function resolve(
  attributes: readonly Attribute[],
  path: string,
  isCompared: boolean,
): [Attribute, (resource: Resource) => unknown[]] {
  const [name, part, ...rest] = path.split(".");
  const outer = named(attributes, name);
  const inner = named(outer?.subAttributes, part ?? (isCompared ? "value" : undefined));
  if (
    !outer ||
    rest.length > 0 ||
    (!inner && (part !== undefined || (isCompared && outer.subAttributes)))
  )
    return reject("invalidFilter", `Rolebook can't filter by ${quote(path)}.`);
  const valuesOf = (resource: Resource): unknown[] => {
    const values = listIn(valueOf(resource, outer));
    return inner
      ? values.map((each) => valueOf(each as Resource, inner)).filter((each) => each !== undefined)
      : values;
  };
  return [inner ?? outer, valuesOf];
}

const COMPARISONS: Record<Compare["op"], (a: string, b: string) => boolean> = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  co: (a, b) => a.includes(b),
  sw: (a, b) => a.startsWith(b),
  ew: (a, b) => a.endsWith(b),
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
};

function comparable({ name, type, caseExact }: Attribute, value: unknown): string {
  if (type !== "dateTime") return caseExact ? String(value) : foldCase(String(value));
  const instant = Date.parse(String(value));
  return Number.isNaN(instant)
    ? reject("invalidFilter", `${name} must be compared with a time.`)
    : new Date(instant).toISOString();
}

/** Counts what the filters of one request compare, and refuses when that would take too long. */
export type Budget = (comparisons: number) => void;

export function newBudget(): Budget {
  let spent = 0;
  return (comparisons) => {
    spent += comparisons;
    if (spent > MAX_COMPARISONS)
      reject("tooMany", "The filters compare too many values. Use fewer or simpler ones.");
  };
}

/**
 * Refuses an unknown attribute at once, whatever there is to test. With a `schema`, it tests whole
 * resources.
 */
export function testOf(
  filter: Filter,
  attributes: readonly Attribute[],
  spend: Budget,
  schema?: Schema,
): Test {
  if ("filters" in filter) {
    const tests = filter.filters.map((each) => testOf(each, attributes, spend, schema));
    return (resource) => tests[filter.op === "and" ? "every" : "some"]((test) => test(resource));
  }
  if ("filter" in filter) {
    const test = testOf(filter.filter, attributes, spend, schema);
    return (resource) => !test(resource);
  }
  const matchesUnassigned =
    "compValue" in filter && filter.op === (filter.compValue === null ? "eq" : "ne");
  if (schema && filter.attrPath.toLowerCase() === "schemas") {
    const test = testOf(filter, [{ name: "schemas", type: "string" }], spend);
    return (resource) => test(withSchemas(schema, resource));
  }
  if (schema && isDiscarded(schema, filter.attrPath)) return () => matchesUnassigned;
  const [attribute, valuesOf] = resolve(attributes, filter.attrPath, "compValue" in filter);
  const matches = valueTestOf(filter, attribute, spend);
  return (resource) => {
    const values = valuesOf(resource);
    spend(values.length + 1);
    return values.length === 0 ? matchesUnassigned : values.some(matches);
  };
}

function valueTestOf(
  filter: Extract<Filter, { attrPath: string }>,
  attribute: Attribute,
  spend: Budget,
): (value: unknown) => boolean {
  if (filter.op === "pr") return (value) => value !== "";
  if (filter.op === "[]") {
    const test = testOf(filter.valFilter, attribute.subAttributes ?? [], spend);
    return (value) => test(value as Resource);
  }
  if (filter.compValue === null) return () => filter.op === "ne";
  if (attribute.type === "boolean" && filter.op !== "eq" && filter.op !== "ne")
    reject("invalidFilter", `${attribute.name} can only be equal or not.`);
  const wanted = comparable(attribute, filter.compValue);
  return (value) => COMPARISONS[filter.op](comparable(attribute, value), wanted);
}

/**
 * The value that the filter requires an attribute to equal, if any, so that an index can find the
 * candidates.
 */
export function demandedOf(filter: Filter | undefined, attribute: string): string | undefined {
  if (filter?.op === "and")
    return filter.filters
      .map((each) => demandedOf(each, attribute))
      .find((value) => value !== undefined);
  if (filter?.op !== "eq" || filter.compValue === null) return undefined;
  return filter.attrPath.toLowerCase() === attribute.toLowerCase()
    ? String(filter.compValue).replaceAll("\0", "\n")
    : undefined;
}

/**
 * Which values of a list of references the filter can depend on: none, those with certain ids, or
 * any.
 */
export function referencesIn(filter: Filter, attribute: string): readonly string[] | "all" {
  if ("filter" in filter) return referencesIn(filter.filter, attribute);
  if ("filters" in filter) {
    const each = filter.filters.map((inner) => referencesIn(inner, attribute));
    return each.includes("all") ? "all" : each.flat();
  }
  if (!filter.attrPath.toLowerCase().startsWith(attribute)) return [];
  const id =
    filter.op === "[]"
      ? demandedOf(filter.valFilter, "value")
      : (demandedOf(filter, attribute) ?? demandedOf(filter, `${attribute}.value`));
  return id === undefined ? "all" : [id];
}
