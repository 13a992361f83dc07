import type { Access, Assignment, Id, Instant, NamedKind, Ref } from "./types";

/** Words with the things that they name in between, so that a screen can link them. */
export type Sentence = readonly (string | Ref)[];

export type RefOf = (kind: NamedKind, id: Id) => Ref;

const dates = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

/** "9 Jan 2030", with the time only where it is not midnight. */
export function instantInWords(instant: Instant): string {
  const time = new Date(instant).toISOString().slice(11, 16);
  return dates.format(instant) + (time === "00:00" ? "" : `, ${time} UTC`);
}

export function periodInWords({ from, until }: Pick<Assignment, "from" | "until">): string {
  const parts = [
    from !== null && `from ${instantInWords(from)}`,
    until !== null && `until ${instantInWords(until)}`,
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
  return sentence.map((part) => (typeof part === "string" ? part : part.name)).join("");
}
