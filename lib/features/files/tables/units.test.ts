import { describe, expect, test } from "vitest";
import { Desk, NOW, unit } from "@/lib/engine/testing/desk";
import { exported, links, load } from "@/lib/testing/imports";

const north = () => new Desk(unit("North"), unit("Leeds", "North"), unit("York", "North")).policy;
const read = (text, options = {}) => load({ "t.csv": text }, north(), NOW, options);
const asUnit = (header) => ({ columns: [{ header, meaning: "unit" }] });
const treeOf = ({ after }) =>
  exported(after).units.map(({ name, parent }) => (parent ? `${parent} > ${name}` : name));

function remediesOf(text) {
  try {
    return read(text);
  } catch ({ problems }) {
    return problems[0].advice.remedies.map(({ option, value }) => `${option} ${value}`);
  }
}

describe("a table of units", () => {
  test.each([
    "unit,parent\nHull,East\nEast,UK\nUK,",
    "Parent unit;Unit name;Description\n-;UK;All\nUK;East;\neast;Hull;A port\nEast;Hull;",
    "unit,parent\nHull,East\nEast,UK",
  ])("%j makes a tree", (text) => {
    expect(treeOf(load({ "t.csv": text }))).toEqual(["UK > East", "East > Hull", "UK"]);
  });

  test("may number its units", () => {
    expect(treeOf(load({ "t.csv": "unit,parent\n1,\n2,1\n3,1" }))).toEqual(["1", "1 > 2", "1 > 3"]);
  });

  test("moves a unit without a parent to the top, and leaves one that is only a parent", () => {
    expect(treeOf(read("unit,parent\nLeeds,\nWard 1,York"))).toEqual([
      "Leeds",
      "North",
      "York > Ward 1",
      "North > York",
    ]);
  });

  test.each([
    ["unit,parent\nNorth,Leeds", "can't be below itself"],
    ["unit,parent\nHull,North\nHull,York", /row 3: its "parent" contradicts.*row 2/],
    ["unit,parent\n,North", "row 2: the unit is empty"],
    ["name,parent\nHull,North", '--column "name=unit"'],
    ["user,role\nann,A\nunit,parent\nHull,North", "header of another table"],
  ])("%j is refused", (text, cause) => expect(() => read(text)).toThrow(cause));
});

describe("a unit beside a role", () => {
  test.each([
    ["user,role,unit\nann,A,Leeds\nann,A,york\nann,B,", ["A at Leeds", "A at York", "B"]],
    [
      "user,roles,units\nann,A;B,Leeds|York",
      ["A at Leeds", "A at York", "B at Leeds", "B at York"],
    ],
    ["user,unit,A,B\nann,Leeds,x,\nann,York,,x", ["A at Leeds", "B at York"]],
    ["user,unit,A,B\nann,1,x,x", ["A at 1", "B at 1"]],
    ["user,role,unit,region\nann,A,Leeds,West\nann,A,York,East", ["A at Leeds", "A at York"]],
    [
      "user,role,unit,from,until\nann,A,Leeds,2040-01-01,2041-01-01\nann,A,York,2041-01-01,2042-01-01",
      ["A at Leeds until 2041-01-01", "A at York until 2042-01-01"],
    ],
  ])("%j", (text, held) => {
    expect(links(read(text).after)).toEqual(held.map((each) => `ann: ${each}`));
  });

  test("holds for one role's members, and in a matrix of roles against users", () => {
    expect(links(read("user,unit\nann,York", { roles: [{ value: "A" }] }).after)).toEqual([
      "ann: A at York",
    ]);
    expect(links(read("role,unit,ann@x.example\nA,York,x").after)).toEqual([
      "ann@x.example: A at York",
    ]);
  });

  test("is made at the top if it is unknown, and that and the empty cells are pointed out", () => {
    const outcome = read("user,role,unit\nann,A,Leds\nbob,A,");
    expect(treeOf(outcome)).toContain("Leds");
    expect(outcome.notices).toEqual([
      't.csv: 1 row has nothing under "unit", which means everywhere.',
      'These units are new and have no parent, so check their spelling: "Leds".',
    ]);
  });

  test.each([
    ["user,role,unit\nann,A,All", 'row 2: there is no unit "All"'],
    ["user,role,unit\nann,A,-", 'there is no unit "-"'],
    ["user,role,units\nann,A,;", 'there is no unit ";"'],
    ["user,role,unit\nann,A,#N/A", "has no result"],
    ['user,role,unit\nann,A,"Leeds, York"', "one name or several"],
    ["user,role,unit,unit name\nann,A,,York", "could mean two things"],
    ["role,transaction,unit\nA,pay,Leeds", "where each row applies"],
  ])("%j is refused", (text, cause) => expect(() => read(text)).toThrow(cause));

  test("is a mere detail in a list of users, and so is a parent beside a role", () => {
    expect(read("user,email,unit,parent\nann,ann@x.example,Hull,Sue Lee").effects).toHaveLength(1);
  });
});

describe("a column that may be a scope", () => {
  test.each([
    ["Tenant", "ann,A,Acme\nbob,A,Apex", "bob: A at Apex"],
    ["Company code", "ann,A,1000\nbob,A,2000", "bob: A at 2000"],
    ["Branch", "ann,A,Hull\nann,B,Bath", "ann: B at Bath"],
    ["Site", "ann,A,1\nbob,A,0", "bob: A at 0"],
    ["Office", "ann,A,Hull\nbob,A,York", "bob: A at York"],
    ["Department", "ann,A,Leeds\nbob,A,York", "bob: A at York"],
    ["Xyz", "ann,A,Leeds\nbob,A,York", "bob: A at York"],
  ])("%s stops the import, and can be chosen as the unit", (header, rows, last) => {
    const text = `user,role,${header}\n${rows}`;
    expect(remediesOf(text)[0]).toBe("column unit");
    expect(links(read(text, asUnit(header)).after).at(-1)).toBe(last);
  });

  test("is only pointed out where it may just say where each person works", () => {
    const { after, notices } = read("user,role,Branch\nann,A,Hull\nbob,A,Bath");
    expect(links(after)).toEqual(["ann: A", "bob: A"]);
    expect(notices.at(-1)).toContain('If "Branch" says where each applies');
  });

  test("is not offered as a second unit", () => {
    expect(remediesOf("user,role,unit,tenant\nann,A,York,Acme")).not.toContain("column unit");
  });
});
