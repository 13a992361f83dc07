import fc from "fast-check";
import { expect, test } from "vitest";
import { check } from "./engine/testing/histories";
import { exceededLimit } from "./nesting";

const childrenOf = (value) => (typeof value === "object" && value !== null ? Object.values(value) : null);
const depthOf = (value) => (childrenOf(value) ? 1 + Math.max(0, ...childrenOf(value).map(depthOf)) : 0);
const valuesIn = (value) =>
  childrenOf(value)?.reduce((sum, child) => sum + valuesIn(child), Math.max(1, childrenOf(value).length)) ?? 0;

test("a name counts once however often it is used, and a value never does", () => {
  const json = JSON.stringify([
    { a: "x:y", b: { a: "z" } },
    { b: 1, "c:": 2 },
  ]);
  expect([2, 3].map((names) => exceededLimit(json, { depth: 9, names }))).toEqual(["names", null]);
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
