import { format } from "node:util";
import pino from "pino";
import { causeOf } from "./errors";

export const LOG_LEVELS = ["debug", "info", "warn", "error"] as const;

/**
 * A line of JSON for each event, on standard error, so that standard output stays a command's
 * result.
 */
export const logger = pino(
  {
    level: LOG_LEVELS.find((level) => level === process.env.ROLEBOOK_LOG) ?? "info",
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
  },
  process.stderr,
);

/**
 * Logs only the root cause's message: a wrapping error may quote a query's parameters, or a row.
 */
export function logFailure(what: string, error: unknown): void {
  const cause = causeOf(error);
  const code: unknown = Reflect.get(cause, "code");
  logger.error(
    { cause: cause.message, code, stack: code === undefined ? cause.stack : undefined },
    what,
  );
}

/**
 * Redirects `console.error` to the JSON log. Next reports a failed page there, as plain text and
 * with the whole error.
 */
export function logConsoleErrors(): void {
  // Logging a failed write to standard error would fail too, and so loop for ever.
  process.stderr.on("error", () => undefined);
  console.error = (...parts: unknown[]): void => {
    const error = parts.find((part) => part instanceof Error);
    if (error) logFailure("A page failed", error);
    else logger.error(format(...parts));
  };
  console.warn = (...parts: unknown[]): void => logger.warn(format(...parts));
}
