import { expect, test } from "vitest";
import { simulateChanges } from "@/lib/engine/changes/apply";
import { inherit, role } from "@/lib/engine/testing/desk";
import { testStore } from "@/lib/testing/stores";
import { viewGraph } from "./graph";
import { viewGraphRole } from "./graph-role";

const numbered = (prefix, length) => Array.from({ length }, (_, i) => `${prefix} ${i}`);

async function flatRoles() {
  const it = await testStore();
  await it.commit(
    ...numbered("Flat", 100).map((name) => role(name)),
    role("Junior", numbered("task", 150)),
    role("Senior", [], ["Junior"]),
  );
  const live = await it.policy();
  function view(wanted, ...drafted) {
    const policy = simulateChanges(live.provisional(), drafted.flat(), { name: "" }, 0).after;
    const asked = { focus: null, expansions: [], shown: [], page: null, ...wanted };
    const { nodes, unlinked } = viewGraph({ policy, at: 0 }, live, asked);
    const names = (inTree) =>
      nodes.flatMap(({ name, isInTree }) => (isInTree === inTree ? name : []));
    return { tree: names(true), others: names(false), total: unlinked.total };
  }
  return { live, view, idOf: (name) => live.roles.named(name).id };
}

test("unlinked roles come a page at a time, beside the whole of a small tree", async () => {
  const { view, idOf } = await flatRoles();
  const flat = numbered("Flat", 100);
  expect(view({})).toEqual({ tree: ["Junior", "Senior"], others: flat.slice(0, 36), total: 100 });
  expect(view({ page: 3 }).others).toEqual(flat.slice(72));
  expect(view({ focus: idOf("Flat 40") }).others).toEqual(flat.slice(36, 72));
  expect(view({}, role("Zed")).others.at(-1)).toBe("Zed");
  expect(view({}, inherit("Flat 99", "Junior"))).toMatchObject({
    tree: ["Flat 99", "Junior", "Senior"],
    total: 99,
  });
});

test("a role's long list of transactions can be lengthened and searched", async () => {
  const { live, idOf } = await flatRoles();
  const listed = (lists) => viewGraphRole(live, idOf("Junior"), [], lists).transactions;
  expect(listed({ search: "", limit: 130 }).items.at(-1).name).toBe("task 129");
  expect(listed({ search: "149", limit: 30 })).toMatchObject({
    items: [{ name: "task 149" }],
    total: 1,
  });
});
