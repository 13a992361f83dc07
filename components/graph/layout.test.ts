import fc from "fast-check";
import { expect, test } from "vitest";
import { check } from "@/lib/engine/testing/histories";
import { adjustLayout, layOut, NODE } from "./layout";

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
        places = adjustLayout(places, shape);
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
      const before = layOut({ nodes: nodes(12), links: all });
      const after = adjustLayout(before, {
        nodes: nodes(13),
        links: [...all.slice(1), { senior: 0, junior: 12 }],
      });
      expect([...after].filter(([id]) => id < 12).sort()).toEqual([...before].sort());
    }),
  );
});
