/**
 * A problem with the machine or its settings that the operator must fix. Only its message is
 * printed, with no stack.
 */
export class OperatorError extends Error {
  override readonly name = "OperatorError";
}

/** The root cause. Drizzle's wrapper quotes the query's parameters, which may be secrets. */
export function causeOf(error: unknown): Error {
  if (error instanceof AggregateError && error.errors.length > 0) return causeOf(error.errors[0]);
  if (!(error instanceof Error)) return new Error(String(error));
  return error.cause && "params" in error ? causeOf(error.cause) : error;
}
