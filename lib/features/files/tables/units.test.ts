import { describe, expect, test } from "vitest";
import { Desk, NOW, unit } from "@/lib/engine/testing/desk";
import { exported, links, load, loadWith } from "@/lib/testing/imports";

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
    ["unit,parent\nHull,York\nnorth,Leeds", "t.csv, row 3: A unit can't be below itself"],
    ["unit,parent\nHull,\nA,B\nB,A\nC,A", /row [34]: A unit can't be below itself/],
    ["unit,parent\nHull,Hull", "row 2: A unit can't be below itself: Hull > Hull."],
    ["unit,parent\nHull,Nrth\nBath,Nrth", /^t.csv, row 2: there is no unit "Nrth"[^\n]*$/],
    ["unit,parent\nHull,North\nHull,York", /row 3: its "parent" contradicts.*row 2/],
    ["unit,parent\nA,Hull\nHull,North\nHull,York", /row 4: its "parent" contradicts.*row 3/],
    ["unit,parent\nA,Hull\nHull,Hull", "row 3: A unit can't be below itself"],
    ["unit,parent\n,North", "row 2: the unit is empty"],
    ["name,parent\nHull,North", '--column "name=unit"'],
    ["user,role\nann,A\nunit,parent\nHull,North", "header of another table"],
  ])("%j is refused", (text, cause) => expect(() => read(text)).toThrow(cause));

  test("that gives its top a row must give every parent one", () => {
    expect(() => load({ "t.csv": "unit,parent,id\nUK,,1\nHull,1,2" })).toThrow(
      'row 3: there is no unit "1"',
    );
  });

  test("may be 32 deep, and the row that goes past that is named", () => {
    const chain = (top, length) =>
      Array.from({ length }, (_, i) => `u${i + 1},${i ? `u${i}` : top}`).join("\n");
    const { after } = read(`unit,parent\n${chain("Leeds", 30)}`);
    const tooDeep = 'The unit "u31" would be 33 levels deep, and the limit is 32.';
    expect(() => read(`unit,parent\n${chain("Leeds", 40)}`)).toThrow(`row 32: ${tooDeep}`);
    expect(() => load({ "t.csv": "unit,parent\nUK,\nNorth,UK" }, after)).toThrow(
      'row 3: The unit "u30" would be 33 levels deep',
    );
  });

  test("of 5,000 rows and 12 levels makes the same tree in any order", () => {
    const parentOf = (i) => (i === 0 ? "" : `u${i < 11 ? i - 1 : i % 11}`);
    const rows = Array.from({ length: 5000 }, (_, i) => `u${i},${parentOf(i)}`);
    const shuffled = rows.map((_, i) => rows[(i * 2741 + 17) % rows.length]);
    const expected = rows.map((_, i) => (i ? `${parentOf(i)} > u${i}` : "u0")).sort();
    for (const order of [rows, rows.toReversed(), shuffled])
      expect(treeOf(load({ "t.csv": `unit,parent\n${order.join("\n")}` })).sort()).toEqual(
        expected,
      );
  });

  test("may have codes and types beside its names", () => {
    const text = "unit,parent,code,type\nUK,,U1,Area\nHull,UK,H1,Port\nDover,UK,D1,Port";
    expect(treeOf(load({ "t.csv": text }))).toEqual(["UK > Dover", "UK > Hull", "UK"]);
  });
});

describe("a unit beside a role", () => {
  test.each([
    ["user,role,unit\nann,A,Leeds\nann,A,york\nann,B,", ["A at Leeds", "A at York", "B"]],
    [
      "user,roles,units\nann,A;B,Leeds|York",
      ["A at Leeds", "A at York", "B at Leeds", "B at York"],
    ],
    ["user,unit,A,B\nann,Leeds,x,\nann,York,,x", ["A at Leeds", "B at York"]],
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

  test("is pointed out where it is empty", () => {
    expect(read("user,role,unit\nann,A,Leeds\nbob,A,").notices).toEqual([
      't.csv: 1 row has nothing under "unit", which means everywhere.',
    ]);
  });

  test("is made at the top only while there is no tree", () => {
    const people = { "t.csv": "user,unit,A\nann,1,x\nbob,Hull,x" };
    const tree = (rows) => ({ ...people, "u.csv": `unit,parent\n${rows}` });
    expect(links(load(people).after)).toEqual(["ann: A at 1", "bob: A at Hull"]);
    expect(treeOf(load(tree("hull,1")))).toHaveLength(2);
    expect(() => load(tree("Bath,1"))).toThrow('t.csv, row 3: there is no unit "Hull"');
    expect(() => load(people, north())).toThrow(/row 2: there is no unit "1".*\n.*row 3/);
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
    ["Tenants", "ann,A,Acme", "ann: A at Acme"],
    ["tenantId", "ann,A,t1\nann,B,t2", "ann: B at t2"],
    ["Tenant ID", "ann,A,t1", "ann: A at t1"],
    ["Unit code", "ann,A,HUL\nbob,A,BTH", "bob: A at BTH"],
    ["Branches", "ann,A,Hull\nann,B,Bath", "ann: B at Bath"],
    ["Office", "ann,A,Hull\nbob,A,York", "bob: A at York"],
    ["Department", "ann,A,Leeds\nbob,A,York", "bob: A at York"],
    ["Xyz", "ann,A,Leeds\nbob,A,York", "bob: A at York"],
  ])("%s stops the import, and can be chosen as the unit", (header, rows, last) => {
    const text = `user,role,${header}\n${rows}`;
    expect(remediesOf(text)[0]).toBe("column unit");
    expect(links(loadWith(asUnit(header), { "t.csv": text }).after).at(-1)).toBe(last);
  });

  test("is offered in a matrix that has a row for each of someone's branches", () => {
    expect(remediesOf("user,branch,A,B\nann,Hull,x,\nann,Bath,,x")[0]).toBe("column unit");
  });

  test("is not Entra's own id, which every row has", () => {
    const text = "user,role,tenantId\nann,A,0a1b2c3d-0000-4000-8000-0123456789ab";
    expect(links(read(text).after)).toEqual(["ann: A"]);
  });

  test("still stops the import if it is a second role's unit", () => {
    const text = "user,role1,unit1,role2,unit2\nann,A,Leeds,B,York";
    expect(() => read(text, asUnit("unit1"))).toThrow('the column "unit2"');
  });

  test.each(["Branch", "Sites", "Org unit", "Location", "Company"])(
    "%s is only pointed out where it may just say where each person works",
    (header) => {
      const { after, notices } = read(`user,role,${header}\nann,A,Hull\nbob,A,Bath`);
      expect(links(after)).toEqual(["ann: A", "bob: A"]);
      expect(notices.at(-1)).toContain(`If "${header}" says where each applies`);
    },
  );

  test("is not offered as a second unit", () => {
    expect(remediesOf("user,role,unit,tenant\nann,A,York,Acme")).not.toContain("column unit");
  });
});
