import fc from "fast-check";
import { expect, test } from "vitest";
import { check } from "@/lib/engine/testing/histories";
import { exceededLimit } from "./json-limits";

const childrenOf = (value) =>
  typeof value === "object" && value !== null ? Object.values(value) : null;
const depthOf = (value) =>
  childrenOf(value) ? 1 + Math.max(0, ...childrenOf(value).map(depthOf)) : 0;
const valuesIn = (value) =>
  childrenOf(value)?.reduce(
    (sum, child) => sum + valuesIn(child),
    Math.max(1, childrenOf(value).length),
  ) ?? 0;

test("a shape counts once however often it is used, and each order of names is another", () => {
  // a, ab, b and ba.
  const json = JSON.stringify([
    { a: "x:y", b: { a: "z" } },
    { b: 1, a: 2 },
    { a: 3, b: 4 },
  ]);
  expect([3, 4].map((shapes) => exceededLimit(json, { depth: 9, shapes }))).toEqual([
    "shapes",
    null,
  ]);
});

test("the scan finds the depth and the number of values that parsing would", () => {
  check(
    fc.property(fc.jsonValue({ stringUnit: fc.constantFrom(...'[]{},"\\aé') }), (value) => {
      const json = JSON.stringify(value);
      const depth = depthOf(value);
      const values = valuesIn(value);
      expect(exceededLimit(json, { depth, values })).toBeNull();
      if (depth === 0) return;
      expect(exceededLimit(json, { depth: depth - 1 })).toBe("depth");
      expect(exceededLimit(json, { depth, values: values - 1 })).toBe("values");
    }),
  );
});
