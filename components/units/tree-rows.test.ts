import { expect, test } from "vitest";
import { firstPlaced, obstacleToDrop, rowsOf, treeOf } from "./tree-rows";

const node = (id, name, parent = null) => ({ id, name, parent, people: 0, administrators: 0 });
const UNITS = [
  node(2, "Leeds", 1),
  node(1, "North"),
  node(5, "South"),
  node(3, "Till", 2),
  node(4, "York", 1),
];
const tree = treeOf(UNITS);
const shown = (search, toggled = [], all = null) =>
  rowsOf(
    treeOf(UNITS.map((unit) => ({ ...unit, isFound: unit.name.toLowerCase() === search }))),
    { all, toggled: new Map(toggled) },
    search !== "",
  ).map(({ unit, level }) => `${level} ${unit.name}`);

test("a small tree starts open, and a closed unit hides all below it", () => {
  expect(shown("")).toEqual(["1 North", "2 Leeds", "3 Till", "2 York", "1 South"]);
  expect(shown("", [[1, false]])).toEqual(["1 North", "1 South"]);
  expect(shown("", [[1, true]], false)).toEqual(["1 North", "2 Leeds", "2 York", "1 South"]);
});

test("a search shows the way to each match, and a match can be opened", () => {
  expect(shown("till")).toEqual(["1 North", "2 Leeds", "3 Till"]);
  expect(shown("leeds")).toEqual(["1 North", "2 Leeds"]);
  expect(shown("leeds", [[2, true]])).toEqual(["1 North", "2 Leeds", "3 Till"]);
  expect(shown("atlantis")).toEqual([]);
});

test("a unit can't be dropped on itself, its parent or anything below it", () => {
  const onto = (id, parent) => obstacleToDrop(tree, tree.byId.get(id), parent);
  expect([onto(1, 1), onto(1, null), onto(2, 1), onto(1, 3)]).toEqual([
    "itself",
    "already",
    "already",
    "cycle",
  ]);
  expect([onto(2, 5), onto(2, null), onto(3, 1)]).toEqual([null, null, null]);
});

test("an added or moved unit is found, and a renamed one is not", () => {
  expect(firstPlaced(tree, treeOf([...UNITS, node(6, "East")]))).toBe(6);
  expect(firstPlaced(tree, treeOf(UNITS.with(0, node(2, "Leeds"))))).toBe(2);
  expect(firstPlaced(tree, treeOf(UNITS.with(0, node(2, "Bradford", 1))))).toBeUndefined();
});
