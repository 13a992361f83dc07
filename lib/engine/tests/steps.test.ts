import { expect, test } from "vitest";
import { filterInSteps, flatMapInSteps, sortInSteps } from "../model/steps";
import { atOnce } from "../testing/steps";

const ITEMS = Array.from({ length: 5003 }, (_, i) => ({ i, key: (i * 7919) % 101 }));
const byKey = (a, b) => a.key - b.key;

test("work in steps gives what the array's own methods give", () => {
  const isOdd = ({ i }) => i % 2;
  const twice = ({ i }) => [i, i];
  for (const items of [[], ITEMS.slice(0, 1), ITEMS]) {
    expect(atOnce(filterInSteps(items, isOdd))).toEqual(items.filter(isOdd));
    expect(atOnce(flatMapInSteps(items, twice))).toEqual(items.flatMap(twice));
    expect(atOnce(sortInSteps(items, byKey))).toEqual(items.toSorted(byKey));
  }
});

test("no step of a sort grows with the list", () => {
  let comparisons = 0;
  const steps = sortInSteps([...ITEMS, ...ITEMS, ...ITEMS], (a, b) => (comparisons++, byKey(a, b)));
  for (let isDone = false; !isDone; comparisons = 0) {
    isDone = steps.next().done;
    expect(comparisons).toBeLessThan(11_000);
  }
});
