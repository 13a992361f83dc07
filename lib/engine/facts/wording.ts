import { same } from "../model/facts";
import type { Effect, FactKind, Facts } from "../model/types";
import type { RefOf, Sentence, TimePart } from "../model/words";
import { hasDefault } from "./defaults";
import type { PhraseContext } from "./description";
import { fieldsOf, valueIn } from "./kinds";
import type { AnyField } from "./kinds";
import type { NameOf } from "./value-types";

/** The phrases of the chosen fields, among those that bear on access. */
export function phrasesOf(
  kind: FactKind,
  context: PhraseContext<object>,
  isChosen: (field: AnyField) => boolean,
): Sentence {
  return fieldsOf(kind).flatMap((field) =>
    "phrase" in field && isChosen(field) ? field.phrase(valueIn(context.fact, field), context) : [],
  );
}

/**
 * Each field that bears on access and does not have its default: " until 9 Jan 2030, except Pay".
 */
export function termsOf<K extends FactKind>(kind: K, fact: Facts[K], ref: RefOf): Sentence {
  return phrasesOf(kind, { fact, before: null, ref }, (field) => !hasDefault(fact, field));
}

export interface FieldChange {
  readonly field: string;
  readonly before: string | TimePart;
  readonly after: string | TimePart;
}

/** Each field that differs, in words. */
export function fieldChangesOf({ kind, before, after }: Effect, nameOf: NameOf): FieldChange[] {
  const inWords = (fact: object | null, field: AnyField): string | TimePart =>
    fact ? field.type.inWords(valueIn(fact, field), nameOf) : "";
  return fieldsOf(kind)
    .filter(({ name }) => name !== "id")
    .map((field) => ({
      field: field.name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`),
      before: inWords(before, field),
      after: inWords(after, field),
    }))
    .filter((change) => !same(change.before, change.after));
}
