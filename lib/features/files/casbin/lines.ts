// The lines of a Casbin policy, and which of them Rolebook can express.
import { normalizeName, quote } from "@/lib/engine/model/names";
import { split } from "../tables/grid";

const PATTERN = /[*{|^$[]|\/:/;
/**
 * What a model with eval() runs: an attribute of the request, a comparison, or a call of a matching
 * function.
 */
const CONDITION =
  /\b[rp]\d*\.(sub|obj|act|dom|env)\w*|\br\d*\.\w+\.\w|[=!<>]=|&&|\s[<>]\s*[\d'"]|\w(Match\d?|eval)\(|^eval\(/;

export function looksLikeCasbin(text: string): boolean {
  return separatorOf(text) !== undefined;
}

/** Casbin writes commas, but a spreadsheet may have saved the policy again. */
function separatorOf(text: string): string | undefined {
  return /^\s*"?[pg]\d*"? *([,;\t])/.exec(
    /^(?!"?sep=)[ \t,;]*[^\s#,;].*/m.exec(text)?.[0] ?? "",
  )?.[1];
}

export interface Line {
  readonly number: number;
  readonly cells: readonly string[];
}

export function linesOf(text: string): Line[] {
  const separator = separatorOf(text) ?? ",";
  return text.split(/\r\n|\n|\r/).flatMap((line, i) => {
    if (/^(\s*#|[\s,;]*$|"?sep=.{1,2}$)/.test(line)) return [];
    // A spreadsheet keeps the space after Casbin's comma.
    const [cells = []] = split(line.replaceAll("\t ", "\t"), separator, {
      skip_records_with_error: true,
    });
    // Spreadsheets and database adapters pad a short row.
    return { number: i + 1, cells: cells.slice(0, cells.findLastIndex(Boolean) + 1) };
  });
}

/**
 * Why the line must be refused even with `leaveOut`: without it, the rest of the file might allow
 * more.
 */
export function whyLineIsRefused({ cells: [type = "", ...values] }: Line): string | null {
  if (!/^[pg]\d*$/.test(type) || values.length < 2 || values.includes(""))
    return "it is not a whole Casbin rule.";
  const denies = type.startsWith("p") && values.slice(2).some((value) => /^deny$/i.test(value));
  return denies
    ? "it is a deny rule. Rolebook has none, and leaving it out would widen access. Remove what it denies from the other rules."
    : null;
}

/** What follows the line's type, without an effect of "allow". */
function valuesOf({ cells: [type, ...values] }: Line): readonly string[] {
  return type === "p" && values.length > 3 && values.at(-1) === "allow"
    ? values.slice(0, -1)
    : values;
}

const linesWith = (lines: readonly Line[], type: "p" | "g", length: number): Line[] =>
  lines.filter((line) => line.cells[0] === type && valuesOf(line).length === length);

/**
 * A policy does not come with its model. A fourth value of a `p` line could be anything, so only
 * the `g` lines show that there are domains.
 */
export function hasDomains(lines: readonly Line[]): boolean {
  return linesWith(lines, "g", 3).length > 0 && linesWith(lines, "p", 3).length === 0;
}

/** A `p` line that shows that the model has its domain elsewhere than after the subject. */
export function lineWithMisplacedDomain(lines: readonly Line[]): Line | undefined {
  const domains = new Set(linesWith(lines, "g", 3).map(({ cells }) => cells[3]));
  // A star may as well stand for every object or action.
  domains.delete("*");
  const grants = linesWith(lines, "p", 4);
  return grants.some(({ cells }) => domains.has(cells[2]))
    ? undefined
    : grants.find(({ cells }) => cells.slice(1, 5).some((cell) => domains.has(cell)));
}

export function unsupportedPartOf(line: Line, withDomains: boolean): string | null {
  const [type] = line.cells;
  if (type !== "p" && type !== "g") return `a ${type} rule`;
  const given = valuesOf(line);
  const condition = given.find((value) => CONDITION.test(value));
  if (condition) return `the condition ${quote(condition)}`;
  const pattern = given.find((value) => PATTERN.test(value));
  if (pattern && withDomains && pattern === given[type === "p" ? 1 : 2])
    return `the domain ${quote(pattern)}, which is a pattern or a plain name as the application decides`;
  if (pattern) return `the pattern ${quote(pattern)}`;
  if (given.some((value) => value !== normalizeName(value)))
    return "a name with spaces around it, or not in Unicode NFC";
  const surplus = given.length - (type === "p" ? 3 : 2) - Number(withDomains);
  if (surplus === 0) return null;
  if (surplus < 0)
    return type === "p"
      ? "a rule without an action"
      : "a link without a domain beside links with one";
  return withDomains
    ? "a further field beside the domain"
    : "a further field, which is a domain only if the p lines and the g lines all have one";
}

/** A line that Rolebook can express. */
export type Rule = {
  readonly subject: string;
  /** Undefined in a policy without domains. */
  readonly domain: string | undefined;
  readonly where: () => string;
} & (
  | { readonly type: "p"; readonly object: string; readonly action: string }
  | { readonly type: "g"; readonly role: string }
);

export function ruleOf(line: Line, withDomains: boolean, where: () => string): Rule {
  const [subject = "", ...rest] = valuesOf(line);
  if (line.cells[0] === "g")
    return { type: "g", subject, role: rest[0] ?? "", domain: rest[1], where };
  const [object = "", action = ""] = rest.slice(-2);
  return { type: "p", subject, domain: withDomains ? rest[0] : undefined, object, action, where };
}
