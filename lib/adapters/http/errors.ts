import { z } from "zod";
import { causeOf } from "@/lib/base/errors";
import { logFailure } from "@/lib/base/log";
import { isRefusal } from "@/lib/engine/model/refusal";
import type { Problem, RefusalCode } from "@/lib/engine/model/refusal";
import { HttpError } from "./route";

export const errorSchema = z.object({
  error: z.object({
    code: z.string(),
    message: z.string(),
    proposal: z
      .int()
      .optional()
      .describe("The number of the proposal that waits for a second administrator."),
    problems: z
      .array(
        z.object({
          code: z.string(),
          message: z.string(),
          change: z.int().optional(),
          user: z.string().optional(),
          rule: z.string().optional(),
        }),
      )
      .optional()
      .describe("The first 50 causes of a refusal. `change` is a position in `changes`."),
  }),
});

export interface Failure {
  readonly status: number;
  readonly error: z.infer<typeof errorSchema>["error"];
}

const STATUSES: Record<RefusalCode, number> = {
  invalid: 400,
  unauthorized: 401,
  forbidden: 403,
  "not-found": 404,
  exists: 409,
  cycle: 409,
  rule: 409,
  stale: 409,
  "last-administrator": 409,
};

/** An unknown name inside a change is bad input; the route itself was found. */
const statusOf = ({ code, change }: Problem): number =>
  code === "not-found" && change !== undefined ? 400 : STATUSES[code];

/** Every request fails while the database is down, and logging each one would flood the log. */
const QUIET_MS = 1000;
let lastLogged = 0;

export function failureOf(error: unknown): Failure {
  if (error instanceof HttpError)
    return {
      status: error.status,
      error: { code: error.code, message: error.message, ...error.details },
    };
  const [first] = isRefusal(error) ? error.problems : [];
  if (isRefusal(error) && first) {
    const problems = error.problems.slice(0, 50).map(({ code, message, change, violation }) => ({
      code,
      message,
      change,
      user: violation?.user.name,
      rule: violation?.rule.name,
    }));
    return {
      status: statusOf(first),
      error: { code: first.code, message: error.message, problems },
    };
  }
  const cause = causeOf(error);
  const isBug =
    cause instanceof TypeError || cause instanceof RangeError || cause instanceof ReferenceError;
  if (isBug || Date.now() - lastLogged > QUIET_MS) {
    logFailure("A request failed", cause);
    lastLogged = Date.now();
  }
  return isBug
    ? {
        status: 500,
        error: { code: "internal", message: "Rolebook failed. The cause is in its log." },
      }
    : {
        status: 503,
        error: {
          code: "unavailable",
          message: "The database did not answer, so nothing is allowed. Try again.",
        },
      };
}
