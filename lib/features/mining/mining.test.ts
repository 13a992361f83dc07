import { expect, test } from "vitest";
import { decide } from "@/lib/engine/decisions/decide";
import { Desk, NOW, role } from "@/lib/engine/testing/desk";
import { access, load, sources } from "@/lib/testing/imports";
import { mineRoles } from "./algorithm/mine";
import { readAccessPairs } from "./pairs";
import { namesFor, proposalOf } from "./proposal";

const holdingsIn = (text) => readAccessPairs(sources({ "pairs.txt": text })[0]);

async function proposal(text) {
  const accessPairs = await holdingsIn(text);
  const mined = mineRoles(accessPairs.held);
  return proposalOf(accessPairs, mined, namesFor(accessPairs, mined));
}

test.each([
  "  ann   read\n ann pay\r\n\n007\tread\n",
  "ann,read\nann,pay\n007,read\nann,read",
  "Rights in May\nPermission;Login;Note\nread;ann;\npay;ann;new\nread;007;",
])("the roles mined from %j give just those pairs", async (text) => {
  expect(access(load({ "m.json": JSON.stringify(await proposal(text)) }).after)).toEqual([
    "007: read",
    "ann: pay",
    "ann: read",
  ]);
});

test("what someone has at a unit is mined for that unit alone", async () => {
  const mined = await proposal(
    "user,transaction,unit\nann,read,\nann,pay,Leeds\nann,sign,York\nbob,pay,York",
  );
  const { after } = load({ "m.json": JSON.stringify(mined) });
  const where = (user, transaction) =>
    [undefined, "Leeds", "York"].filter(
      (unit) => decide(after, { user, transaction, unit, at: NOW }).allowed,
    );
  expect([
    where("ann", "read"),
    where("ann", "pay"),
    where("ann", "sign"),
    where("bob", "pay"),
  ]).toEqual([[undefined, "Leeds", "York"], ["Leeds"], ["York"], ["York"]]);
  expect(mined.roles).toHaveLength(3);
});

test("a column that may be the unit is offered as that", async () => {
  const [file] = sources({ "t.csv": "user,transaction,Branch\nann,pay,Hull" });
  expect((await readAccessPairs(file)).offers).toEqual([
    { option: "column", file: "t.csv", header: "Branch", value: "unit" },
  ]);
  const chosen = await readAccessPairs(file, { columns: [{ header: "Branch", meaning: "unit" }] });
  expect(chosen).toMatchObject({ holders: [{ user: "ann", unit: "Hull" }], offers: [] });
});

test("roles mined from two files do not merge, nor do they join a role that exists", async () => {
  const first = await proposal("ann read");
  const second = await proposal("bob pay");
  expect(
    access(load({ "a.json": JSON.stringify(first), "b.json": JSON.stringify(second) }).after),
  ).toEqual(["ann: read", "bob: pay"]);
  expect(() =>
    load(
      { "a.json": JSON.stringify(first) },
      new Desk(role(first.roles[0].name)).policy,
      undefined,
      {
        newRoles: true,
      },
    ),
  ).toThrow("already a role");
});

test.each([
  ["ann read\nbob read all\ncy", /row 2: it has 3 cells.*\n.*row 3: it has 1/],
  ["ann read\nAnn pay", "would be one user"],
  ["user,permission,effect\nann,pay,deny", "may limit access"],
  ["user,transaction,tenant\nann,pay,Acme", '--column "tenant=unit"'],
  ["user,role\nann,Clerk", "is a table of assignments"],
])("%j is refused: %s", async (text, cause) => {
  await expect(holdingsIn(text)).rejects.toThrow(cause);
});
