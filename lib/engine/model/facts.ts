import type { Effect, Id } from "./types";

/** Equal in every field. */
export function same(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  const entries = Object.entries(a);
  return (
    entries.length === Object.keys(b).length &&
    entries.every(([key, value]) => same(value, Reflect.get(b, key)))
  );
}

/** The user whom the effect disables or deletes, if it does. */
export function leaverIn({ kind, before, after }: Effect): Id | undefined {
  return kind === "user" && before?.enabled && !after?.enabled ? before.id : undefined;
}
