import { isNode, LineCounter, parseDocument, YAMLError } from "yaml";
import type { Document } from "yaml";
import type { z } from "zod";
import { quote } from "../engine/names";
import { Refusal, refuse } from "../engine/refusal";
import { didYouMean } from "../engine/suggest";

export type Path = readonly PropertyKey[];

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

/** An issue does not keep its schema, so its message carries the keys that were allowed. */
function keysAllowed({ code, inst }: z.core.$ZodRawIssue): string | undefined {
  return code === "unrecognized_keys" ? Object.keys((inst as z.ZodObject).shape).join(" ") : undefined;
}

/** A file in YAML or JSON, which can say on which line anything in it stands. */
export class YamlFile {
  private readonly lines = new LineCounter();
  private document: Document | undefined;

  private readonly text: string;

  constructor(
    private readonly file: string,
    text: string,
  ) {
    this.text = text.replace(/\r(?!\n)/g, "\n");
  }

  /** The content, or a refusal with every way in which it differs from the schema. */
  parse<Content>(schema: z.ZodType<Content>, what: string): Content {
    const parsed = schema.safeParse(this.value(), { error: keysAllowed });
    if (parsed.success) return parsed.data;
    const messages = parsed.error.issues.flatMap((issue) => {
      if (issue.code === "unrecognized_keys") {
        return issue.keys.map(
          (key) =>
            `${this.where([...issue.path, key])}: ${quote(key)} is not a key that belongs here.${didYouMean(key, issue.message.split(" "))}`,
        );
      }
      const key = issue.path.findLast((step) => typeof step === "string");
      return `${this.where(issue.path)}: ${key === undefined ? what : quote(key)} ${issue.message}.`;
    });
    throw new Refusal(messages.map((message) => ({ code: "invalid", message })));
  }

  private value(): unknown {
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
