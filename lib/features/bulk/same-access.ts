import { omit, state } from "@/lib/engine/facts/stating";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { hasEnded, isActive } from "@/lib/engine/model/types";
import type { Id } from "@/lib/engine/model/types";
import type { ChangeOf } from "@/lib/engine/model/changes";
import { inListOrder, liveAssignments, viewAssignment } from "@/lib/features/policy/users";
import type { AssignmentView } from "@/lib/features/policy/users";
import type { PolicyAt } from "@/lib/features/views/paging";

export interface AssignmentCopy {
  /** What the copy would be. */
  readonly view: AssignmentView;
  /** The change that makes it, but for the user. Null if they already have such an assignment. */
  readonly change: Omit<ChangeOf<"assignUser">, "user"> | null;
}

/**
 * The colleague's current and future assignments, as they would be given to `recipient`, who is
 * null for someone new. A copy keeps the unit, the period and the restrictions. Exceptions to rules
 * are personal, and are not copied.
 */
export function copiesOf(
  snapshot: PolicyAt,
  colleagueName: string,
  recipient: Id | null,
): AssignmentCopy[] {
  const { policy, at } = snapshot;
  const colleague =
    policy.users.match(colleagueName) ??
    refuse("not-found", `There is no user ${quote(colleagueName)}.`);
  if (!isActive(colleague, at))
    refuse(
      "invalid",
      `${nameInWords(colleague)} is disabled or has left, and so has no access to copy.`,
    );
  return liveAssignments(snapshot, colleague)
    .sort(inListOrder(policy))
    .map((original) => {
      const old =
        recipient === null ? undefined : policy.findAssignment({ ...original, user: recipient });
      const copy = {
        ...original,
        from: (original.from ?? at) > at ? original.from : null,
        // Renewing an assignment that has ended must not lift its restrictions.
        except: [...new Set([...original.except, ...(old?.except ?? [])])],
        selfGrantedBy: [],
      };
      const terms = omit(state("assignment", copy, policy.nameOf), "user");
      return {
        view: viewAssignment(snapshot, copy),
        change:
          old && !hasEnded(old, at)
            ? null
            : { op: "assignUser", ...terms, expect: old ? "existing" : "new" },
      };
    });
}
