import type { Conflict } from "@/lib/engine/decisions/separation";
import { byName } from "@/lib/engine/model/names";
import type { Id, Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";

export interface HeatMap {
  readonly rules: readonly Ref[];
  readonly roles: readonly Ref[];
  /**
   * By rule and then role: how many of the people who break the rule do so with that role assigned.
   */
  readonly people: readonly (readonly number[])[];
  readonly isPartial: boolean;
}

const MAX_ON_AN_AXIS = 10;

export function heatMapOf(policy: Policy, conflicts: readonly Conflict[]): HeatMap {
  const pairs = conflicts.flatMap(({ rule, members }) => {
    const roles = new Set(
      [...members.values()].flatMap((assignments) => [...assignments].map(({ role }) => role)),
    );
    return [...roles].map((role) => ({ rule: rule.id, role }));
  });
  const hottest = (kind: "rule" | "role"): Ref[] => {
    const counts = new Map<Id, number>();
    for (const pair of pairs) counts.set(pair[kind], (counts.get(pair[kind]) ?? 0) + 1);
    return [...counts.keys()]
      .map((id) => policy[`${kind}s`].ref(id))
      .sort((a, b) => (counts.get(b.id) ?? 0) - (counts.get(a.id) ?? 0) || byName(a, b));
  };
  const all = [hottest("rule"), hottest("role")];
  const [rules = [], roles = []] = all.map((refs) => refs.slice(0, MAX_ON_AN_AXIS));
  return {
    rules,
    roles,
    people: rules.map((rule) =>
      roles.map(
        (role) => pairs.filter((pair) => pair.rule === rule.id && pair.role === role.id).length,
      ),
    ),
    isPartial: all.some(({ length }) => length > MAX_ON_AN_AXIS),
  };
}
