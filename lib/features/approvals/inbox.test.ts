import { expect, test } from "vitest";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { commitChanges } from "@/lib/store/commit";
import { branches, give, take } from "@/lib/testing/branches";
import { givePassword, trailOf } from "@/lib/testing/stores";
import { askForRole } from "./ask";
import { decideApproval } from "./decide";
import { setFourEyes } from "./four-eyes";
import {
  countOwnProposals,
  listOwnRequests,
  listProposals,
  listSettledRequests,
  listWaitingRequests,
} from "./inbox";
import { recordExpiries } from "./lapse";

async function bank(...changes) {
  const it = await branches(
    { op: "updateUser", user: "ann", displayName: "Zoe Ann Hart" },
    ...changes,
  );
  const as = async (name) => it.caller(await it.actor(name));
  const root = () => it.caller(it.root);
  return {
    ...it,
    asRoot: root,
    ask: async (name, role, more) =>
      askForRole(await as(name), { role, from: "", until: "", ...more }, "100% needed"),
    decide: async (id, isApproved) => decideApproval(await root(), "request", id, { isApproved }),
    own: async () => (await listOwnRequests(await as("ann"), undefined)).rows,
  };
}

test("a request with no end never expires, and extends a period that it joins", async () => {
  const it = await bank(give("ann", "Manager", null, { until: "2800-01-01" }));
  await expect(it.ask("ann", "Manager", { from: "2900-01-01" })).rejects.toThrow("must join");
  await it.decide(await it.ask("ann", "Manager"), true);
  await recordExpiries(it.store);
  expect(await it.held("ann")).toEqual(["Manager"]);
  expect(await it.own()).toMatchObject([{ state: "approved", until: null, wasCutShort: false }]);
  expect(await trailOf(it)).toContainEqual(expect.stringContaining("asked for Manager"));
  await expect(it.ask("ann", "Manager")).rejects.toThrow("covers that period");
  await it.commit(give("ann", "Manager", null, { until: "2800-01-01" }));
  expect(await it.own()).toMatchObject([{ wasCutShort: true }]);
});

test("approved access is not said to be removed once its deleted role is back", async () => {
  const it = await bank();
  await it.decide(await it.ask("ann", "Manager"), true);
  await it.commit({ op: "deleteRole", role: "Manager" });
  expect(await it.own()).toMatchObject([{ wasCutShort: true }]);
  await it.commit({ op: "addRole", role: "Manager" }, give("ann", "Manager"));
  expect(await it.own()).toMatchObject([{ wasCutShort: false }]);
});

test("requests are searched, filtered and sorted, and name their decider and no namesake", async () => {
  const it = await bank();
  const ids = [await it.ask("ann", "Teller"), await it.ask("bob", "Manager")];
  const waiting = async (query) =>
    (await listWaitingRequests(await it.asRoot(), query)).rows.map(({ request }) => request.id);
  expect([await waiting({}), await waiting({ sort: "made" })]).toEqual([ids, ids.toReversed()]);
  expect(await waiting({ q: "hart TELL 0%" })).toEqual([ids[0]]);
  expect(await waiting({ q: "_\0" })).toEqual([]);

  await it.decide(ids[0], true);
  await it.decide(ids[1], false);
  const settled = async (query) => (await listSettledRequests(await it.asRoot(), query)).rows;
  const order = async (query) => (await settled(query)).map(({ id }) => id);
  expect(await order({ sort: "-user" })).toEqual(ids);
  expect(await order({ sort: "constructor", state: "nonsense" })).toEqual(ids.toReversed());
  expect(await settled({ state: "declined" })).toMatchObject([{ decider: { name: "root" } }]);
  await it.commit({ op: "updateUser", user: "root", name: "boss" });
  await it.commit({ op: "addUser", user: "root", displayName: "A Namesake" });
  expect(await settled({ state: "declined" })).toMatchObject([
    { decider: null, deciderName: "root" },
  ]);
});

test("a proposal is titled by what it would do, starting with what needs the approval", async () => {
  const it = await bank(give("bob", ADMINISTRATOR), give("ann", "Checker"));
  await givePassword(it, "bob");
  await setFourEyes(it.store, it.root, true);
  for (const changes of [
    [take("ann", "Checker"), give("ann", "Teller", "York")],
    [{ op: "deleteRule", rule: "Count or check" }],
    [{ op: "setRoleOwner", role: "Teller", owner: "una" }],
  ])
    await commitChanges(it.store, { actor: it.root, changes, mayWait: true });
  const titles = async (query) =>
    (await listProposals(await it.asRoot(), query)).rows.map(({ summary }) => summary);
  expect(await titles({ sort: "title" })).toEqual([
    "Assign Zoe Ann Hart (ann) to Teller at York, and make 1 more change",
    "Delete the rule Count or check",
    "Make una the owner of Teller",
  ]);
  expect(await titles({ q: "root rule", state: "waiting" })).toHaveLength(1);
  expect(await countOwnProposals(await it.asRoot())).toBe(3);
  expect(await countOwnProposals(await it.caller(it.una))).toBe(0);
});
