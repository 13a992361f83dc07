import {
  Composer,
  isNode,
  isScalar,
  Lexer,
  LineCounter,
  Parser,
  visit,
  YAMLError,
  YAMLParseError,
} from "yaml";
import type { CST, Document } from "yaml";
import type { z } from "zod";
import { exceededLimit } from "@/lib/base/json-limits";
import { quote } from "@/lib/engine/model/names";
import { isRefusal, Refusal, refuse } from "@/lib/engine/model/refusal";
import { didYouMean } from "@/lib/engine/model/suggest";
import { MAX_DEPTH, MAX_JSON_VALUES, MAX_YAML_VALUES } from "./limits";

export type Path = readonly PropertyKey[];

/**
 * Above this length, errors in a JSON file give a path instead of a line, because the parser that
 * tracks lines is slow.
 */
const MAX_JSON_LENGTH_WITH_LINES = 2_000_000;

/** Finding a line takes time, and nobody reads past these. */
const MAX_ISSUES = 1000;

function countKeys(json: string): number {
  let keys = 0;
  for (const [, colon] of json.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?/g)) if (colon) keys++;
  return keys;
}

/**
 * The parser's own check compares each key with every other, which takes minutes on a large map.
 */
function checkKeys(document: Document): void {
  visit(document, {
    Map(_key, { items }) {
      const seen = new Set<unknown>();
      for (const key of items.map((pair) => pair.key).filter(isScalar)) {
        const start = key.range?.[0] ?? 0;
        const message = `the key ${quote(String(key.value))} is there twice.`;
        if (seen.has(key.value)) throw new YAMLParseError([start, start], "DUPLICATE_KEY", message);
        seen.add(key.value);
      }
    },
  });
}

/**
 * Zod's issues don't refer to their schema, so the allowed keys are passed along in the message.
 */
function keysAllowed({ code, inst }: z.core.$ZodRawIssue): string | undefined {
  return code === "unrecognized_keys"
    ? Object.keys((inst as z.ZodObject).shape).join(" ")
    : undefined;
}

/** A YAML or JSON file that can report the line of anything in it. */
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
    const messages = parsed.error.issues.slice(0, MAX_ISSUES).flatMap((issue) => {
      if (issue.code === "unrecognized_keys") {
        return issue.keys
          .slice(0, MAX_ISSUES)
          .map(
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
    const json = this.json();
    if (json !== undefined) return json;
    try {
      const error = this.parsed().errors[0] ?? this.parsed().warnings[0];
      if (error) throw error;
      checkKeys(this.parsed());
      return this.parsed().toJS();
    } catch (error) {
      if (isRefusal(error)) throw error;
      const line =
        error instanceof YAMLError ? `, line ${this.lines.linePos(error.pos[0]).line}` : "";
      const cause =
        error instanceof RangeError ? "it is nested too deeply." : (error as Error).message;
      return refuse("invalid", `${this.file}${line}: ${cause}`);
    }
  }

  /**
   * The fast path. Returns undefined for YAML and for malformed JSON, so that the YAML parser can
   * report the line.
   */
  private json(): unknown {
    if (!/^\s*[[{]/.test(this.text)) return undefined;
    const limit = exceededLimit(this.text, { depth: MAX_DEPTH, values: MAX_JSON_VALUES });
    if (limit === "depth") this.refuseDepth();
    if (limit)
      refuse(
        "invalid",
        `${this.file} has more than ${MAX_JSON_VALUES.toLocaleString("en")} values.`,
      );
    try {
      const value: unknown = JSON.parse(this.text);
      // JSON.parse lets the last of two equal keys win, which would hide `"enabled": false`.
      return countKeys(this.text) === countKeys(JSON.stringify(value)) ? value : undefined;
    } catch (error) {
      if (this.text.length <= MAX_JSON_LENGTH_WITH_LINES || !/\.json$/i.test(this.file))
        return undefined;
      // The parser's full message quotes the file, and a Keycloak realm contains credentials.
      const position = / at position \d+/.exec((error as Error).message)?.[0] ?? "";
      return refuse("invalid", `${this.file} is cut short, or is not valid JSON${position}.`);
    }
  }

  private refuseDepth(): never {
    return refuse("invalid", `${this.file} is nested too deeply: more than ${MAX_DEPTH} levels.`);
  }

  where(path: Path): string {
    if (!this.document && this.text.length > MAX_JSON_LENGTH_WITH_LINES)
      return `${this.file}, ${path.join(".")}`;
    const node = this.parsed().getIn(path, true);
    if (isNode(node) && node.range)
      return `${this.file}, line ${this.lines.linePos(node.range[0]).line}`;
    return path.length > 0 ? this.where(path.slice(0, -1)) : this.file;
  }

  /** The lexer and the parser keep their own stack, so depth is known before anything recurses. */
  private *tokens(): Generator<CST.Token> {
    const separators = /[,\n]/g;
    for (let values = 0; separators.test(this.text); values++) {
      if (values > MAX_YAML_VALUES) {
        const limit = MAX_YAML_VALUES.toLocaleString("en");
        refuse(
          "invalid",
          `${this.file} has more than ${limit} lines and values. Split it, or save it as valid JSON.`,
        );
      }
    }
    const parser = new Parser(this.lines.addNewLine);
    this.lines.addNewLine(0);
    for (const lexeme of new Lexer().lex(this.text)) {
      for (const token of parser.next(lexeme)) {
        if (token.type === "error")
          throw new YAMLParseError([token.offset, token.offset], "UNEXPECTED_TOKEN", token.message);
        yield token;
      }
      // The document and a scalar are on the stack too.
      if (parser.stack.length > MAX_DEPTH + 2) this.refuseDepth();
    }
    yield* parser.end();
  }

  private parsed(): Document {
    if (this.document) return this.document;
    const composer = new Composer({
      schema: "core",
      // Keys stay strings, so that an object called 0010 is not read as 10, and tags can't change a
      // value's type.
      stringKeys: true,
      resolveKnownTags: false,
      uniqueKeys: false,
    });
    const [first, second] = composer.compose(this.tokens(), true, this.text.length);
    if (second) {
      const { line } = this.lines.linePos(second.range[0]);
      refuse(
        "invalid",
        `${this.file}, line ${line}: a second YAML document starts here. Give each a file of its own.`,
      );
    }
    return (this.document = first ?? refuse("invalid", `${this.file} is empty.`));
  }
}
