import { useState } from "react";
import type { Ref } from "@/lib/engine/model/types";

export interface Edits<Fields> {
  readonly fields: Fields;
  /** The fields' values when the form opened. The page may have been refreshed since. */
  readonly start: Fields;
  /**
   * The fields that differ from `start`. A form sends only these, so that it can't undo a
   * colleague's edit.
   */
  readonly changed: Partial<Fields>;
  /** The props that tie a control to a field. */
  bind<Key extends keyof Fields>(
    key: Key,
  ): { value: Fields[Key]; onChange: (value: Fields[Key]) => void };
}

export function useEdits<Fields extends object>(initial: Fields): Edits<Fields> {
  const [start] = useState(initial);
  const [fields, setFields] = useState(initial);
  const differs = ([key, value]: [string, unknown]): boolean =>
    JSON.stringify(value) !== JSON.stringify(Reflect.get(start, key));
  return {
    fields,
    start,
    changed: Object.fromEntries(Object.entries(fields).filter(differs)) as Partial<Fields>,
    bind: (key) => ({
      value: fields[key],
      onChange: (value) => setFields((old) => ({ ...old, [key]: value })),
    }),
  };
}

/** The names in the first list that the second lacks. */
export function namesOnlyIn(refs: readonly Ref[], others: readonly Ref[]): string[] {
  return refs.filter(({ id }) => !others.some((other) => other.id === id)).map(({ name }) => name);
}

export const NO_REFS: readonly Ref[] = [];
