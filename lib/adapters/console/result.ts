import type { Problem } from "@/lib/engine/model/refusal";
import type { Truncated } from "@/lib/features/views/refs";

/**
 * A server action's result. Next hides the message of a thrown error, so a refusal is returned as a
 * value.
 */
export type Result<Value> =
  | { readonly ok: true; readonly value: Value }
  | { readonly ok: false; readonly problems: Truncated<Problem> };

export class RefusedError extends Error {
  constructor(readonly problems: Truncated<Problem>) {
    super(problems.items[0]?.message);
  }
}

/** Throws a refusal, as React Query expects of a failure. */
export async function unwrap<Value>(answer: Promise<Result<Value>>): Promise<Value> {
  const result = await answer;
  if (!result.ok) throw new RefusedError(result.problems);
  return result.value;
}

/**
 * The message of a request that was refused before the action ran. Next passes the response's body
 * on as the error's message.
 */
function earlyRefusalIn({ message }: Error): string | undefined {
  try {
    return (JSON.parse(message) as { error: { message: string } }).error.message;
  } catch {
    return undefined;
  }
}

export function problemsOf(error: Error): Truncated<Problem> {
  if (error instanceof RefusedError) return error.problems;
  const message =
    earlyRefusalIn(error) ??
    "Rolebook did not answer, so this may not have been done. Check your connection, and reload.";
  return { items: [{ code: "invalid", message }], total: 1 };
}
