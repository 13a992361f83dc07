import { z } from "zod";
import { countHoldings } from "@/lib/engine/decisions/hierarchy";
import { rulesBrokenByRole } from "@/lib/engine/decisions/separation";
import { FIRST_PROVISIONAL_ID, memberKind } from "@/lib/engine/model/types";
import type { Id, Role, Rule } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { countMembers } from "@/lib/features/policy/roles";
import { pageOf } from "@/lib/features/views/paging";
import type { Page, PolicyAt } from "@/lib/features/views/paging";
import { ownAmong, refsOf } from "@/lib/features/views/refs";

/** Up to this size, all the linked roles are shown at once. */
const SMALL = { roles: 80, links: 160 };
const MAX_NODES = 200;
const UNLINKED_PER_PAGE = 36;
/** As many again as a page of the unlinked roles may be new in the draft. */
export const MAX_ON_SCREEN = MAX_NODES + 2 * UNLINKED_PER_PAGE;
const NEIGHBOURS_AT_A_TIME = 8;
const MAX_CONFLICTS = 2000;

export const neighbourhoodSchema = z.object({
  focus: z.int().nullable(),
  /** Each shows more of one role's seniors or juniors. */
  expansions: z
    .array(z.object({ role: z.int(), side: z.enum(["seniors", "juniors"]) }))
    .max(MAX_NODES),
  /** The roles already in the tree, which stay there. */
  shown: z.array(z.int()).max(MAX_NODES),
  /** Of the unlinked roles. By default, the one that has the focus, or else the first. */
  page: z.int().min(1).nullable().default(null),
});
export type Neighbourhood = z.infer<typeof neighbourhoodSchema>;

export interface GraphNode {
  readonly id: Id;
  readonly name: string;
  readonly members: number;
  readonly transactions: number;
  readonly hidden: Readonly<Record<"seniors" | "juniors", number>>;
  /** False for a role that is shown among the unlinked ones. */
  readonly isInTree: boolean;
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
  /** The roles that have no senior and no junior. */
  readonly unlinked: Page<Id>;
  /** Null where every linked role is shown. */
  readonly focus: Id | null;
}

function linkCount(policy: Policy, { id }: Role): number {
  return policy.juniors.of(id).size + policy.seniors.of(id).size;
}

function draftedRoles(policy: Policy): Role[] {
  const roles: Role[] = [];
  for (let id = FIRST_PROVISIONAL_ID; id < policy.nextId; id++) {
    const role = policy.roles.find(id);
    if (role) roles.push(role);
  }
  return roles;
}

function linkedInDraft(policy: Policy, live: Policy, linked: readonly Role[]): Id[] {
  return linked.flatMap(({ id }) =>
    [...policy.juniors.of(id).keys()].flatMap((junior) =>
      live.juniors.of(id).has(junior) ? [] : [id, junior],
    ),
  );
}

function neighbourhoodOf(policy: Policy, focus: Id, { expansions, shown }: Neighbourhood): Set<Id> {
  const roles = new Set([focus, ...shown].filter((id) => policy.roles.find(id)));
  const expand = (role: Id, side: "seniors" | "juniors"): void => {
    const hidden = [...policy[side].of(role).keys()].filter((id) => !roles.has(id));
    for (const { id } of refsOf(policy, "role", hidden).slice(0, NEIGHBOURS_AT_A_TIME))
      roles.add(id);
  };
  if (shown.length === 0) for (const side of ["seniors", "juniors"] as const) expand(focus, side);
  for (const { role, side } of expansions) expand(role, side);
  return roles;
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
  return [...lines.values()].slice(0, MAX_CONFLICTS);
}

/** The roles to draw with their links. What the draft has linked is always among them. */
function treeOf(
  policy: Policy,
  live: Policy,
  linked: readonly Role[],
  wanted: Neighbourhood,
): { focus: Id | null; tree: Set<Id> } {
  const isSmall =
    linked.length <= SMALL.roles &&
    linked.reduce((sum, { id }) => sum + policy.juniors.of(id).size, 0) <= SMALL.links;
  const shown = wanted.shown.filter((id) => policy.roles.find(id));
  const limited = (roles: readonly Id[]): Set<Id> =>
    new Set([...new Set(roles)].slice(0, MAX_NODES));
  if (isSmall) return { focus: null, tree: limited([...linked.map(({ id }) => id), ...shown]) };
  // The focus stays one after it has lost its last link.
  const focus =
    [...shown, ...linked.map(({ id }) => id)].find((id) => id === wanted.focus) ??
    linked.reduce((a, b) => (linkCount(policy, b) > linkCount(policy, a) ? b : a)).id;
  const around = neighbourhoodOf(policy, focus, wanted);
  return { focus, tree: limited([...around, ...linkedInDraft(policy, live, linked)]) };
}

export function viewGraph(snapshot: PolicyAt, live: Policy, wanted: Neighbourhood): Graph {
  const { policy } = snapshot;
  const own = ownAmong(policy.roles.sorted());
  const linked = own.filter((role) => linkCount(policy, role) > 0);
  const { focus, tree } = treeOf(policy, live, linked, wanted);
  const isUnlinked = (role: Role): boolean => !tree.has(role.id) && linkCount(policy, role) === 0;
  const others = own.filter(isUnlinked);
  const position = others.findIndex(({ id }) => id === wanted.focus);
  const page = wanted.page ?? Math.floor(Math.max(0, position) / UNLINKED_PER_PAGE) + 1;
  const unlinked = pageOf(others, String(page), ({ id }) => id, UNLINKED_PER_PAGE);
  // A role that was just created is shown whatever the page.
  const drafted = draftedRoles(policy).filter(isUnlinked).slice(-UNLINKED_PER_PAGE);
  const roles = new Set([...tree, ...unlinked.rows, ...drafted.map(({ id }) => id)]);
  const hidden = (side: "seniors" | "juniors", id: Id): number =>
    [...policy[side].of(id).keys()].filter((other) => !roles.has(other)).length;

  return {
    focus,
    totalRoles: own.length,
    unlinked,
    nodes: refsOf(policy, "role", roles).map(({ id, name }) => ({
      id,
      name,
      members: countMembers(snapshot, id),
      transactions: countHoldings(policy, id),
      hidden: { seniors: hidden("seniors", id), juniors: hidden("juniors", id) },
      isInTree: tree.has(id),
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
