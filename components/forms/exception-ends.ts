// When an exception lapses, its holder is denied every member of the rule, including those of
// their own job. Ending the new role at the same instant ends the conflict, and so avoids that.
import type { Change, ChangeOf } from "@/lib/engine/model/changes";
import { toNameKey } from "@/lib/engine/model/names";
import type { Violation } from "@/lib/engine/model/types";

type Assigning = ChangeOf<"assignUser">;

/** A change that leaves the end unstated may be to an assignment that already ends sooner. */
function statesEnd(change: Change): change is Assigning {
  return change.op === "assignUser" && (change.until !== undefined || change.expect === "new");
}

function takesPart(change: Assigning, { user, held }: Violation): boolean {
  const isOnPath = held.some(({ paths, units }) =>
    paths.some(
      ([role], i) =>
        role?.name === change.role && (units[i]?.name ?? null) === (change.unit ?? null),
    ),
  );
  return isOnPath && toNameKey(change.user) === toNameKey(user.name);
}

function isInConflict(change: Change, violations: readonly Violation[]): change is Assigning {
  return statesEnd(change) && violations.some((violation) => takesPart(change, violation));
}

/** The roles that the changes give, and that take part in the violations. */
export function newRolesIn(changes: readonly Change[], violations: readonly Violation[]): string[] {
  const given = changes.filter((change) => isInConflict(change, violations));
  return [...new Set(given.map(({ role }) => role))];
}

/** The changes, with these roles ending no later than the exceptions to the violations. */
export function endingBy(
  until: string,
  roles: readonly string[],
  changes: readonly Change[],
  violations: readonly Violation[],
): Change[] {
  return changes.map((change) => {
    if (!isInConflict(change, violations) || !roles.includes(change.role)) return change;
    const endsSooner = change.until && Date.parse(change.until) < Date.parse(until);
    return endsSooner ? change : { ...change, until };
  });
}
