import { rolesUnder, ruleMembersOf } from "@/lib/engine/decisions/separation";
import type { Change } from "@/lib/engine/model/changes";
import { MAX_NAME_LENGTH } from "@/lib/engine/model/names";
import { isStatic } from "@/lib/engine/model/types";
import type { Id, Ref, Role, Rule } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { searchFor } from "@/lib/features/views/paging";
import type { Query } from "@/lib/features/views/paging";
import { ownAmong } from "@/lib/features/views/refs";
import type { Draft, DraftCommand } from "./drafts/draft";

export interface Pair {
  /**
   * `own`: a rule names exactly these two roles. `held`: a wider static rule forbids holding both.
   * `unit`: a rule forbids holding both at the same unit. `active`: a rule forbids activating both.
   */
  readonly kind: "free" | "own" | "held" | "unit" | "active" | "monitored";
  readonly rule: string | null;
  /**
   * What a click does. Null where the conflict comes from a rule that is about more than this pair.
   */
  readonly toggle: readonly Change[] | DraftCommand | null;
}

export interface ConflictMatrix {
  readonly roles: readonly Ref[];
  readonly total: number;
  /** `pairs[i][j]`, for `j < i`. */
  readonly pairs: readonly (readonly Pair[])[];
}

const MAX_ROLES = 24;

/** The rules that two roles break together, and neither breaks alone. */
function rulesBetween(policy: Policy, a: Id, b: Id): Rule[] {
  return [...ruleMembersOf(policy, a)].flatMap(([id, first]) => {
    const rule = policy.rules.get(id);
    const second = ruleMembersOf(policy, b).get(id);
    if (!second || rule.kind === "per-record") return [];
    const together = new Set([...first, ...second]).size;
    return together > rule.atMost && together > Math.max(first.size, second.size) ? rule : [];
  });
}

function freeName(policy: Policy, a: Role, b: Role): string {
  const base = [...`${a.name} or ${b.name}`].slice(0, MAX_NAME_LENGTH - 8).join("");
  for (let n = 1; ; n++)
    if (!policy.rules.match(n === 1 ? base : `${base} ${n}`))
      return n === 1 ? base : `${base} ${n}`;
}

function ownRule(policy: Policy, a: Role, b: Role): Rule | undefined {
  return [...policy.rulesByMember.of(a.id).values()].find(
    ({ kind, members }) =>
      kind === "static-roles" && members.length === 2 && members.includes(b.id),
  );
}

/**
 * If the draft deleted this pair's rule, drops that step, which brings the rule back with its
 * exceptions.
 */
function commandToRestoreRule(
  { steps, position, outcome }: Draft,
  a: Role,
  b: Role,
): DraftCommand | undefined {
  const { id } = ownRule(outcome.before, a, b) ?? {};
  const found = steps
    .slice(0, position)
    .findIndex(
      ({ changes, pins }) =>
        changes.length === 1 && changes[0]?.op === "deleteRule" && pins[0]?.id === id,
    );
  return found < 0 ? undefined : { do: "drop", position: found };
}

function pairOf(draft: Draft, a: Role, b: Role): Pair {
  const { policy } = draft;
  const own = ownRule(policy, a, b);
  if (own?.mode === "enforce" && own.scope === "anywhere")
    return { kind: "own", rule: own.name, toggle: [{ op: "deleteRule", rule: own.name }] };
  const rules = rulesBetween(policy, a.id, b.id);
  const enforced = rules.filter(({ mode }) => mode === "enforce");
  const held = enforced.find(({ kind, scope }) => isStatic(kind) && scope === "anywhere");
  const restore = commandToRestoreRule(draft, a, b);
  if (held) return { kind: "held", rule: held.name, toggle: restore ?? null };
  const change: Change = own
    ? {
        op: "updateRule",
        rule: own.name,
        mode: "enforce",
        ...(own.mode === "enforce" && { scope: "anywhere" }),
      }
    : {
        op: "addRule",
        rule: freeName(policy, a, b),
        kind: "static-roles",
        members: [a.name, b.name],
        expect: "new",
      };
  const atUnit = [...enforced, own].find(
    (each) => each?.mode === "enforce" && each.scope === "same-unit",
  );
  if (atUnit) return { kind: "unit", rule: atUnit.name, toggle: restore ?? [change] };
  const rule = enforced[0] ?? own ?? rules[0];
  return {
    kind: !rule ? "free" : rule.mode === "enforce" ? "active" : "monitored",
    rule: rule?.name ?? null,
    toggle: restore ?? [change],
  };
}

/**
 * With too many roles to show, picks those that match any of the comma-separated searches, and
 * prefers those that are under a rule.
 */
export function viewConflictMatrix(draft: Draft, query: Query): ConflictMatrix {
  const policy = draft.policy;
  const live = draft.outcome.before;
  const searches = (query.q ?? "")
    .split(",")
    .filter((search) => search.trim())
    .map(searchFor);
  const own = ownAmong(policy.roles.sorted());
  const found =
    searches.length > 0 ? own.filter(({ name }) => searches.some((matches) => matches(name))) : own;
  // Uses the live rules, so that a toggle does not move the rows.
  const ruled = new Set(live.rules.all().flatMap((rule) => rolesUnder(live, rule)));
  const chosen = new Set(
    found.toSorted((a, b) => Number(ruled.has(b.id)) - Number(ruled.has(a.id))).slice(0, MAX_ROLES),
  );
  const roles = found.filter((role) => chosen.has(role));
  return {
    roles: roles.map(({ id }) => policy.roles.ref(id)),
    total: found.length,
    pairs: roles.map((role, i) => roles.slice(0, i).map((other) => pairOf(draft, other, role))),
  };
}
