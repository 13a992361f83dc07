import { expect, test } from "vitest";
import { routesOf } from "@/e2e/support/routes";
import { BUILT_IN_TRANSACTIONS } from "@/lib/engine/model/built-ins";
import { sectionAt, SECTIONS, sectionsFor } from "./sections";

const NOBODY = { allowed: [], hasUnits: false, isOwner: false, isReviewer: false };
const EVERYTHING = {
  allowed: BUILT_IN_TRANSACTIONS,
  hasUnits: true,
  isOwner: true,
  isReviewer: true,
};

const offered = (viewer) =>
  sectionsFor({ ...NOBODY, ...viewer }).flatMap(({ pages }) => pages.map(({ href }) => href));

test("the menu has at most 12 entries, even for someone who may do everything", () => {
  const all = sectionsFor(EVERYTHING);
  expect(all).toHaveLength(SECTIONS.length);
  expect(all.filter(({ group }) => group).length).toBeLessThanOrEqual(12);
});

test("each tab is a page, and is in one section", () => {
  const tabs = offered(EVERYTHING);
  expect(routesOf("app/(console)", "page.tsx")).toEqual(expect.arrayContaining(tabs));
  expect(new Set(tabs).size).toBe(tabs.length);
});

test("people are offered only the pages that they can use", () => {
  const own = ["/", "/inbox", "/my-access"];
  expect(offered({})).toEqual(own);
  expect(offered({ isOwner: true, isReviewer: true })).toEqual([...own, "/my-roles", "/reviews"]);
  expect(offered({ allowed: ["rolebook:read-unit"] })).toEqual([
    ...own,
    ...["", "/access", "/violations", "/history"].map((path) => `/my-units${path}`),
  ]);
  expect(offered({ allowed: ["rolebook:read-policy"] })).not.toContain("/units");
});

test.each([
  ["/", "Home"],
  ["/transactions/12", "Roles"],
  ["/reports/violations", "Rules"],
  ["/rule-editor", "Design"],
  ["/password", undefined],
])("%s is in the section %s", (path, label) => {
  expect(sectionAt(sectionsFor(EVERYTHING), path)?.label).toBe(label);
});
