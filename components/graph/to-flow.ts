import { Position } from "@xyflow/react";
import { plural } from "@/lib/base/plural";
import type { Id } from "@/lib/engine/model/types";
import type { DropVerdict } from "@/lib/features/authoring/drop-verdicts";
import type { Graph } from "@/lib/features/authoring/graph";
import type { GraphRole } from "@/lib/features/authoring/graph-role";
import { routeBetween } from "./conflict-routes";
import type { ConflictEdgeType, LinkEdgeType } from "./edges";
import { NODE } from "./layout";
import type { Places, Point } from "./layout";
import type { Relation, RoleNodeType } from "./role-node";

export type Selection = { readonly role: Id } | { readonly senior: Id; readonly junior: Id } | null;

export type FlowEdge = LinkEdgeType | ConflictEdgeType;

/** More lines than this can't be followed, so only those of the selected role are drawn. */
export const MAX_CONFLICT_LINES = 12;

export function conflictsOf({ conflicts }: Graph, role: Id | undefined): Graph["conflicts"] {
  return conflicts.filter(({ roles }) => roles.some((id) => id === role));
}

function relationOf(id: Id, lit: GraphRole | null): Relation | null {
  if (!lit) return null;
  if (id === lit.role.id) return "selected";
  return lit.above.includes(id) ? "above" : lit.below.includes(id) ? "below" : "unrelated";
}

export function toNodes(
  graph: Graph,
  places: Places,
  lit: GraphRole | null,
  verdicts: readonly DropVerdict[],
  onExpand: (role: Id, side: "seniors" | "juniors") => void,
): RoleNodeType[] {
  return graph.nodes.map((role) => ({
    id: String(role.id),
    type: "role",
    position: places.get(role.id) ?? { x: 0, y: 0 },
    // Sizes are fixed, so nothing waits to be measured.
    ...NODE,
    measured: NODE,
    handles: [{ type: "source", position: Position.Bottom, x: 0, y: 0, ...NODE }],
    ariaLabel: `${role.name}: ${plural(role.members, "member")}, ${plural(role.transactions, "transaction")}`,
    data: {
      role,
      conflicts: conflictsOf(graph, role.id).length,
      relation: relationOf(role.id, lit),
      verdict: verdicts.find(({ junior }) => junior === role.id) ?? null,
      onExpand: (side) => onExpand(role.id, side),
    },
  }));
}

export function toEdges(
  graph: Graph,
  places: Places,
  lit: GraphRole | null,
  selection: Selection,
  showsConflicts: boolean,
): FlowEdge[] {
  const names = new Map(graph.nodes.map(({ id, name }) => [id, name]));
  const isAmong = (side: Relation, ...ids: Id[]): boolean =>
    ids.every((id) => [side, "selected"].includes(relationOf(id, lit) ?? ""));
  const cards = [...places.values()];
  const drawn =
    graph.conflicts.length > MAX_CONFLICT_LINES
      ? conflictsOf(graph, lit?.role.id)
      : graph.conflicts;
  const conflicts = (showsConflicts ? drawn : []).map(
    ({ roles: [a, b], rule }, lane): FlowEdge => ({
      id: `conflict ${a} ${b}`,
      type: "conflict",
      source: String(a),
      target: String(b),
      focusable: false,
      selectable: false,
      ariaLabel: `${names.get(a)} conflicts with ${names.get(b)} under ${rule}`,
      data: {
        rule,
        route: routeBetween(places.get(a) as Point, places.get(b) as Point, cards, lane),
        isLit: lit?.role.id === a || lit?.role.id === b,
      },
    }),
  );
  const links = graph.links.map(({ senior, junior, isDrafted }): FlowEdge => ({
    id: `${senior} ${junior}`,
    type: "link",
    source: String(senior),
    target: String(junior),
    ariaLabel: `${names.get(senior)} inherits ${names.get(junior)}`,
    data: {
      isDrafted,
      isLit: isAmong("above", senior, junior) || isAmong("below", senior, junior),
      isChosen:
        selection !== null &&
        "senior" in selection &&
        selection.senior === senior &&
        selection.junior === junior,
    },
  }));
  return [...conflicts, ...links];
}

/** Parses the id of a React Flow node or edge. */
export function selectionOf(flowId: string): Selection {
  const [first, second] = flowId.split(" ").map(Number);
  if (!first) return null;
  return second ? { senior: first, junior: second } : { role: first };
}
