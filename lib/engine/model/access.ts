import { byCodeUnit, cleanName, quote } from "./names";
import { refuse } from "./refusal";
import type { Access, Allocation, Transaction } from "./types";

/** Sorted and without repeats, so that equal access is written equally. */
export function cleanAccess(typed: Access): Access {
  const modesByObject = new Map<string, string[]>();
  for (const binding of typed) {
    const object = cleanName(binding.object, "object name");
    if (binding.modes.length === 0)
      refuse("invalid", `The object ${quote(object)} needs at least one mode.`);
    const modes = binding.modes.map((mode) => cleanName(mode, "mode"));
    modesByObject.set(object, [...(modesByObject.get(object) ?? []), ...modes]);
  }
  return [...modesByObject]
    .map(([object, modes]) => ({ object, modes: [...new Set(modes)].sort(byCodeUnit) }))
    .sort((a, b) => byCodeUnit(a.object, b.object));
}

export function includesMode(access: Access, object: string, mode: string): boolean {
  return access.some((binding) => binding.object === object && binding.modes.includes(mode));
}

export function includesAccess(access: Access, part: Access): boolean {
  return part.every(({ object, modes }) =>
    modes.every((mode) => includesMode(access, object, mode)),
  );
}

/**
 * The paper's rule 4. An object or mode that is not named stands for all that the transaction
 * binds.
 */
export function permits(
  allocation: Allocation,
  transaction: Transaction,
  object?: string,
  mode?: string,
): boolean {
  if (transaction.access.length === 0) return true;
  let asksForAny = false;
  for (const binding of transaction.access) {
    if (object !== undefined && binding.object !== object) continue;
    for (const bound of binding.modes) {
      if (mode !== undefined && bound !== mode) continue;
      if (allocation.access !== null && !includesMode(allocation.access, binding.object, bound))
        return false;
      asksForAny = true;
    }
  }
  return asksForAny;
}
