import { APPLICATION } from "@/lib/engine/model/built-ins";
import type { Id } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { ownAmong } from "@/lib/features/views/refs";

/** Which of a new installation's first steps have been taken. */
export type Checklist = Record<
  "transactions" | "roles" | "assignments" | "rules" | "application",
  boolean
>;

export function checklistOf(policy: Policy): Checklist {
  const roles = ownAmong(policy.roles.sorted());
  const isAssigned = (role: Id): boolean => policy.assignmentsByRole.of(role).size > 0;
  return {
    transactions: ownAmong(policy.transactions.sorted()).length > 0,
    roles: roles.length > 0,
    assignments: roles.some(({ id }) => isAssigned(id)),
    rules: ownAmong(policy.rules.sorted()).length > 0,
    application: isAssigned(policy.roles.named(APPLICATION)?.id ?? 0),
  };
}
