// A table makes the users and roles that it mentions. Once there is a tree it makes no unit that
// way, since a misspelt one would stand outside the tree, unseen by rules and by administrators.
import { quote, toNameKey } from "@/lib/engine/model/names";
import type { Problem } from "@/lib/engine/model/refusal";
import type { Policy } from "@/lib/engine/state/policy";
import type { Reading, Statement } from "./source/statements";

/** A problem for the first row that names each unit which neither the policy nor a file defines. */
export function unknownUnits(policy: Policy, readings: readonly Reading[]): Problem[] {
  const defined = new Set<string>();
  const parents = new Set<string>();
  const mentions = new Map<string, { unit: string; where: Statement["where"] }>();
  let hasTop = policy.hasUnits;
  for (const { statements, domains = [] } of readings) {
    for (const domain of domains) defined.add(toNameKey(domain));
    for (const { change, mentioned, where } of statements) {
      if (change.op !== "addUnit") continue;
      const { unit, parent } = change;
      const key = toNameKey(unit);
      if (mentioned && parent === undefined) {
        if (!mentions.has(key)) mentions.set(key, { unit, where });
        continue;
      }
      defined.add(key);
      if (parent) parents.add(toNameKey(parent));
      else hasTop = true;
    }
  }
  if (!hasTop && parents.size === 0) return [];
  return [...mentions].flatMap(([key, { unit, where }]): Problem | [] => {
    // A first table may leave out the rows of its topmost units, if it leaves out all of them.
    if (defined.has(key) || policy.units.match(unit) || (!hasTop && parents.has(key))) return [];
    const message = `${where()}: there is no unit ${quote(unit)}. Check its spelling, or give it a row in a "unit,parent" table.`;
    return { code: "not-found", message };
  });
}
