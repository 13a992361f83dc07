import { plural } from "@/lib/base/plural";
import type { Change } from "@/lib/engine/model/changes";
import { normalizeName, quote } from "@/lib/engine/model/names";
import { Refusal } from "@/lib/engine/model/refusal";
import type { Problem } from "@/lib/engine/model/refusal";
import { ForeignNames } from "../source/foreign-names";
import type { ImportOptions } from "../source/options";
import { advise } from "../source/remedies";
import type { Reading, Statement } from "../source/statements";
import { checkLength, split } from "../tables/grid";
import { actionOn } from "../tables/kinds";
import { linksOf, outOfReach } from "./depth";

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

interface Line {
  readonly number: number;
  readonly cells: readonly string[];
}

function linesOf(text: string): Line[] {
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
function whyLineIsRefused({ cells: [type = "", ...values] }: Line): string | null {
  if (!/^[pg]\d*$/.test(type) || values.length < 2 || values.includes(""))
    return "it is not a whole Casbin rule.";
  const denies = type.startsWith("p") && values.slice(2).some((value) => /^deny$/i.test(value));
  return denies
    ? "it is a deny rule. Rolebook has none, and leaving it out would widen access. Remove what it denies from the other rules."
    : null;
}

function unsupportedPartOf({ cells: [type, ...values] }: Line): string | null {
  if (type !== "p" && type !== "g") return `a ${type} rule`;
  const given =
    type === "p" && values.length > 3 && values.at(-1) === "allow" ? values.slice(0, -1) : values;
  const condition = given.find((value) => CONDITION.test(value));
  if (condition) return `the condition ${quote(condition)}`;
  const pattern = given.find((value) => PATTERN.test(value));
  if (pattern) return `the pattern ${quote(pattern)}`;
  if (given.some((value) => value !== normalizeName(value)))
    return "a name with spaces around it, or not in Unicode NFC";
  return given.length === (type === "p" ? 3 : 2)
    ? null
    : given.length === 2
      ? "a rule without an action"
      : "a domain or another further field";
}

export function readCasbin(file: string, text: string, { leaveOut }: ImportOptions): Reading {
  checkLength(file, text);
  const lines = linesOf(text);
  const whereOf =
    ({ number }: Line) =>
    (): string =>
      `${file}, line ${number}`;
  const problems: Problem[] = [];
  const leftOut: number[] = [];
  const kept = lines.filter((line) => {
    const blocked = whyLineIsRefused(line);
    const what = unsupportedPartOf(line);
    const refused = (cause: string): Problem => ({
      code: "invalid",
      message: `${whereOf(line)()}: ${cause}`,
    });
    if (blocked) problems.push(refused(blocked));
    else if (what && !leaveOut)
      problems.push(
        advise(`${whereOf(line)()}: Rolebook can't express ${what}.`, [
          { option: "leaveOut", file },
        ]),
      );
    else if (what) leftOut.push(line.number);
    return !blocked && !what;
  });

  const roles = new Set(
    lines.flatMap(({ cells: [type, , role] }) => (type === "g" ? (role ?? []) : [])),
  );
  const links = linksOf(
    kept.flatMap(({ cells: [type, from = "", to = ""] }) =>
      type === "g" ? [[from, to] as const] : [],
    ),
  );
  const names = new ForeignNames();
  const statements: Statement[] = [];
  const measured = new Set<string>();
  for (const line of kept) {
    const [type, subject = "", second = "", action = ""] = line.cells;
    const where = whereOf(line);
    const state = (change: Change): void =>
      void statements.push({ change, where, mentioned: true });
    const addRole = (role: string, origin = "role"): string => {
      state({ op: "addRole", role: names.claim("role", role, origin, where) });
      return role;
    };
    const isUser = !roles.has(subject);
    const own = isUser && type === "p" ? addRole(`${subject} (personal)`, "personal") : undefined;
    const given = type === "g" ? addRole(second) : own;
    if (isUser) state({ op: "addUser", user: names.claim("user", subject, "user", where) });
    else addRole(subject);
    if (given)
      state(
        isUser
          ? { op: "assignUser", user: subject, role: given }
          : { op: "addInheritance", senior: subject, junior: given },
      );
    if (type === "p") {
      const added = actionOn(second, action);
      state(added);
      state({ op: "allocateTransaction", role: own ?? subject, transaction: added.transaction });
    }
    const [deep] =
      isUser && !measured.has(subject) && measured.add(subject) ? outOfReach(subject, links) : [];
    if (deep)
      problems.push({
        code: "invalid",
        message: `${where()}: ${quote(subject)} reaches ${quote(deep)} only through more than the 10 links that Casbin follows, and would gain it here.`,
      });
  }
  if (problems.length + names.problems.length > 0)
    throw new Refusal(problems.concat(names.problems));
  return {
    format: `a Casbin policy, with ${plural(kept.length, "rule")}`,
    statements,
    notices:
      leftOut.length > 0 ? [`${file}: these lines were left out: ${leftOut.join(", ")}.`] : [],
  };
}
