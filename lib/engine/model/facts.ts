import { subjectOf } from "./types";
import type { Effect, FactKind, Facts, Id } from "./types";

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

export type Pair = Pick<Facts["assignment"], "user" | "role">;

export const pairKey = ({ user, role }: Pair): string => `${user} ${role}`;

/** What an effect is about. Ids are unique across kinds, so the kind need not be part of it. */
export function keyOf(effect: Effect): string {
  switch (effect.kind) {
    case "inheritance":
      return `${subjectOf(effect).senior} ${subjectOf(effect).junior}`;
    case "allocation":
      return `${subjectOf(effect).role} ${subjectOf(effect).transaction}`;
    case "assignment":
      return pairKey(subjectOf(effect));
    case "exception":
      return `${subjectOf(effect).rule} ${subjectOf(effect).user}`;
    default:
      return `${subjectOf<{ id: Id }>(effect).id}`;
  }
}

/** The user whom the effect disables or deletes, if it does. */
export function leaverIn({ kind, before, after }: Effect): Id | undefined {
  return kind === "user" && before?.enabled && !after?.enabled ? before.id : undefined;
}

/** Every thing that a fact speaks of. */
export function idsIn(fact: Facts[FactKind] | null): readonly Id[] {
  if (!fact) return [];
  if ("members" in fact) return [fact.id, ...fact.members];
  if ("owner" in fact && fact.owner !== null) return [fact.id, fact.owner];
  if ("id" in fact) return [fact.id];
  if ("senior" in fact) return [fact.senior, fact.junior];
  if ("except" in fact) return [fact.user, fact.role, ...fact.except];
  return "rule" in fact ? [fact.rule, fact.user, ...fact.covers] : [fact.role, fact.transaction];
}
