import { expect, test } from "vitest";
import { labelOf } from "@/lib/engine/model/built-ins";
import { byCodeUnit } from "@/lib/engine/model/names";
import { role } from "@/lib/engine/testing/desk";
import { listRoles } from "@/lib/features/policy/roles";
import { listTransactions } from "@/lib/features/policy/transactions";
import { testStore } from "@/lib/testing/stores";

test("a list leaves the built-ins to their tab, in order of what they are called, but a search finds them", async () => {
  const { commit, policy } = await testStore();
  await commit(role("Tax auditor", ["file"]));
  const snapshot = { policy: await policy(), at: Date.now() };
  const roles = async (query) =>
    (await listRoles(snapshot, query)).rows.map(({ role }) => role.name);
  expect(await roles({})).toEqual(["Tax auditor"]);
  expect(await roles({ q: "auditor" })).toEqual(["Tax auditor", "rolebook:auditor"]);
  const labels = (await listTransactions(snapshot, { show: "built-in" })).rows.map(
    ({ transaction }) => labelOf(transaction.name),
  );
  expect(labels.length).toBeGreaterThan(5);
  expect(labels).toEqual(labels.toSorted(byCodeUnit));
});
