import { closest, distance } from "fastest-levenshtein";
import { foldCase, MAX_NAME_LENGTH, quote } from "./names";

/** A sentence to add to a refusal, or nothing if no name is near. */
export function didYouMean(typed: string, names: readonly string[]): string {
  if (names.length === 0 || typed.length > MAX_NAME_LENGTH * 2) return "";
  const nearest = closest(typed, names);
  const isNear =
    distance(foldCase(typed), foldCase(nearest)) <= Math.min(3, Math.ceil(typed.length / 3));
  return isNear && typed.length > 2 ? ` Did you mean ${quote(nearest)}?` : "";
}
