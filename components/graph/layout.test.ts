import fc from "fast-check";
import { expect, test } from "vitest";
import { check } from "@/lib/engine/testing/histories";
import { routeBetween } from "./conflict-routes";
import { adjustLayout, layOut, NODE, withUnlinked } from "./layout";
import { legibleWidthOf, openingView } from "./viewport";

const WIDTH = 900;

const nodes = (count) => Array.from({ length: count }, (_, id) => ({ id }));
const links = fc
  .array(fc.uniqueArray(fc.nat(11), { minLength: 2, maxLength: 2 }), { maxLength: 20 })
  .map((pairs) => pairs.map(([a, b]) => ({ senior: Math.min(a, b), junior: Math.max(a, b) })));

test("however the graph grows, seniors stay above their juniors and no two roles overlap", () => {
  check(
    fc.property(links, (all) => {
      let places = new Map();
      for (let count = 6; count <= 12; count++) {
        const shape = {
          nodes: nodes(count),
          links: all.slice(0, (count - 5) * 3).filter(({ junior }) => junior < count),
        };
        places = adjustLayout(places, shape, WIDTH);
        for (const { senior, junior } of shape.links)
          expect(places.get(senior).y + NODE.height).toBeLessThan(places.get(junior).y);
        const points = [...places.values()];
        const overlaps = points.filter((a, i) =>
          points
            .slice(0, i)
            .some((b) => Math.abs(a.x - b.x) < NODE.width && Math.abs(a.y - b.y) < NODE.height),
        );
        expect(overlaps).toEqual([]);
      }
    }),
  );
});

test("removing a link or adding a role moves nothing", () => {
  check(
    fc.property(links, (all) => {
      const before = layOut({ nodes: nodes(12), links: all }, WIDTH);
      const after = adjustLayout(
        before,
        {
          nodes: nodes(13),
          links: [...all.slice(1), { senior: 0, junior: 12 }],
        },
        WIDTH,
      );
      expect([...after].filter(([id]) => id < 12).sort()).toEqual([...before].sort());
    }),
  );
});

test("a conflict line joins its two roles, and crosses no role", () => {
  const isWithin = ({ x, y }, card, margin) =>
    Math.abs(x - card.x - NODE.width / 2) < NODE.width / 2 + margin &&
    Math.abs(y - card.y - NODE.height / 2) < NODE.height / 2 + margin;
  const pair = fc.uniqueArray(fc.nat(24), { minLength: 2, maxLength: 2 });
  check(
    fc.property(links, pair, fc.nat(4), (all, ends, lane) => {
      const first = layOut({ nodes: nodes(12), links: all.slice(0, 8) }, WIDTH);
      const tree = adjustLayout(first, { nodes: nodes(12), links: all }, WIDTH);
      const unlinked = nodes(13).map(({ id }) => id + 12);
      const { places } = withUnlinked(tree, unlinked, WIDTH);
      const cards = [...places.values()];
      const [from, to] = ends.map((id) => places.get(id));
      const route = routeBetween(from, to, cards, lane);
      for (const card of [from, to])
        expect([route[0], route.at(-1)].some((end) => isWithin(end, card, 0.1))).toBe(true);
      const along = route.slice(1).flatMap((end, i) =>
        Array.from({ length: 100 }, (_, step) => ({
          x: route[i].x + ((end.x - route[i].x) * step) / 100,
          y: route[i].y + ((end.y - route[i].y) * step) / 100,
        })),
      );
      expect(along.filter((at) => cards.some((card) => isWithin(at, card, -0.1)))).toEqual([]);
    }),
  );
});

test("a drawing too large for its frame opens at a legible size, on the role asked for", () => {
  const frame = { width: 1000, height: 500 };
  const ids = nodes(200).map(({ id }) => id);
  const { places, bounds } = withUnlinked(new Map(), ids, legibleWidthOf(frame));
  const { x, y, zoom, showsAll } = openingView(bounds, frame, places.get(100));
  expect([zoom, showsAll]).toEqual([0.8, false]);
  expect(x + bounds.x * zoom).toBeGreaterThan(0);
  expect(x + (bounds.x + bounds.width) * zoom).toBeLessThan(frame.width);
  expect(y + (places.get(100).y + NODE.height / 2) * zoom).toBeCloseTo(frame.height / 2);
});
