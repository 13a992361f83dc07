import { same } from "../model/facts";
import type { Assignment, Effect, FactKind, Facts } from "../model/types";
import { NO_DEFAULT } from "./description";
import type { AccessPurpose } from "./description";
import { FACT_KINDS, fieldsOf, valueIn } from "./kinds";
import type { AnyField, FieldsOf } from "./kinds";

export function hasDefault(fact: object, field: AnyField): boolean {
  return same(valueIn(fact, field), field.default);
}

function uses(kind: FactKind, fact: object, purpose: AccessPurpose): boolean {
  return fieldsOf(kind).some((field) => field.purpose === purpose && !hasDefault(fact, field));
}

type LinkKind = "assignment" | "allocation" | "inheritance";

export function hasPeriod(assignment: Assignment): boolean {
  return uses("assignment", assignment, "period");
}

/** Whether it has any limit other than a unit or a period. */
export function isRestricted<K extends LinkKind>(kind: K, link: Facts[K]): boolean {
  return uses(kind, link, "restriction");
}

/** The values of its restrictions, for comparing two links. */
export function restrictionsOf<K extends LinkKind>(kind: K, link: Facts[K]): unknown[] {
  return fieldsOf(kind)
    .filter(({ purpose }) => purpose === "restriction")
    .map((field) => valueIn(link, field));
}

/** Whether the link gives all that such a link can, at every instant. */
export function isUnlimited<K extends LinkKind>(kind: K, link: Facts[K]): boolean {
  return fieldsOf(kind).every((field) => !("widens" in field) || hasDefault(link, field));
}

type Undefaulted<K extends FactKind> = {
  [Name in keyof FieldsOf<K>]: FieldsOf<K>[Name] extends { default: symbol } ? Name : never;
}[keyof FieldsOf<K>] &
  keyof Facts[K];

/** Copying one of these is far quicker than adding fields one at a time. */
const BLANKS = new Map(
  FACT_KINDS.map((kind) => [
    kind,
    Object.fromEntries(
      fieldsOf(kind).map((field) => [
        field.name,
        field.default === NO_DEFAULT ? undefined : field.default,
      ]),
    ),
  ]),
);

/** A whole fact, in which each field that is absent has its default. */
export function withDefaults<K extends FactKind>(
  kind: K,
  given: Pick<Facts[K], Undefaulted<K>>,
): Facts[K] {
  const isWhole = fieldsOf(kind).every(({ name }) => name in given);
  return (isWhole ? given : { ...BLANKS.get(kind), ...given }) as unknown as Facts[K];
}

/**
 * A stored effect in today's shape. The trail is never rewritten, so older entries lack newer
 * fields.
 */
export function upgradeEffect({ kind, before, after }: Effect): Effect {
  return {
    kind,
    before: before && withDefaults(kind, before as never),
    after: after && withDefaults(kind, after as never),
  } as Effect;
}
