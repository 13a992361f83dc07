import { z } from "zod";
import type { Access, Id, Instant, NamedKind } from "../model/types";
import { accessInWords } from "../model/words";
import type { TimePart } from "../model/words";

/** What an id refers to. A `member` is a role or a transaction, as its rule's kind says. */
export type Referent = NamedKind | "member";

export type NameOf = (kind: Referent, id: Id) => string;

/**
 * What a field holds. `Stated` is its form outside the engine: names for ids, and ISO 8601 for
 * instants.
 */
export interface ValueType<Value, Stated = unknown, To = Referent | null> {
  readonly refersTo: To;
  readonly schema: z.ZodType<Stated>;
  /** As a change, a policy file or the API states it. */
  readonly state: (value: Value, nameOf: NameOf) => Stated;
  /** By itself, for the trail's before and after. */
  readonly inWords: (value: Value, nameOf: NameOf) => string | TimePart;
}

/** A value that refers to nothing, and is stated as it is. */
export function plain<Value>(
  schema: z.ZodType<Value>,
  inWords: (value: Value) => string = String,
): ValueType<Value, Value, null> {
  return { refersTo: null, schema, state: (value) => value, inWords };
}

export const text = plain(z.string());

export const flag = plain(z.boolean(), (value) => (value ? "yes" : "no"));

export const access = plain<Access>(
  z.array(z.object({ object: z.string(), modes: z.array(z.string()) })),
  accessInWords,
);

export const instant: ValueType<Instant, string, null> = {
  refersTo: null,
  schema: z.iso.datetime(),
  state: (value) => new Date(value).toISOString(),
  inWords: (value) => ({ instant: value }),
};

/** The first instant that no longer counts. */
export const end: typeof instant = {
  ...instant,
  inWords: (value) => ({ instant: value, isEnd: true }),
};

export function reference<To extends Referent>(kind: To): ValueType<Id, string, To> {
  const name = (id: Id, nameOf: NameOf): string => nameOf(kind, id);
  return { refersTo: kind, schema: z.string(), state: name, inWords: name };
}

export function references<To extends Referent>(kind: To): ValueType<readonly Id[], string[], To> {
  const names = (ids: readonly Id[], nameOf: NameOf): string[] => ids.map((id) => nameOf(kind, id));
  return {
    refersTo: kind,
    schema: z.array(z.string()),
    state: names,
    inWords: (ids, nameOf) => names(ids, nameOf).join(", "),
  };
}

export function nullable<Value, Stated, To>(
  type: ValueType<Value, Stated, To>,
): ValueType<Value | null, Stated | null, To> {
  return {
    refersTo: type.refersTo,
    schema: type.schema.nullable(),
    state: (value, nameOf) => (value === null ? null : type.state(value, nameOf)),
    inWords: (value, nameOf) => (value === null ? "" : type.inWords(value, nameOf)),
  };
}
