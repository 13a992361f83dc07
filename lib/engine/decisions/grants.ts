import type { Assignment, Id } from "../model/types";
import type { Policy } from "../state/policy";
import type { Grant } from "./decision";
import { allocationsThrough, includedRoles } from "./hierarchy";

/**
 * Rules 2 and 3. Without a session, the role that has the allocation is the best to activate: it
 * includes least.
 */
export function grantsThrough(
  policy: Policy,
  assignment: Assignment,
  transaction: Id,
  active?: readonly Id[],
): Grant[] {
  const grants: Grant[] = [];
  if (!active) {
    for (const allocation of allocationsThrough(policy, assignment.role, transaction)) {
      grants.push({ assignment, activeRole: allocation.role, allocation });
    }
    return grants;
  }
  for (const activeRole of active) {
    if (!includedRoles(policy, assignment.role).has(activeRole)) continue;
    for (const allocation of allocationsThrough(policy, activeRole, transaction)) {
      grants.push({ assignment, activeRole, allocation });
    }
  }
  return grants;
}
