import { simulateChanges } from "@/lib/engine/changes/apply";
import { includingRoles } from "@/lib/engine/decisions/hierarchy";
import { ruleMembersOf, rulesBrokenByRole } from "@/lib/engine/decisions/separation";
import { isReserved } from "@/lib/engine/model/names";
import type { Id } from "@/lib/engine/model/types";
import type { PolicyAt } from "@/lib/features/views/paging";

export interface DropVerdict {
  readonly junior: Id;
  readonly obstacle: "linked" | "cycle" | "rule";
  readonly words: string;
}

/** For a drag from `senior`: each role on screen that it can't, or should not, inherit. */
export function dropVerdicts(
  { policy, at }: PolicyAt,
  senior: Id,
  shown: readonly Id[],
): DropVerdict[] {
  const name = policy.roles.find(senior)?.name;
  if (name === undefined) return [];
  const including = includingRoles(policy, [senior]);
  const brokenAlready = new Set(rulesBrokenByRole(policy, senior).map(({ id }) => id));
  return shown.flatMap((junior): DropVerdict | [] => {
    const role = policy.roles.find(junior);
    if (!role || junior === senior || isReserved(role.name) || isReserved(name)) return [];
    if (policy.juniors.of(senior).has(junior))
      return { junior, obstacle: "linked", words: "Already inherited" };
    if (including.has(junior)) return { junior, obstacle: "cycle", words: "Would make a cycle" };
    if (ruleMembersOf(policy, junior).size === 0) return [];
    const { made, after } = simulateChanges(
      policy,
      [{ op: "addInheritance", senior: name, junior: role.name }],
      { name: "" },
      at,
    );
    const rule =
      made[0]?.rule ?? rulesBrokenByRole(after, senior).find(({ id }) => !brokenAlready.has(id));
    return rule ? { junior, obstacle: "rule", words: `Breaks ${rule.name}` } : [];
  });
}
