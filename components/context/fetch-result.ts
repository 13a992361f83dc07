import { unwrap } from "@/lib/adapters/console/result";
import type { Result } from "@/lib/adapters/console/result";

/** Reads a route that `jsonRoute` answers. Throws a refusal, as React Query expects. */
export async function fetchResult<Value>(path: string, signal: AbortSignal): Promise<Value> {
  const response = await fetch(path, { signal });
  return unwrap(response.json() as Promise<Result<Value>>);
}
