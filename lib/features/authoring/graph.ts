import { z } from "zod";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { holdingsOf, includedRoles, includingRoles } from "@/lib/engine/decisions/hierarchy";
import { ruleMembersOf, rulesBrokenByRole } from "@/lib/engine/decisions/separation";
import { isReserved } from "@/lib/engine/model/names";
import { FIRST_PROVISIONAL_ID, memberKind } from "@/lib/engine/model/types";
import type { Id, Ref, Role, Rule } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { countMembers } from "@/lib/features/policy/roles";
import type { PolicyAt } from "@/lib/features/views/paging";
import { ownAmong, refsOf, truncate } from "@/lib/features/views/refs";
import type { Truncated } from "@/lib/features/views/refs";

/** Up to this size, the whole hierarchy is shown at once. */
const SMALL = { roles: 80, links: 160 };
export const MAX_NODES = 200;
const NEIGHBOURS_AT_A_TIME = 8;
const MAX_CONFLICT_LINES = 60;

export const neighbourhoodSchema = z.object({
  focus: z.int().nullable(),
  /** Each shows more of one role's seniors or juniors. */
  expansions: z
    .array(z.object({ role: z.int(), side: z.enum(["seniors", "juniors"]) }))
    .max(MAX_NODES),
  /** Those already on screen, which stay there. */
  shown: z.array(z.int()).max(MAX_NODES),
});
export type Neighbourhood = z.infer<typeof neighbourhoodSchema>;

export interface GraphNode {
  readonly id: Id;
  readonly name: string;
  readonly members: number;
  readonly transactions: number;
  readonly hidden: Readonly<Record<"seniors" | "juniors", number>>;
  readonly isUnusable: boolean;
  readonly isDrafted: boolean;
}

export interface Graph {
  readonly nodes: readonly GraphNode[];
  readonly links: readonly {
    readonly senior: Id;
    readonly junior: Id;
    readonly isDrafted: boolean;
  }[];
  readonly conflicts: readonly { readonly roles: readonly [Id, Id]; readonly rule: string }[];
  readonly totalRoles: number;
  /** Null where every role is shown. */
  readonly focus: Id | null;
}

function linkCount(policy: Policy, { id }: Role): number {
  return policy.juniors.of(id).size + policy.seniors.of(id).size;
}

function neighbourhoodOf(
  policy: Policy,
  live: Policy,
  focus: Id,
  { expansions, shown }: Neighbourhood,
): Set<Id> {
  const roles = new Set([focus, ...shown].filter((id) => policy.roles.find(id)));
  const expand = (role: Id, side: "seniors" | "juniors"): void => {
    const hidden = [...policy[side].of(role).keys()].filter((id) => !roles.has(id));
    for (const { id } of refsOf(policy, "role", hidden).slice(0, NEIGHBOURS_AT_A_TIME))
      roles.add(id);
  };
  if (shown.length === 0) for (const side of ["seniors", "juniors"] as const) expand(focus, side);
  for (const { role, side } of expansions) expand(role, side);
  // Always show the roles that the draft has created or linked.
  for (let id = FIRST_PROVISIONAL_ID; id < policy.nextId; id++)
    if (policy.roles.find(id)) roles.add(id);
  for (const role of [...roles]) {
    for (const side of ["seniors", "juniors"] as const) {
      for (const other of policy[side].of(role).keys())
        if (!live[side].of(role).has(other)) roles.add(other);
    }
  }
  return new Set([...roles].slice(0, MAX_NODES));
}

/**
 * The conflict lines to draw: between roles that a rule names, or that hold different transactions
 * of one rule.
 */
