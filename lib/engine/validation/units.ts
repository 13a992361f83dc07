import { quote } from "../model/names";
import type { Problem } from "../model/refusal";
import { MAX_UNIT_DEPTH } from "../model/types";
import type { Effect, Id, Unit } from "../model/types";
import type { Policy } from "../state/policy";
import { ancestryOf } from "../state/unit-tree";

const count = (n: number, noun: string): string[] =>
  n === 0 ? [] : [`${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`];

function checkDeletion(policy: Policy, id: Id, name: string | undefined): Problem[] {
  const left = [
    ...count(policy.assignmentsByUnit.of(id).size, "assignment"),
    ...count(policy.subunits.of(id).size, "unit").map((units) => `${units} below it`),
  ];
  if (left.length === 0) return [];
  const unit = name === undefined ? "A unit that is deleted" : `The unit ${quote(name)}`;
  const message = `${unit} still has ${left.join(" and ")}. Remove or move them first, or in the same change.`;
  return [{ code: "invalid", message }];
}

/** `start` has no way to the top, so its parents come round to one of them again. */
function cycleAbove(policy: Policy, start: Unit): Problem {
  const passed = new Set<Unit>();
  let unit = start;
  for (; !passed.has(unit); unit = policy.units.get(unit.parent ?? unit.id)) passed.add(unit);
  const path = [...passed];
  const names = [...path.slice(path.indexOf(unit)), unit].reverse().map(({ name }) => name);
  const message = `A unit can't be below itself: ${names.join(" > ")}.`;
  return { code: "cycle", message, chain: { of: "unit", names } };
}

function checkShape(policy: Policy, placed: readonly Unit[]): Problem[] {
  const reached = new Set<Id>();
  let level = [...policy.subunits.of(null).values()];
  for (let depth = 1; level[0]; depth++) {
    if (depth > MAX_UNIT_DEPTH) {
      const message = `The unit ${quote(level[0].name)} would be ${depth} levels deep, and the limit is ${MAX_UNIT_DEPTH}.`;
      const names = ancestryOf(policy, level[0].id).map((id) => policy.units.get(id).name);
      return [{ code: "invalid", message, chain: { of: "unit", names: names.reverse() } }];
    }
    for (const { id } of level) reached.add(id);
    level = level.flatMap(({ id }) => [...policy.subunits.of(id).values()]);
  }
  const stranded = placed.find(({ id }) => !reached.has(id));
  return stranded ? [cycleAbove(policy, stranded)] : [];
}

/** The units must form a tree of bounded depth, and nothing may refer to a deleted one. */
export function checkUnits(policy: Policy, effects: readonly Effect[], before: Policy): Problem[] {
  const referred = new Set<Id | null>();
  const placed: Unit[] = [];
  for (const { kind, before: old, after } of effects) {
    if (kind === "assignment" && after) referred.add(after.unit);
    if (kind !== "unit") continue;
    referred.add(after ? after.parent : (old?.id ?? null));
    if (after && after.parent !== old?.parent) placed.push(after);
  }
  const dangling = [...referred].flatMap((id) =>
    id === null || policy.units.find(id)
      ? []
      : checkDeletion(policy, id, before.units.find(id)?.name),
  );
  return dangling.length > 0 || placed.length === 0 ? dangling : checkShape(policy, placed);
}
