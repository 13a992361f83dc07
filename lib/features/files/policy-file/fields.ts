// The pieces of a YAML or JSON file's schema, with messages for whoever wrote the file.
import { z } from "zod";

export const text = z.string({
  error: ({ input }) =>
    input === undefined ? "is missing" : "must be text (put a number or true in quotes)",
});
export const option = text.nullish();

export function list<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z
    .array(item, "must be a list")
    .nullish()
    .transform((items) => items ?? []);
}

/** Not z.record, which drops a key called `__proto__`. */
export function entriesOf<Value extends z.ZodType>(
  value: Value,
  message: string,
): z.ZodType<Map<string, z.output<Value>>> {
  return z
    .custom<object>((given) => typeof given === "object" && given && !Array.isArray(given), message)
    .transform((given) => new Map<unknown, unknown>(Object.entries(given)))
    .pipe(z.map(text, value) as z.ZodType<Map<string, z.output<Value>>, Map<unknown, unknown>>);
}
