// RFC 7644, section 3.4.2.2.
import { parse } from "scim2-parse-filter";
import type { Compare, Filter } from "scim2-parse-filter";
import { foldCase, quote } from "../engine/names";
import { named, withoutUrn } from "./attributes";
import type { Attribute, Resource, Schema } from "./attributes";
import { reject } from "./errors";

export type Test = (resource: Resource) => boolean;

const LONGEST_FILTER = 2000;
const STRING = /"(?:[^"\\]|\\.)*"/g;
const UNQUOTED = /(\w\s+(?:eq|ne|co|sw|ew|[gl][te])\s+)(?!(?:true|false|null)(?:[\s)\]]|$))([^\s"()[\]]+)/gi;

/** The parser misreads escapes, as in "CORP\\ann", and stops unheard at a stray word. So it gets numbered strings, in brackets. */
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
    if (typed.length > LONGEST_FILTER) throw new Error("it is too long");
    const numbered = typed
      .replace(STRING, (string) => `"${strings.push(JSON.parse(string) as string) - 1}"`)
      // Entra's own example is `externalId eq jyoung`.
      .replace(UNQUOTED, (_all, start: string, word: string) => `${start}"${strings.push(word) - 1}"`)
      // Entra's `emails[type eq "work"].value eq "…"` is about one address.
      .replace(/\[([^[\]]*)\]\.(\w+\s+(?:pr\b|\w+\s+[^\s()]+))/g, "[($1) and $2]");
    let depth = 0;
    for (const char of numbered) if (depth >= 0) depth += char === "(" ? 1 : char === ")" ? -1 : 0;
    if (depth !== 0) throw new Error("its brackets do not match");
    return restore(parse(`(${numbered})`));
  } catch (error) {
    return reject("invalidFilter", `The filter ${quote(typed)} can't be read: ${(error as Error).message}.`);
  }
}

function resolve(
  attributes: readonly Attribute[],
  path: string,
  isCompared: boolean,
): [Attribute, (resource: Resource) => unknown[]] {
  const [name, part, ...rest] = path.split(".");
  const outer = named(attributes, name);
  const inner = named(outer?.subAttributes, part ?? (isCompared ? "value" : undefined));
  if (!outer || rest.length > 0 || (!inner && (part !== undefined || (isCompared && outer.subAttributes))))
    return reject("invalidFilter", `Rolebook can't filter by ${quote(path)}.`);
  const valuesOf = (resource: Resource): unknown[] =>
    [resource[outer.name] ?? []].flat().flatMap((value) => (inner ? ((value as Resource)[inner.name] ?? []) : [value]));
  return [inner ?? outer, valuesOf];
}

const COMPARISONS: Record<Exclude<Compare["op"], "ne">, (a: string, b: string) => boolean> = {
  eq: (a, b) => a === b,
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

/** Refuses an unknown attribute at once, whatever there is to test. */
export function testOf(filter: Filter, attributes: readonly Attribute[]): Test {
  if ("filters" in filter) {
    const tests = filter.filters.map((each) => testOf(each, attributes));
    return (resource) => tests[filter.op === "and" ? "every" : "some"]((test) => test(resource));
  }
  if ("filter" in filter || filter.op === "ne") {
    const test = testOf("filter" in filter ? filter.filter : { ...filter, op: "eq" }, attributes);
    return (resource) => !test(resource);
  }
  // Entra asks after the manager before it sends one. Nothing of the extension is kept, so nothing matches.
  if (/^(manager\b|urn:ietf:params:scim:schemas:extension:)/i.test(filter.attrPath)) return () => false;
  const [attribute, valuesOf] = resolve(attributes, filter.attrPath, "compValue" in filter);
  if (filter.op === "pr") return (resource) => valuesOf(resource).some((value) => value !== "");
  if (filter.op === "[]") {
    const test = testOf(filter.valFilter, attribute.subAttributes ?? []);
    return (resource) => valuesOf(resource).some((value) => test(value as Resource));
  }
  if (filter.compValue === null) return (resource) => filter.op === "eq" && valuesOf(resource).length === 0;
  if (attribute.type === "boolean" && filter.op !== "eq")
    reject("invalidFilter", `${attribute.name} can only be equal or not.`);
  const [compare, wanted] = [COMPARISONS[filter.op], comparable(attribute, filter.compValue)];
  return (resource) => valuesOf(resource).some((value) => compare(comparable(attribute, value), wanted));
}

/** The value that the filter demands of an attribute, if it does: then an index finds the only candidates. */
export function demandedOf(filter: Filter | undefined, attribute: string): string | undefined {
  if (filter?.op === "and")
    return filter.filters.map((each) => demandedOf(each, attribute)).find((value) => value !== undefined);
  if (filter?.op !== "eq" || filter.compValue === null) return undefined;
  return filter.attrPath.toLowerCase() === attribute.toLowerCase()
    ? String(filter.compValue).replaceAll("\0", "\n")
    : undefined;
}

export function mentions(filter: Filter | undefined, attribute: string): boolean {
  if (!filter) return false;
  if ("filters" in filter) return filter.filters.some((each) => mentions(each, attribute));
  return "filter" in filter ? mentions(filter.filter, attribute) : filter.attrPath.toLowerCase().startsWith(attribute);
}
