import { isRestricted } from "../facts/defaults";
import type { AssignmentKey } from "../facts/keys";
import type { ChangeOf } from "../model/changes";
import { isoOf } from "../model/instants";
import { hasEnded } from "../model/types";
import type { Instant } from "../model/types";
import type { Policy } from "../state/policy";

/**
 * How someone who may not lift restrictions takes one assignment away. A restricted one is ended but
 * kept: were it deleted, assigning the role again would drop the restriction.
 */
export function removalKeepingRestriction(
  policy: Policy,
  key: AssignmentKey,
  at: Instant,
): ChangeOf<"assignUser" | "deassignUser"> {
  const names = {
    user: policy.users.get(key.user).name,
    role: policy.roles.get(key.role).name,
    unit: key.unit === null ? null : policy.units.get(key.unit).name,
  };
  const assignment = policy.findAssignment(key);
  if (!assignment || !isRestricted("assignment", assignment))
    return { op: "deassignUser", ...names };
  if (hasEnded(assignment, at)) return { op: "assignUser", ...names };
  // The start is kept where it can be, as an earlier one would count as widening.
  const from = assignment.from !== null && assignment.from < at ? assignment.from : null;
  return { op: "assignUser", ...names, from: isoOf(from), until: isoOf(at) };
}
