import type { Conflict } from "@/lib/engine/decisions/separation";
import { byName } from "@/lib/engine/model/names";
import { eachInSteps, sortInSteps } from "@/lib/engine/model/steps";
import type { Steps } from "@/lib/engine/model/steps";
import type { Id, Ref } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { assignmentsIn } from "./conflict-places";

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

function count<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

export function* heatMapOf(policy: Policy, conflicts: readonly Conflict[]): Steps<HeatMap> {
  const totals = { rule: new Map<Id, number>(), role: new Map<Id, number>() };
  const pairs = new Map<string, number>();
  yield* eachInSteps(conflicts, (conflict) => {
    for (const role of new Set(assignmentsIn(conflict).map((held) => held.role))) {
      count(totals.rule, conflict.rule.id);
      count(totals.role, role);
      count(pairs, `${conflict.rule.id} ${role}`);
    }
  });
  function* hottest(kind: "rule" | "role"): Steps<Ref[]> {
    const counts = totals[kind];
    const refs = [...counts.keys()].map((id) => policy[`${kind}s`].ref(id));
    const hotter = (a: Ref, b: Ref): number => (counts.get(b.id) ?? 0) - (counts.get(a.id) ?? 0);
    const sorted = yield* sortInSteps(refs, (a, b) => hotter(a, b) || byName(a, b));
    return sorted.slice(0, MAX_ON_AN_AXIS);
  }
  const rules = yield* hottest("rule");
  const roles = yield* hottest("role");
  return {
    rules,
    roles,
    people: rules.map((rule) => roles.map((role) => pairs.get(`${rule.id} ${role.id}`) ?? 0)),
    isPartial: Math.max(totals.rule.size, totals.role.size) > MAX_ON_AN_AXIS,
  };
}
