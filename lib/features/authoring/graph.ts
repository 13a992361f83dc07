import { z } from "zod";
import { holdingsOf } from "@/lib/engine/decisions/hierarchy";
import { rulesBrokenByRole } from "@/lib/engine/decisions/separation";
import { FIRST_PROVISIONAL_ID, memberKind } from "@/lib/engine/model/types";
import type { Id, Role, Rule } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { countMembers } from "@/lib/features/policy/roles";
import type { PolicyAt } from "@/lib/features/views/paging";
import { ownAmong, refsOf } from "@/lib/features/views/refs";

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
  /** The roles already on screen, which stay there. */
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
