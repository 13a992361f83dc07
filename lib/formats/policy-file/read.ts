import { isNode, LineCounter, parseDocument, YAMLError } from "yaml";
import type { Document } from "yaml";
import type { Change } from "../../engine/changes";
import { quote } from "../../engine/names";
import { Refusal, refuse } from "../../engine/refusal";
import type { Reading, Statement } from "../source";
import { policyFileSchema } from "./schema";

type Path = readonly PropertyKey[];

/** Past this, a JSON file's errors give their path and not their line: the parser that knows lines is slow. */
const LONGEST_JSON_WITH_LINES = 2_000_000;

/** The quick way. Undefined for YAML, and for JSON that is faulty, so that the YAML parser says where. */
function parseJson(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text);
    // JSON.parse lets the last of two equal keys win, which would hide `"enabled": false`.
    return countKeys(text) === countKeys(JSON.stringify(value)) ? value : undefined;
  } catch {
    return undefined;
  }
}

function countKeys(json: string): number {
  let keys = 0;
  for (const [, colon] of json.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?/g)) if (colon) keys++;
  return keys;
}

class PolicyText {
  private readonly lines = new LineCounter();
  private document: Document | undefined;

  constructor(
    private readonly file: string,
    private readonly text: string,
  ) {}

  value(): unknown {
    const json = parseJson(this.text);
    if (json !== undefined) return json;
    try {
      const [error] = [...this.parsed().errors, ...this.parsed().warnings];
      if (error) throw error;
      return this.parsed().toJS();
    } catch (error) {
      const line = error instanceof YAMLError ? `, line ${this.lines.linePos(error.pos[0]).line}` : "";
      const cause = error instanceof RangeError ? "it is nested too deeply." : (error as Error).message;
      return refuse("invalid", `${this.file}${line}: ${cause}`);
    }
  }

  where(path: Path): string {
    if (!this.document && this.text.length > LONGEST_JSON_WITH_LINES) return `${this.file}, ${path.join(".")}`;
    const node = this.parsed().getIn(path, true);
    if (isNode(node) && node.range) return `${this.file}, line ${this.lines.linePos(node.range[0]).line}`;
    return path.length > 0 ? this.where(path.slice(0, -1)) : this.file;
  }

  private parsed(): Document {
    return (this.document ??= parseDocument(this.text, {
      lineCounter: this.lines,
      prettyErrors: false,
      schema: "core",
      // So that an object called 0010 is not read as 10, nor a tag turn a map into something else.
      stringKeys: true,
      resolveKnownTags: false,
    }));
  }
}

export function readPolicyFile(file: string, text: string): Reading {
  const source = new PolicyText(file, text.replace(/\r(?!\n)/g, "\n"));
  const parsed = policyFileSchema.safeParse(source.value());
  if (!parsed.success) {
    const messages = parsed.error.issues.flatMap((issue) => {
      if (issue.code === "unrecognized_keys") {
        return issue.keys.map(
          (key) => `${source.where([...issue.path, key])}: ${quote(key)} is not a key that belongs here.`,
        );
      }
      const key = issue.path.findLast((step) => typeof step === "string");
      return `${source.where(issue.path)}: ${key === undefined ? "A policy file" : quote(key)} ${issue.message}.`;
    });
    throw new Refusal(messages.map((message) => ({ code: "invalid", message })));
  }

  const statements: Statement[] = [];
  const state = (path: Path, change: Change): void => void statements.push({ change, where: () => source.where(path) });
  const { transactions, roles, users, rules } = parsed.data;
  transactions.forEach(({ name, ...details }, i) => {
    state(["transactions", i], { op: "addTransaction", transaction: name, ...details });
  });
  roles.forEach(({ name: role, inherits, transactions: allocations, ...details }, i) => {
    state(["roles", i], { op: "addRole", role, ...details });
    inherits.forEach((junior, j) => state(["roles", i, "inherits", j], { op: "addInheritance", senior: role, junior }));
    allocations.forEach((link, j) =>
      state(["roles", i, "transactions", j], { op: "allocateTransaction", role, ...link }),
    );
  });
  users.forEach(({ name: user, roles: assignments, ...details }, i) => {
    state(["users", i], { op: "addUser", user, ...details });
    assignments.forEach((link, j) => state(["users", i, "roles", j], { op: "assignUser", user, ...link }));
  });
  rules.forEach(({ name: rule, exceptions, ...details }, i) => {
    state(["rules", i], { op: "addRule", rule, ...details });
    exceptions.forEach((terms, j) => state(["rules", i, "exceptions", j], { op: "grantException", rule, ...terms }));
  });
  return { format: "a policy file", statements, notices: [] };
}