function conflictsAmong(policy: Policy, roles: ReadonlySet<Id>): Graph["conflicts"] {
  const holders = new Map<Rule, { role: Id; member: Id }[]>();
  for (const role of roles) {
    for (const member of [role, ...policy.allocationsByRole.of(role).keys()]) {
      for (const rule of policy.rulesByMember.of(member).values()) {
        // A rule on transactions that allows more than one does not set any two roles against each
        // other.
        const isPairwise =
          rule.kind !== "per-record" && (rule.atMost === 1 || memberKind(rule.kind) === "role");
        if (isPairwise) holders.set(rule, [...(holders.get(rule) ?? []), { role, member }]);
      }
    }
  }
  const lines = new Map<string, Graph["conflicts"][number]>();
  for (const [rule, all] of holders) {
    for (const a of all) {
      for (const b of all) {
        if (a.role < b.role && a.member !== b.member)
          lines.set(`${a.role} ${b.role}`, { roles: [a.role, b.role], rule: rule.name });
      }
    }
  }
  return [...lines.values()].slice(0, MAX_CONFLICT_LINES);
}

export function viewGraph(snapshot: PolicyAt, live: Policy, wanted: Neighbourhood): Graph {
  const { policy } = snapshot;
  const own = ownAmong(policy.roles.sorted());
  const isSmall =
    own.length <= SMALL.roles &&
    own.reduce((sum, { id }) => sum + policy.juniors.of(id).size, 0) <= SMALL.links;
  const asked = own.find(({ id }) => id === wanted.focus);
  const focus = isSmall
    ? null
    : (asked ?? own.reduce((a, b) => (linkCount(policy, b) > linkCount(policy, a) ? b : a))).id;
  const roles =
    focus === null
      ? new Set(own.map(({ id }) => id))
      : neighbourhoodOf(policy, live, focus, wanted);
  const hidden = (side: "seniors" | "juniors", id: Id): number =>
    [...policy[side].of(id).keys()].filter((other) => !roles.has(other)).length;

  return {
    focus,
    totalRoles: own.length,
    nodes: refsOf(policy, "role", roles).map(({ id, name }) => ({
      id,
      name,
      members: countMembers(snapshot, id),
      transactions: holdingsOf(policy, id).size,
      hidden: { seniors: hidden("seniors", id), juniors: hidden("juniors", id) },
      isUnusable: rulesBrokenByRole(policy, id).length > 0,
      isDrafted: id >= FIRST_PROVISIONAL_ID,
    })),
    links: [...roles].flatMap((senior) =>
      [...policy.juniors.of(senior).keys()]
        .filter((junior) => roles.has(junior))
        .map((junior) => ({ senior, junior, isDrafted: !live.juniors.of(senior).has(junior) })),
    ),
    conflicts: conflictsAmong(policy, roles),
  };
}

export interface GraphRole {
  readonly role: Role;
  /** The owner's name, or empty. */
  readonly owner: string;
  readonly seniors: Truncated<Ref>;
  readonly juniors: Truncated<Ref>;
  readonly transactions: Truncated<Ref>;
  readonly inherited: number;
  readonly broken: readonly Ref[];
  /** Of the roles on screen, those above and below it, also by way of roles that are not. */
  readonly above: readonly Id[];
  readonly below: readonly Id[];
}

export function viewGraphRole(policy: Policy, id: Id, shown: readonly Id[]): GraphRole | null {
  const role = policy.roles.find(id);
  if (!role) return null;
  const including = includingRoles(policy, [id]);
  const included = includedRoles(policy, id);
  const own = policy.allocationsByRole.of(id);
  return {
    role,
    owner: role.owner === null ? "" : policy.users.get(role.owner).name,
    seniors: truncate(refsOf(policy, "role", policy.seniors.of(id).keys()), 30),
    juniors: truncate(refsOf(policy, "role", policy.juniors.of(id).keys()), 30),
    transactions: truncate(refsOf(policy, "transaction", own.keys()), 30),
    inherited: holdingsOf(policy, id).size - own.size,
    broken: refsOf(
      policy,
      "rule",
      rulesBrokenByRole(policy, id).map((rule) => rule.id),
    ),
    above: shown.filter((other) => other !== id && including.has(other)),
    below: shown.filter((other) => other !== id && included.has(other)),
  };
}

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
