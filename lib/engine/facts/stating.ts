// Facts as changes, policy files and the API state them: with names for ids, and without marks.
import { z } from "zod";
import { same } from "../model/facts";
import type { FactKind, Facts } from "../model/types";
import { hasDefault } from "./defaults";
import { NO_DEFAULT } from "./description";
import { fieldsOf, isKey, valueIn } from "./kinds";
import type { AnyField, FieldFor, FieldsOf, KeyField } from "./kinds";
import type { NameOf } from "./value-types";

export type Stated<K extends FactKind> = {
  [Name in Exclude<keyof FieldsOf<K>, "id" | FieldFor<K, "mark">>]: FieldsOf<K>[Name] extends {
    type: { schema: z.ZodType<infer Value> };
  }
    ? Value
    : never;
};

export type StatedKey<K extends FactKind> = Pick<Stated<K>, KeyField<K> & keyof Stated<K>>;

/** Each stated field for which `valueOf` gives a value. */
function mapStated<Result>(kind: FactKind, valueOf: (field: AnyField) => unknown): Result {
  const result: Record<string, unknown> = {};
  for (const field of fieldsOf(kind)) {
    if (field.name === "id" || field.purpose === "mark") continue;
    const value = valueOf(field);
    if (value !== undefined) result[field.name] = value;
  }
  return result as Result;
}

function stateField(fact: object, field: AnyField, nameOf: NameOf): unknown {
  return field.type.state(valueIn(fact, field), nameOf);
}

export function state<K extends FactKind>(kind: K, fact: Facts[K], nameOf: NameOf): Stated<K> {
  return mapStated(kind, (field) => stateField(fact, field, nameOf));
}

/** Just enough to name a link, as a change that removes it does. */
export function stateKey<K extends FactKind>(
  kind: K,
  fact: Pick<Facts[K], KeyField<K> & keyof Facts[K]>,
  nameOf: NameOf,
): StatedKey<K> {
  return mapStated(kind, (field) =>
    isKey(kind, field) ? stateField(fact, field, nameOf) : undefined,
  );
}

/** The key, and the fields in which `fact` differs from `other`. With no `other`, every field. */
export function stateDifferences<K extends FactKind>(
  kind: K,
  fact: Facts[K],
  other: Facts[K] | null,
  nameOf: NameOf,
): StatedKey<K> & Partial<Stated<K>> {
  return mapStated(kind, (field) => {
    // Stated even where it is left out, since `nameOf` refuses what has been deleted.
    const value = stateField(fact, field, nameOf);
    const isShared = other !== null && same(valueIn(fact, field), valueIn(other, field));
    return isShared && !isKey(kind, field) ? undefined : value;
  });
}

/** With null for each field that has its default, which a policy file leaves out. */
export function stateForExport<K extends FactKind>(
  kind: K,
  fact: Facts[K],
  nameOf: NameOf,
): Record<keyof Stated<K>, unknown> {
  return mapStated(kind, (field) =>
    hasDefault(fact, field) ? null : stateField(fact, field, nameOf),
  );
}

export function stateDefaults<K extends FactKind>(kind: K): Partial<Stated<K>> {
  return mapStated(kind, ({ type, default: value }) =>
    // No default refers to anything, so no name is asked for.
    value === NO_DEFAULT ? undefined : type.state(value, () => ""),
  );
}

type StatedShape<K extends FactKind> = { [Name in keyof Stated<K>]: z.ZodType<Stated<K>[Name]> };

/** The shape of what `state` gives. */
export function statedSchema<K extends FactKind>(kind: K): z.ZodObject<StatedShape<K>> {
  return z.object(mapStated<StatedShape<K>>(kind, ({ type }) => type.schema));
}

/** For the fields that some other change states. */
export function omit<Fields extends object, Name extends keyof Fields>(
  fields: Fields,
  ...names: Name[]
): Omit<Fields, Name> {
  const entries = Object.entries(fields).filter(([name]) => !names.includes(name as Name));
  return Object.fromEntries(entries) as Omit<Fields, Name>;
}
