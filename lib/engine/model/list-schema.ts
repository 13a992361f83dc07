import { z } from "zod";

/**
 * A list that is read only as far as its first bad item. Zod alone would report each of a million,
 * and run out of memory.
 */
export function listOf<Item extends z.ZodType>(
  item: Item,
  max?: number,
): z.ZodType<readonly z.output<Item>[]> {
  const upToFirstBad = (value: unknown): unknown => {
    if (!Array.isArray(value)) return value;
    const last = value.findIndex((each, i) => i === max || !item.safeParse(each).success);
    return last < 0 ? value : value.slice(0, last + 1);
  };
  return z.preprocess(upToFirstBad, max === undefined ? z.array(item) : z.array(item).max(max));
}
