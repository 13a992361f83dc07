// Every kind of fact with its description, and the sets of fields that follow from those.
import type { FactKind, Facts } from "../model/types";
import { allocation } from "./allocation";
import { assignment } from "./assignment";
import type { AccessPurpose, Description, Field } from "./description";
import { exception } from "./exception";
import { inheritance } from "./inheritance";
import { role } from "./role";
import { rule } from "./rule";
import { transaction } from "./transaction";
import { unit } from "./unit";
import { user } from "./user";
import type { Referent } from "./value-types";

export const DESCRIPTIONS = {
  user,
  role,
  transaction,
  rule,
  unit,
  inheritance,
  allocation,
  assignment,
  exception,
} satisfies { [K in FactKind]: Description<Facts[K]> };

export const FACT_KINDS = Object.keys(DESCRIPTIONS) as FactKind[];

export type FieldsOf<K extends FactKind> = (typeof DESCRIPTIONS)[K]["fields"];

type FieldMatching<K extends FactKind, Shape> = {
  [Name in keyof FieldsOf<K>]: FieldsOf<K>[Name] extends Shape ? Name : never;
}[keyof FieldsOf<K>] &
  string;

export type KeyField<K extends FactKind> = (typeof DESCRIPTIONS)[K]["key"][number];

/** The key fields of every link, as "kind.field". */
export type LinkKeyPath = { [K in FactKind]: `${K}.${Exclude<KeyField<K>, "id">}` }[FactKind];

/** The fields that have one of these purposes. By default, all that bear on access. */
export type FieldFor<K extends FactKind, Purpose = AccessPurpose> = FieldMatching<
  K,
  { purpose: Purpose }
>;

/** The same for several kinds, as "kind.field". */
export type PathFor<K extends FactKind, Purpose = AccessPurpose> = {
  [Kind in K]: `${Kind}.${FieldFor<Kind, Purpose>}`;
}[K];

/** As "kind.field", each field that would be left dangling if such a thing were deleted. */
export type PathTo<To extends Referent> = {
  [K in FactKind]: `${K}.${Exclude<
    FieldMatching<K, { type: { refersTo: To } }>,
    "id" | FieldFor<K, "mark">
  >}`;
}[FactKind];

/**
 * A field of any kind, for generic code. The descriptions' own types have checked it against its
 * fact.
 */
export type AnyField = { readonly name: string } & (
  | Field<object, unknown>
  | (Omit<Field<object, unknown>, "purpose"> & { readonly purpose: "subject" })
);

const FIELDS = Object.fromEntries(
  FACT_KINDS.map((kind) => [
    kind,
    Object.entries<object>(DESCRIPTIONS[kind].fields).map(([name, field]) => ({ name, ...field })),
  ]),
) as unknown as Record<FactKind, readonly AnyField[]>;

export function fieldsOf(kind: FactKind): readonly AnyField[] {
  return FIELDS[kind];
}

export function isKey(kind: FactKind, { name }: AnyField): boolean {
  return (DESCRIPTIONS[kind].key as readonly string[]).includes(name);
}

export function valueIn(fact: object, { name }: AnyField): unknown {
  return (fact as Record<string, unknown>)[name];
}
