import { labelOf } from "@/lib/engine/model/built-ins";
import type { Ref } from "@/lib/engine/model/types";

/** One assignment, as a change names it. A removal that left out `unit` would remove them all. */
export interface AssignmentNames {
  readonly user: string;
  readonly role: string;
  readonly unit: string | null;
}

export function namesOf(assignment: { user: Ref; role: Ref; unit: Ref | null }): AssignmentNames {
  const { user, role, unit } = assignment;
  return { user: user.name, role: role.name, unit: unit?.name ?? null };
}

/** No name is empty or holds a newline, so these can't collide. */
export function keyOfNames({ user, role, unit }: AssignmentNames): string {
  return [user, role, unit].join("\n");
}

/** "Teller", or "Teller at Leeds". */
export function roleInWords({ role, unit }: Omit<AssignmentNames, "user">): string {
  return unit === null ? labelOf(role) : `${labelOf(role)} at ${unit}`;
}
