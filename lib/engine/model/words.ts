import { nameInWords } from "./built-ins";
import { instantInWords, timeInWords } from "./time-words";
import type { Access, Assignment, Id, Instant, NamedKind, Ref } from "./types";

/** Words with the things that they name in between, so that a screen can link them. */
export type Sentence = readonly (string | Ref | TimePart)[];

/** An instant in a sentence, which a screen shows in its reader's zone. */
export interface TimePart {
  readonly instant: Instant;
  readonly isEnd?: boolean;
}

export function isRef(part: Sentence[number]): part is Ref {
  return typeof part !== "string" && "id" in part;
}

export type RefOf = (kind: NamedKind, id: Id) => Ref;

/** For a message whose reader may be in any zone. */
export function periodInWords({ from, until }: Pick<Assignment, "from" | "until">): string {
  const parts = [
    from !== null && `from ${timeInWords(from, "UTC")}`,
    until !== null && `until ${timeInWords(until, "UTC")}`,
  ];
  return parts.filter(Boolean).join(" ");
}

export function listed(refs: readonly Ref[], separator = ", "): Sentence {
  return refs.flatMap((ref, i) => (i === 0 ? [ref] : [separator, ref]));
}

export function accessInWords(access: Access): string {
  return access.map(({ object, modes }) => `${object}: ${modes.join(", ")}`).join("; ");
}

export function toPlainText(sentence: Sentence): string {
  return sentence
    .map((part) =>
      typeof part === "string" ? part : isRef(part) ? part.name : instantInWords(part.instant),
    )
    .join("");
}

/** For text that is stored and shown to people in any zone: full names, and times with their zone. */
export function toReadableText(sentence: Sentence): string {
  const inWords = (part: Ref | TimePart): string =>
    isRef(part) ? nameInWords(part) : timeInWords(part.instant, "UTC");
  return sentence.map((part) => (typeof part === "string" ? part : inWords(part))).join("");
}
