import { withDefaults } from "../facts/defaults";
import { ANYONE, OWNER } from "../model/built-ins";
import type { Id } from "../model/types";
import { Policy } from "../state/policy";

/**
 * The policy as it is for a question about one role: the user also holds the built-in role of
 * anyone signed in and, if that role is theirs, the owner's. So owning one role gives nothing over
 * another.
 */
export function withImpliedRoles(
  policy: Policy,
  user: Id,
  about?: Id,
): { policy: Policy; roles: string[] } {
  const roles =
    about !== undefined && policy.roles.find(about)?.owner === user ? [ANYONE, OWNER] : [ANYONE];
  const fork = new Policy(policy);
  for (const role of roles.flatMap((name) => policy.roles.named(name)?.id ?? [])) {
    const after = withDefaults("assignment", { user, role });
    fork.write({ kind: "assignment", before: null, after });
  }
  return { policy: fork, roles };
}
