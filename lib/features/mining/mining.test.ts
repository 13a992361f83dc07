import { expect, test } from "vitest";
import { Desk, role } from "@/lib/engine/testing/desk";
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
  ["user,role\nann,Clerk", "is a table of assignments"],
])("%j is refused: %s", async (text, cause) => {
  await expect(holdingsIn(text)).rejects.toThrow(cause);
});
