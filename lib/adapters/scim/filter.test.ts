import { expect, test } from "vitest";
import { GROUP } from "./attributes";
import { newBudget, parseFilter, referencesIn, testOf } from "./filter";

test("a long filter over a large group is given up", () => {
  const filter = parseFilter(Array(100).fill('members eq "0"').join(" or "), GROUP);
  const matches = testOf(filter, GROUP.attributes, newBudget());
  expect(matches({ members: Array(10).fill({ value: "1" }) })).toBe(false);
  expect(() => matches({ members: Array(60_000).fill({ value: "1" }) })).toThrow("too many values");
});

test.each([
  ['displayName eq "G"', []],
  ['members[value eq "1"] or not (members.value eq "2")', ["1", "2"]],
  ['members eq "1" and members pr', "all"],
  ['members[value eq "1" or display eq "ann"]', "all"],
])("%s depends on the members %j", (filter, expected) => {
  expect(referencesIn(parseFilter(filter, GROUP), "members")).toEqual(expected);
});
