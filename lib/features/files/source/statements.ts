import { DESCRIPTIONS, FACT_KINDS } from "@/lib/engine/facts/kinds";
import type { Change } from "@/lib/engine/model/changes";
import { foldCase, normalizeName, quote, toNameKey } from "@/lib/engine/model/names";
import { isRefusal, Refusal } from "@/lib/engine/model/refusal";
import type { Problem } from "@/lib/engine/model/refusal";

/** A change that a file asks for. `where` is lazy, because finding the line can be slow. */
export interface Statement {
  readonly change: Change;
  readonly where: () => string;
  /**
   * True for a table row, which only mentions a name and leaves the existing details of that thing
   * alone.
   */
  readonly mentioned?: boolean;
  /** An assignment that a group gave when the file was exported. */
  readonly fromGroup?: boolean;
}

export interface Reading {
  /** The detected format, in words. */
  readonly format: string;
  readonly statements: readonly Statement[];
  readonly notices: readonly string[];
  /** Finds possible misreadings that show only by comparison with the names already in use. */
  readonly doubts?: (isKnown: IsKnown) => Problem[];
  readonly people?: readonly PersonRow[];
  /** The domains of a Casbin policy, and the roles that it defines in them. */
  readonly domains?: readonly string[];
  readonly domainRoles?: readonly DomainRole[];
}

/** What a table says of a person that gives no access, so that no fault in it stops an import. */
export interface PersonRow {
  readonly user: string;
  readonly title?: string;
  readonly department?: string;
  /** As the table has it: a name, an email address, a full name or one of someone's `keys`. */
  readonly manager?: string;
  /** What else the table knows this person by, such as a distinguished name. */
  readonly keys: readonly string[];
}

/** A role that is right only as long as it is held in these domains and has just these links. */
export interface DomainRole {
  readonly name: string;
  readonly domains: readonly string[];
  readonly transactions: readonly string[];
  readonly juniors: readonly string[];
  readonly where: () => string;
}

/** Whether the policy has the name, or a file other than this one mentions it. */
export type IsKnown = (kind: "user" | "role" | "transaction" | "unit", name: string) => boolean;

/** Things before the links between them, so that the order of files does not matter. */
const ORDER: readonly Change["op"][] = [
  "addUnit",
  "addTransaction",
  "addRole",
  "addUser",
  "addRule",
];

/** The fields that say which fact a change is about. */
const KEY_FIELDS: readonly string[] = [
  ...new Set(
    FACT_KINDS.flatMap((kind) =>
      DESCRIPTIONS[kind].key.map((field) => (field === "id" ? kind : field)),
    ),
  ),
];

function identityOf(change: Change): string {
  const parts: string[] = [change.op];
  for (const field of KEY_FIELDS) {
    const typed = (change as Partial<Record<string, string | null>>)[field];
    const name = typed && normalizeName(typed);
    if (name) parts.push(field, field === "transaction" ? name : foldCase(name));
  }
  return parts.join("\n");
}

function comparable(field: string, value: unknown): string {
  const text = JSON.stringify(value);
  return field === "parent" || field === "manager" ? foldCase(text) : text;
}

/** A parent or a manager may come later in the files, so each is set once everything exists. */
function withReferencesLast(statements: readonly Statement[]): Statement[] {
  const references: Statement[] = [];
  const things = statements.map((statement): Statement => {
    const { change } = statement;
    if (change.op === "addUnit" && typeof change.parent === "string") {
      const { parent, ...rest } = change;
      references.push({ ...statement, change: { op: "updateUnit", unit: rest.unit, parent } });
      return { ...statement, change: rest };
    }
    if (change.op === "addUser" && typeof change.manager === "string") {
      const { manager, ...rest } = change;
      references.push({ ...statement, change: { op: "updateUser", user: rest.user, manager } });
      return { ...statement, change: rest };
    }
    return statement;
  });
  return things.concat(references);
}

/**
 * Sorts the statements and merges duplicates. Contradictions are refused, or the order of lines
 * would decide who has access.
 */
export function inOrder(all: readonly Statement[]): Statement[] {
  const problems: Problem[] = [];
  const rank = ({ change, mentioned }: Statement): number =>
    2 * (ORDER.includes(change.op) ? ORDER.indexOf(change.op) : ORDER.length) + (mentioned ? 1 : 0);
  const merged = new Map<string, Statement>();
  const byRank: Statement[][] = [];
  for (const statement of all) (byRank[rank(statement)] ??= []).push(statement);
  for (const statement of byRank.flat()) {
    const identity = identityOf(statement.change);
    const first = merged.get(identity);
    if (!first) {
      merged.set(identity, statement);
      continue;
    }
    const disputed = Object.entries(statement.change).find(([field, value]) => {
      const said: unknown = Reflect.get(first.change, field);
      return (
        !KEY_FIELDS.includes(field) &&
        said !== undefined &&
        value !== undefined &&
        comparable(field, said) !== comparable(field, value)
      );
    });
    if (disputed) {
      const message = `${statement.where()}: its ${quote(disputed[0])} contradicts ${first.where()}.`;
      problems.push({ code: "invalid", message });
    } else {
      const said = Object.entries(first.change).filter(([, value]) => value !== undefined);
      // A fault in the tree is at the row that places a unit, and not at one that only names it.
      const isPlacedHere = "parent" in statement.change && !("parent" in first.change);
      merged.set(identity, {
        ...first,
        where: isPlacedHere ? statement.where : first.where,
        change: { ...statement.change, ...Object.fromEntries(said) },
      });
    }
  }
  if (problems.length > 0) throw new Refusal(problems);
  return withReferencesLast([...merged.values()]);
}

const linkKey = (names: readonly string[]): string => names.map(toNameKey).join("\n");

/** The statement of the chain's lowest link. The policy may already have the others. */
function lowestLinkOf(
  { of, names }: NonNullable<Problem["chain"]>,
  statements: readonly Statement[],
): Statement | undefined {
  const links = new Map<string, Statement>();
  for (const statement of statements) {
    const { change } = statement;
    if (of === "role" && change.op === "addInheritance")
      links.set(linkKey([change.senior, change.junior]), statement);
    else if (of === "unit" && change.op === "updateUnit" && change.parent)
      links.set(linkKey([change.parent, change.unit]), statement);
  }
  return names.map((_name, i) => links.get(linkKey(names.slice(i, i + 2)))).findLast(Boolean);
}

/** The error from applying the statements' changes, with the file and line of each problem. */
export function locating(statements: readonly Statement[], error: unknown): unknown {
  if (!isRefusal(error)) return error;
  const problems = error.problems.map(({ change, chain, ...problem }) => {
    const statement = chain ? lowestLinkOf(chain, statements) : statements[change ?? -1];
    const where = statement?.where();
    return where ? { ...problem, message: `${where}: ${problem.message}` } : problem;
  });
  // One bad name in a row fails every change that the row makes, so remove duplicate messages.
  return new Refusal([...new Map(problems.map((problem) => [problem.message, problem])).values()]);
}
