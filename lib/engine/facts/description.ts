// What must be said about each field of each kind of fact. See docs/contributing/add-a-field.md.
import type { Id } from "../model/types";
import type { RefOf, Sentence } from "../model/words";
import type { ValueType } from "./value-types";

/** In place of a default, for a field that has no fixed one. */
export const NO_DEFAULT = Symbol("no default");

/** Says what the fact is about: its own id, or one end of a link. It is never optional. */
interface SubjectField<Value> {
  readonly purpose: [Value] extends [Id] ? "subject" : never;
  readonly default: typeof NO_DEFAULT;
}

/**
 * No decision depends on it. People write a `detail`. The engine writes a `mark`, and no change
 * states one.
 */
interface DescriptiveField {
  readonly purpose: "detail" | "mark";
}

/**
 * How a field bears on access:
 * - `place`: where an assignment applies. It tells one assignment from another.
 * - `period`: when an assignment runs. Groups, owners and requests may set it.
 * - `restriction`: any other limit on a link, which only an administrator may lift.
 * - `setting`: how much the fact gives or forbids.
 * - `identity`: what applications take a user or a unit for.
 * - `power`: lets someone give out access, so it widens even on a fact that is new.
 *
 * The default of a `place`, `period` or `restriction` must mean "no limit".
 */
export type AccessPurpose = LimitPurpose | "identity" | "power";
export type LimitPurpose = "place" | "period" | "restriction" | "setting";

export interface PhraseContext<Fact> {
  readonly fact: Fact;
  /** Null where the fact is being added, or only described. */
  readonly before: Fact | null;
  readonly ref: RefOf;
}

interface AccessField<Fact, Value> {
  readonly purpose: AccessPurpose;
  /**
   * Whether this change of value could let someone do more. `exists` asks about the policy after
   * it.
   */
  readonly widens: (before: Value, after: Value, exists: (id: Id) => boolean) => boolean;
  /** The words for it in a sentence about the fact, with their leading space or comma. */
  readonly phrase: (value: Value, context: PhraseContext<Fact>) => Sentence;
}

export type Field<Fact, Value> = {
  readonly type: ValueType<Value>;
  /**
   * What a policy file means by leaving it out, and what trail entries older than the field held.
   */
  readonly default: Value | typeof NO_DEFAULT;
} & (SubjectField<Value> | DescriptiveField | AccessField<Fact, Value>);

export interface Description<Fact> {
  /** The fields that tell one fact of this kind from another. */
  readonly key: readonly (keyof Fact)[];
  /** In the order in which they are worded and exported. */
  readonly fields: { readonly [Name in keyof Fact]-?: Field<Fact, Fact[Name]> };
}
