import type { Violation } from "./types";

export type RefusalCode =
  | "invalid"
  | "not-found"
  | "exists"
  | "cycle"
  | "rule"
  | "last-administrator"
  | "stale"
  | "forbidden"
  | "unauthorized";

export interface Problem {
  readonly code: RefusalCode;
  readonly message: string;
  /** The position of the change at fault, where one alone is. */
  readonly change?: number;
  /** The names along a cycle or down too deep a tree, each directly above the next. */
  readonly chain?: { readonly of: "role" | "unit"; readonly names: readonly string[] };
  readonly violation?: Violation;
  /**
   * The import's options that would settle it, the safest first, and the message without its advice
   * about them.
   */
  readonly advice?: { readonly cause: string; readonly remedies: readonly Remedy[] };
}

export interface Remedy {
  readonly option:
    "column" | "only" | "split" | "role" | "encoding" | "dates" | "cross" | "across" | "leaveOut";
  readonly file: string;
  readonly header?: string;
  /** Absent where only the importer can know it. */
  readonly value?: string;
}

const MAX_LISTED = 50;

/** An expected "no", with causes that are safe to show to the caller. */
export class Refusal extends Error {
  override readonly name = "Refusal";

  constructor(readonly problems: readonly Problem[]) {
    const lines = problems.slice(0, MAX_LISTED).map((problem) => problem.message);
    if (problems.length > MAX_LISTED) lines.push(`… and ${problems.length - MAX_LISTED} more.`);
    super(lines.join("\n"));
  }
}

export function refuse(code: RefusalCode, message: string): never {
  throw new Refusal([{ code, message }]);
}

/** By name, because the server and Next each bundle their own copy of the class. */
export function isRefusal(error: unknown): error is Refusal {
  return error instanceof Error && error.name === "Refusal";
}
