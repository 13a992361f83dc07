import { z } from "zod";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import type { KeyCaller } from "@/lib/features/decisions/key-caller";
import type { Prepared } from "@/lib/features/decisions/read-ahead";
import type { Evaluation } from "@/lib/features/decisions/request";

export const MAX_BODY_BYTES = 2 ** 20;

/** One route, as data: the same schemas check a request and make the OpenAPI document. */
export interface Route<Input = unknown, Output = unknown> {
  readonly method: "GET" | "POST" | "DELETE";
  /** `{id}` stands for a session's id. */
  readonly path: string;
  readonly name: string;
  readonly summary: string;
  /** The key's role must allow one of these. */
  readonly needs: readonly BuiltInTransaction[];
  /** The body of a POST, and otherwise the query. */
  readonly input: z.ZodType<Input>;
  /** Absent where the answer is 204. */
  readonly output?: z.ZodType<Output>;
  readonly status?: 201;
  readonly maxBytes?: number;
  /** For a route that decides one request, which is then prepared while the version is read. */
  evaluationIn?(input: Input): Evaluation;
  handle(
    caller: KeyCaller,
    input: Input,
    id: string,
    prepared?: Prepared,
  ): Promise<NoInfer<Output>> | NoInfer<Output>;
}

export function route<Input, Output = void>(definition: Route<Input, Output>): Route {
  return definition as Route;
}

export const emptyInputSchema = z.strictObject({});

/** An error with its own HTTP status, such as for a malformed request. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly details: { readonly proposal?: number } = {},
  ) {
    super(message);
  }
}

export function issuesInWords({ issues }: z.ZodError): string {
  return issues
    .slice(0, 10)
    .map(({ path, message }) =>
      (path.length > 0 ? `${path.map(String).join(".")}: ${message}` : message).slice(0, 300),
    )
    .join("; ");
}
