// What an import does to the reach of roles, which a count of changed things would hide.
import { plural } from "@/lib/base/plural";
import type { Outcome } from "@/lib/engine/changes/apply";
import { quote } from "@/lib/engine/model/names";
import type { Assignment, Id, Unit } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { ancestryOf } from "@/lib/engine/state/unit-tree";
import { abbreviatedList, firstFew } from "./source/remedies";
import type { Reading, Statement } from "./source/statements";

const isAtUnits = (held: readonly Assignment[]): boolean =>
  held.length > 0 && held.every(({ unit }) => unit !== null);

/** A file that knows nothing of units gives each role everywhere. */
function givenEverywhere({ before, after, effects }: Outcome): string[] {
  const widened: Assignment[] = [];
  const newcomers = new Map<Id, number>();
  for (const { kind, before: old, after: given } of effects) {
    if (kind !== "assignment" || old || given?.unit !== null) continue;
    if (isAtUnits(before.assignmentsOf(given.user, given.role))) widened.push(given);
    else newcomers.set(given.role, (newcomers.get(given.role) ?? 0) + 1);
  }
  const unitsOf = ({ user, role }: Assignment): string =>
    abbreviatedList(
      before.assignmentsOf(user, role).flatMap(({ unit }) => {
        return unit === null ? [] : quote(before.units.get(unit).name);
      }),
      3,
    );
  const roleName = (id: Id): string => quote(after.roles.get(id).name);
  return [
    ...firstFew(
      widened,
      (held) =>
        `${quote(after.users.get(held.user).name)} held ${roleName(held.role)} only at ${unitsOf(held)}, and this gives it everywhere.`,
      "It widens",
    ),
    ...firstFew(
      [...newcomers].filter(([role]) => isAtUnits([...before.assignmentsByRole.of(role).values()])),
      ([role, count]) =>
        `${roleName(role)} was held only at units, and this gives it everywhere to ${plural(count, "more user")}.`,
      "It does so for",
    ),
  ];
}

function placeOf(policy: Policy, { parent }: Unit): string {
  return parent === null ? "the top" : quote(policy.units.get(parent).name);
}

function moveInWords({ before, after }: Outcome, old: Unit, unit: Unit): string {
  const was = ancestryOf(before, old.parent);
  const is = ancestryOf(after, unit.parent);
  const heldAt = (policy: Policy, these: readonly Id[], others: readonly Id[]): number =>
    these
      .filter((id) => !others.includes(id))
      .reduce((sum, id) => sum + policy.assignmentsByUnit.of(id).size, 0);
  const gained = heldAt(after, is, was);
  const lost = heldAt(before, was, is);
  const results = [
    ...(gained > 0 ? [`comes within reach of ${plural(gained, "assignment")}`] : []),
    ...(lost > 0 ? [`leaves the reach of ${plural(lost, "assignment")}`] : []),
  ];
  const move = `This moves the unit ${quote(unit.name)} from ${placeOf(before, old)} to ${placeOf(after, unit)}.`;
  return results.length > 0 ? `${move} It ${results.join(", and ")}.` : move;
}

/** The units that pruning had to spare. */
export function unitsThatStay(after: Policy, statements: readonly Statement[]): string[] {
  const named = new Set(
    statements.map(({ change }) => change.op === "addUnit" && after.units.match(change.unit)),
  );
  const names = after.units.sorted().flatMap((unit) => (named.has(unit) ? [] : quote(unit.name)));
  if (names.length === 0) return [];
  return [
    `The files lack these units, which stay for what is still held at or below them: ${abbreviatedList(names)}.`,
  ];
}

/** Casbin keeps a role within its domain, and Rolebook lets it reach down the tree. */
export function domainsWithSubunits(after: Policy, readings: readonly Reading[]): string[] {
  const names = [...new Set(readings.flatMap(({ domains }) => domains ?? []))].filter((domain) => {
    const unit = after.units.match(domain);
    return unit && after.subunits.of(unit.id).size > 0;
  });
  if (names.length === 0) return [];
  return [
    `These domains have units below them, which their roles reach here and not in Casbin: ${abbreviatedList(names.map(quote))}.`,
  ];
}

export function unitNotices(outcome: Outcome): string[] {
  if (!outcome.before.hasUnits) return [];
  const moves = outcome.effects.flatMap(({ kind, before, after }) =>
    kind === "unit" && before && after && before.parent !== after.parent ? { before, after } : [],
  );
  return [
    ...givenEverywhere(outcome),
    ...firstFew(moves, ({ before, after }) => moveInWords(outcome, before, after), "It moves"),
  ];
}
