import { subjectOf } from "../model/types";
import type { Assignment, Effect, FactKind, Facts, Id } from "../model/types";
import { DESCRIPTIONS, fieldsOf, valueIn } from "./kinds";
import type { KeyField } from "./kinds";

/** A null adds nothing, so an assignment without a unit is "user role". */
function joinKey(kind: FactKind, fact: object): string {
  const parts: unknown[] = [];
  for (const name of DESCRIPTIONS[kind].key) {
    const part = (fact as Record<string, unknown>)[name];
    if (part !== null && part !== undefined) parts.push(part);
  }
  return parts.join(" ");
}

/** What an effect is about. Ids are unique across kinds, so the kind need not be part of it. */
export function keyOf(effect: Effect): string {
  return joinKey(effect.kind, subjectOf<object>(effect));
}

/** What identifies an assignment. */
export type AssignmentKey = Pick<Assignment, KeyField<"assignment">>;

export const assignmentKey = (key: AssignmentKey): string => joinKey("assignment", key);

/** The fact's own id, and every id that it refers to. Marks don't count. */
export function idsIn(kind: FactKind, fact: Facts[FactKind] | null): Id[] {
  const ids: Id[] = [];
  if (!fact) return ids;
  for (const field of fieldsOf(kind)) {
    if (field.type.refersTo === null || field.purpose === "mark") continue;
    const value = valueIn(fact, field) as Id | readonly Id[] | null;
    if (typeof value === "number") ids.push(value);
    else if (value) for (const id of value) ids.push(id);
  }
  return ids;
}

/** With repeats. */
export function idsInEffect({ kind, before, after }: Effect): Id[] {
  return [...idsIn(kind, before), ...idsIn(kind, after)];
}
