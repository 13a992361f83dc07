import dagre from "@dagrejs/dagre";
import { groupedBy } from "@/lib/engine/model/grouping";
import type { Id } from "@/lib/engine/model/types";

export interface Point {
  readonly x: number;
  readonly y: number;
}
export interface Size {
  readonly width: number;
  readonly height: number;
}
export type Box = Point & Size;
export type Places = ReadonlyMap<Id, Point>;

interface GraphShape {
  readonly nodes: readonly { readonly id: Id }[];
  readonly links: readonly { readonly senior: Id; readonly junior: Id }[];
}

export const NODE = { width: 148, height: 62 };
/** The least space between two cards. Conflict lines run in it. */
export const GAP = 24;
const COLUMN = NODE.width + GAP;
const ROW = NODE.height + 42;

function boundsOf(boxes: readonly Box[]): Box {
  if (boxes.length === 0) return { x: 0, y: 0, width: 0, height: 0 };
  const x = Math.min(...boxes.map((box) => box.x));
  const y = Math.min(...boxes.map((box) => box.y));
  return {
    x,
    y,
    width: Math.max(...boxes.map((box) => box.x + box.width)) - x,
    height: Math.max(...boxes.map((box) => box.y + box.height)) - y,
  };
}

const cardsOf = (places: Places): Box[] => [...places.values()].map((at) => ({ ...at, ...NODE }));

/** Closes the gaps in the rows, until the family fits the width or its fullest row has none left. */
function squeezed(places: Places, width: number): Places {
  const box = boundsOf(cardsOf(places));
  const leftToRight = [...places].sort(([, a], [, b]) => a.x - b.x);
  const rows = groupedBy(leftToRight.map(([id, { x, y }]) => [y, { id, x }] as const));
  const fullest = Math.max(...[...rows.values()].map((row) => row.length));
  const room = Math.max(Math.floor(width) - NODE.width, (fullest - 1) * COLUMN);
  if (box.width - NODE.width <= room) return places;
  const scale = room / (box.width - NODE.width);
  const moved = new Map<Id, Point>();
  for (const [y, row] of rows) {
    let least = 0;
    for (const [i, card] of row.entries()) {
      const most = room - (row.length - 1 - i) * COLUMN;
      const x = Math.min(most, Math.max(least, Math.round((card.x - box.x) * scale)));
      moved.set(card.id, { x, y });
      least = x + COLUMN;
    }
  }
  return moved;
}

function layOutFamily(family: ReadonlySet<Id>, links: GraphShape["links"]): Places {
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({ nodesep: GAP, ranksep: ROW - NODE.height, edgesep: GAP });
  for (const id of family) graph.setNode(String(id), { ...NODE });
  for (const { senior, junior } of links)
    if (family.has(senior)) graph.setEdge(String(senior), String(junior), {});
  dagre.layout(graph);
  return new Map([...family].map((id) => [id, graph.node(String(id)) as Point]));
}

/** The sets of roles that links join, largest first. */
function familiesOf({ nodes, links }: GraphShape): Set<Id>[] {
  const families: Set<Id>[] = [];
  for (const { id } of nodes) {
    if (families.some((family) => family.has(id))) continue;
    const family = new Set([id]);
    for (const role of family) {
      for (const { senior, junior } of links)
        if (senior === role || junior === role) family.add(senior).add(junior);
    }
    families.push(family);
  }
  return families.sort((a, b) => b.size - a.size);
}

/** Seniors above. Families stand side by side as far as the width allows, and then further down. */
export function layOut(shape: GraphShape, width: number): Places {
  const places = new Map<Id, Point>();
  let left = 0;
  let top = 0;
  for (const family of familiesOf(shape)) {
    const own = squeezed(layOutFamily(family, shape.links), width);
    const box = boundsOf(cardsOf(own));
    if (left > 0 && left + box.width > width) {
      left = 0;
      top = boundsOf(cardsOf(places)).height - NODE.height + ROW;
    }
    for (const [id, { x, y }] of own) places.set(id, { x: left + x - box.x, y: top + y - box.y });
    left += box.width + 2 * GAP;
  }
  return places;
}

export interface Layout {
  readonly places: Places;
  /** Around the unlinked roles, if there are any. */
  readonly frame: Box | null;
  readonly bounds: Box;
}

export const FRAME_HEADER = 48;
const FRAME_PADDING = 20;

/** Adds the roles that have no links, as a table in a frame below the others. */
export function withUnlinked(tree: Places, unlinked: readonly Id[], width: number): Layout {
  const above = boundsOf(cardsOf(tree));
  if (unlinked.length === 0) return { places: tree, frame: null, bounds: above };
  const fitting = Math.floor((width - 2 * FRAME_PADDING + GAP) / COLUMN);
  // At least two columns, which the frame's heading needs.
  const across = Math.max(2, Math.min(fitting, unlinked.length));
  const pitch = NODE.height + GAP;
  const frame = {
    x: above.x - FRAME_PADDING,
    y: above.y + above.height + (tree.size > 0 ? ROW - NODE.height : 0),
    width: across * COLUMN - GAP + 2 * FRAME_PADDING,
    height: FRAME_HEADER + Math.ceil(unlinked.length / across) * pitch - GAP + FRAME_PADDING,
  };
  const places = new Map(tree);
  unlinked.forEach((id, i) =>
    places.set(id, {
      x: above.x + (i % across) * COLUMN,
      y: frame.y + FRAME_HEADER + Math.floor(i / across) * pitch,
    }),
  );
  return { places, frame, bounds: boundsOf([...cardsOf(tree), frame]) };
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
export function adjustLayout(old: Places, shape: GraphShape, width: number): Places {
  const places = new Map(
    shape.nodes.flatMap(({ id }) => (old.has(id) ? [[id, old.get(id) as Point] as const] : [])),
  );
  if (places.size === 0) return layOut(shape, width);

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
