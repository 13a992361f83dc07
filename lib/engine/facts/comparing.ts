import { same } from "../model/facts";
import type { Effect, Id } from "../model/types";
import type { AccessPurpose } from "./description";
import { fieldsOf, valueIn } from "./kinds";

interface Things {
  has(id: Id): boolean;
}

/**
 * Whether a field with one of these purposes widens. On a new fact, a `power` is compared with its
 * default.
 */
export function widensIn(
  purposes: readonly AccessPurpose[],
  { kind, before, after }: Effect,
  policy: Things,
): boolean {
  if (!after) return false;
  return fieldsOf(kind).some((field) => {
    if (!("widens" in field) || !purposes.includes(field.purpose)) return false;
    if (!before && field.purpose !== "power") return false;
    const old = before ? valueIn(before, field) : field.default;
    return field.widens(old, valueIn(after, field), (id) => policy.has(id));
  });
}

/**
 * Whether the effect alters a fact so that it gives more, or forbids less. `policy` is the one
 * after it.
 */
export function loosens(effect: Effect, policy: Things): boolean {
  return widensIn(["place", "period", "restriction", "setting"], effect, policy);
}

/**
 * The fields that an effect alters, other than marks. In a list of ids, each id that comes or goes
 * counts apart.
 */
export function alteredParts({ kind, before, after }: Effect): string[] {
  if (!before || !after) return [];
  return fieldsOf(kind).flatMap((field) => {
    const was = valueIn(before, field);
    const is = valueIn(after, field);
    if (field.purpose === "mark" || same(was, is)) return [];
    // An exception's members are granted as a whole. Other lists are edited one id at a time.
    const isList = field.type.refersTo !== null && kind !== "exception";
    if (!isList || !Array.isArray(was) || !Array.isArray(is)) return field.name;
    return [...was, ...is]
      .filter((id) => was.includes(id) !== is.includes(id))
      .map((id) => `${field.name} ${id}`);
  });
}
