import { GAP, NODE } from "./layout";
import type { Point } from "./layout";

/** Neighbouring lines are set apart by this much, so that they can be told from each other. */
const LANES = [0, -4, 4, -8, 8];
/** Right of the middle, where the lines of inheritance end. */
const PORT = NODE.width * 0.68;

function legsOf(route: readonly Point[]): (readonly [Point, Point])[] {
  return route.slice(1).map((end, i) => [route[i] as Point, end] as const);
}

const distance = ([a, b]: readonly [Point, Point]): number =>
  Math.abs(a.x - b.x) + Math.abs(a.y - b.y);

function crosses([a, b]: readonly [Point, Point], card: Point): boolean {
  return (
    Math.max(a.x, b.x) > card.x &&
    Math.min(a.x, b.x) < card.x + NODE.width &&
    Math.max(a.y, b.y) > card.y &&
    Math.min(a.y, b.y) < card.y + NODE.height
  );
}

/** Up or down from a card, into the gap beside its row. */
function exitsOf({ x, y }: Point, shift: number): (readonly [edge: Point, gap: Point])[] {
  const port = x + PORT + shift * 2;
  return [
    [
      { x: port, y },
      { x: port, y: y - GAP / 2 + shift },
    ],
    [
      { x: port, y: y + NODE.height },
      { x: port, y: y + NODE.height + GAP / 2 + shift },
    ],
  ];
}

/**
 * The corners of a line between two cards that crosses no card. Cards stand in rows, so the line
 * runs along the gaps between rows, and changes row where the way is free.
 */
export function routeBetween(
  from: Point,
  to: Point,
  cards: readonly Point[],
  lane: number,
): readonly Point[] {
  const shift = LANES[lane % LANES.length] ?? 0;
  const sides = new Set(
    cards.flatMap(({ x }) => [x - GAP / 2 + shift, x + NODE.width + GAP / 2 + shift]),
  );
  const routes = exitsOf(from, shift).flatMap(([start, first]) =>
    exitsOf(to, shift).flatMap(([end, last]) =>
      [first.x, last.x, ...sides].map((x) => [
        start,
        first,
        { x, y: first.y },
        { x, y: last.y },
        last,
        end,
      ]),
    ),
  );
  if (from.y === to.y) {
    const y = from.y + NODE.height / 2;
    routes.push([
      { x: Math.min(from.x, to.x) + NODE.width, y },
      { x: Math.max(from.x, to.x), y },
    ]);
  }
  const shortest = routes
    .map((route) => ({ route, legs: legsOf(route) }))
    .map((each) => ({ ...each, length: each.legs.reduce((sum, leg) => sum + distance(leg), 0) }))
    .sort((a, b) => a.length - b.length)
    .find(({ legs }) => !cards.some((card) => legs.some((leg) => crosses(leg, card))));
  if (!shortest) throw new Error("The cards do not stand in rows.");
  return shortest.route;
}

/** The middle of the longest leg, which is where a mark has most room. */
export function middleOf(route: readonly Point[]): Point {
  const [a, b] = legsOf(route).reduce((best, leg) => (distance(leg) > distance(best) ? leg : best));
  return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
}
