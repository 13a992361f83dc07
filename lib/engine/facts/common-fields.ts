import { NO_IDS } from "../model/types";
import type { Id, NamedKind } from "../model/types";
import type { Sentence } from "../model/words";
import { NO_DEFAULT } from "./description";
import { nullable, reference, references, text } from "./value-types";
import type { ValueType } from "./value-types";

export function subject<To extends NamedKind>(
  kind: To,
): { purpose: "subject"; type: ValueType<Id, string, To>; default: typeof NO_DEFAULT } {
  return { purpose: "subject", type: reference(kind), default: NO_DEFAULT };
}

export const requiredText = { purpose: "detail", type: text, default: NO_DEFAULT } as const;

/** The name by which applications refer to a thing. Every sentence about it already says it. */
export const knownByName = {
  purpose: "identity",
  type: text,
  default: NO_DEFAULT,
  widens: (before: string, after: string): boolean => before !== after,
  phrase: (): Sentence => [],
} as const;

export const optionalText = { purpose: "detail", type: nullable(text), default: null } as const;

export const selfGrantedBy = {
  purpose: "mark",
  type: references("user"),
  default: NO_IDS,
} as const;
