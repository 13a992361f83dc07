import dagre from "@dagrejs/dagre";
import type { Id } from "@/lib/engine/model/types";

interface Point {
  readonly x: number;
  readonly y: number;
}
export type Places = ReadonlyMap<Id, Point>;

interface GraphShape {
  readonly nodes: readonly { readonly id: Id }[];
  readonly links: readonly { readonly senior: Id; readonly junior: Id }[];
}

export const NODE = { width: 140, height: 68 };
const COLUMN = NODE.width + 16;
const ROW = NODE.height + 46;

/** Seniors above. Roles with no link at all go in a block below, and not in one endless row. */
export function layOut({ nodes, links }: GraphShape): Places {
  const linked = new Set(links.flatMap(({ senior, junior }) => [senior, junior]));
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({ nodesep: COLUMN - NODE.width, ranksep: ROW - NODE.height, edgesep: 4 });
  for (const id of linked) graph.setNode(String(id), { ...NODE });
  for (const { senior, junior } of links) graph.setEdge(String(senior), String(junior), {});
  if (linked.size > 0) dagre.layout(graph);

  const places = new Map<Id, Point>();
  for (const id of linked) {
    const { x, y } = graph.node(String(id)) as Point;
    places.set(id, { x: x - NODE.width / 2, y: y - NODE.height / 2 });
  }
  const loose = nodes.filter(({ id }) => !linked.has(id));
  const top = Math.max(-ROW, ...[...places.values()].map(({ y }) => y)) + ROW;
  const across = Math.ceil(Math.sqrt(nodes.length * 0.9));
  loose.forEach(({ id }, i) =>
    places.set(id, { x: (i % across) * COLUMN, y: top + Math.floor(i / across) * ROW }),
  );
  return places;
}

function freeSpot(places: Places, id: Id, wanted: Point): Point {
  const row = [...places]
    .filter(([other, { y }]) => other !== id && Math.abs(y - wanted.y) < ROW / 2)
    .map(([, { x }]) => x);
  const candidates = [wanted.x, ...row.flatMap((x) => [x + COLUMN, x - COLUMN])];
  const free = candidates.filter((x) => row.every((taken) => Math.abs(taken - x) >= COLUMN - 0.5));
  return {
    x: free.sort((a, b) => Math.abs(a - wanted.x) - Math.abs(b - wanted.x))[0] ?? wanted.x,
    y: wanted.y,
  };
}

/**
 * Adjusts the previous layout to a changed graph. A new role goes beside its relatives, and a role
 * moves only if it must rise to stay above a junior, so that the picture does not jump at each
 * edit.
 */
export function adjustLayout(old: Places, shape: GraphShape): Places {
  const places = new Map(
    shape.nodes.flatMap(({ id }) => (old.has(id) ? [[id, old.get(id) as Point] as const] : [])),
  );
  if (places.size === 0) return layOut(shape);

  const relatives = (id: Id, side: "senior" | "junior"): Point[] =>
    shape.links.flatMap((link) =>
      link[side === "senior" ? "junior" : "senior"] === id ? (places.get(link[side]) ?? []) : [],
    );
  for (const { id } of shape.nodes.filter((node) => !old.has(node.id))) {
    const seniors = relatives(id, "senior");
    const juniors = relatives(id, "junior");
    const all = [...places.values()];
    const near = seniors.length + juniors.length > 0 ? [...seniors, ...juniors] : all;
    const x = near.reduce((sum, point) => sum + point.x, 0) / near.length;
    const y =
      juniors.length > 0
        ? Math.min(...juniors.map((p) => p.y)) - ROW
        : Math.max(...near.map((p) => p.y)) + ROW;
    places.set(id, freeSpot(places, id, { x, y }));
  }

  // There is no cycle, so this ends.
  for (let hasMoved = true; hasMoved;) {
    hasMoved = false;
    for (const { senior, junior } of shape.links) {
      const above = places.get(senior);
      const below = places.get(junior);
      if (!above || !below || above.y <= below.y - ROW + 0.5) continue;
      places.set(senior, freeSpot(places, senior, { x: above.x, y: below.y - ROW }));
      hasMoved = true;
    }
  }
  return places;
}
