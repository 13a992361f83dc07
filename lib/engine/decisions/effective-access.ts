import type { Id, Instant, User } from "../model/types";
import type { Policy } from "../state/policy";
import { checkSeparation } from "./conditions";
import type { Grant } from "./decision";
import { grantsThrough } from "./grants";
import { holdingsOf } from "./hierarchy";
import { countsAt, withholds } from "./limits";
import type { Where } from "./limits";
import { barredMembers } from "./separation";
import { authorizedRoles, currentAssignments } from "./session";

export interface AccessScope {
  /** With `ANY_UNIT`, each grant holds only where its assignment reaches. */
  readonly unit: Where;
  /** A session's active roles. Without them, any one authorized role. */
  readonly roles?: readonly Id[];
  readonly transaction?: Id;
}

/**
 * Each transaction that `decide` would allow the user for some object, mode and record, with every
 * grant that gives it.
 */
export function accessOf(
  policy: Policy,
  user: User,
  at: Instant,
  scope: AccessScope,
): Map<Id, Grant[]> {
  const authorized = scope.roles && authorizedRoles(policy, user, at);
  const active = scope.roles?.filter((role) => authorized?.has(role));
  const barred = barredMembers(policy, user, at);
  const access = new Map<Id, Grant[]>();
  for (const assignment of currentAssignments(policy, user, at)) {
    if (!countsAt(policy, assignment, scope.unit)) continue;
    const held =
      scope.transaction === undefined
        ? holdingsOf(policy, assignment.role).keys()
        : [scope.transaction];
    for (const transaction of held) {
      if (withholds(assignment, transaction)) continue;
      for (const grant of grantsThrough(policy, assignment, transaction, active)) {
        if (checkSeparation(policy, grant, active, barred, at)) continue;
        const others = access.get(transaction);
        if (others) others.push(grant);
        else access.set(transaction, [grant]);
      }
    }
  }
  return access;
}
