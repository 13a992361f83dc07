import { expect, test } from "vitest";
import { branches, give } from "@/lib/testing/branches";
import { trailOf } from "@/lib/testing/stores";
import { askForRole, previewRequest } from "./ask";
import { decideApproval } from "./decide";
import { endMembership, grantMembership, previewMembership, seniorsHeldBy } from "./delegation";
import { listOwnRequests } from "./inbox";
import { recordExpiries } from "./lapse";

async function bank(...changes) {
  const it = await branches({ op: "setRoleOwner", role: "Teller", owner: "bob" }, ...changes);
  const as = async (name) => it.caller(await it.actor(name));
  const { users, roles, units } = await it.policy();
  const role = roles.named("Teller").id;
  return {
    ...it,
    as,
    ask: async (unit, until = "2900-01-01") =>
      askForRole(await as("ann"), { role: "Teller", unit, from: "", until }, "For work"),
    approve: async (id) => decideApproval(await as("bob"), "request", id, { isApproved: true }),
    own: async () => (await listOwnRequests(await as("ann"), undefined)).rows,
    membership: (unit) => ({ role, user: "ann", unit, from: "", until: "" }),
    keyAt: (unit) => ({ user: users.named("ann").id, role, unit: unit && units.named(unit).id }),
  };
}

test("a request gives the role at its unit alone, and extends only the assignment there", async () => {
  const it = await bank(give("ann", "Teller", "York", { until: "2800-01-01" }));
  const [leeds, york] = [await it.ask("Leeds", "2700-01-01"), await it.ask("York")];
  await expect(it.ask("leeds")).rejects.toThrow("still waiting");
  await expect(it.ask("Hull")).rejects.toThrow('There is no unit "Hull"');
  await expect(
    decideApproval(await it.caller(it.una), "request", leeds, { isApproved: true }),
  ).rejects.toThrow("does not allow");
  await it.approve(leeds);
  await it.approve(york);
  expect(await it.held("ann")).toEqual(["Teller at Leeds until 2700", "Teller at York until 2900"]);
  expect(await it.own()).toMatchObject([{ wasCutShort: false }, { wasCutShort: false }]);
  expect(await trailOf(it)).toContainEqual(expect.stringContaining("asked for Teller at Leeds"));
});

test("a request follows its unit through a rename, and lapses with it", async () => {
  const it = await bank();
  const [york, south] = [await it.ask("York"), await it.ask("South")];
  await it.commit(
    { op: "updateUnit", unit: "York", name: "Jorvik" },
    { op: "deleteUnit", unit: "South" },
  );
  await it.commit({ op: "addUnit", unit: "York" }, { op: "addUnit", unit: "South" });
  expect(await it.own()).toMatchObject([
    { state: "waiting", unitName: "Jorvik" },
    { state: "lapsed", unitName: "South" },
  ]);
  await expect(it.approve(south)).rejects.toThrow("no longer waiting");
  await it.approve(york);
  expect(await it.held("ann")).toEqual(["Teller at Jorvik until 2900"]);
});

test("the end of requested access is recorded with its unit", async () => {
  const it = await bank(give("ann", "Teller", null));
  await it.approve(await it.ask("York"));
  await it.commit(give("ann", "Teller", "York", { until: "2020-01-01" }));
  await it.sql("update access_requests set ends_at = '2020-01-01T00:00Z'");
  await recordExpiries(it.store);
  expect((await trailOf(it)).at(-1)).toContain("expired: Teller at York");
});

test("an owner adds and removes a member one unit at a time", async () => {
  const it = await bank(give("ann", "Head teller", "South"));
  const bob = await it.as("bob");
  for (const unit of ["", "Leeds", "York"]) await grantMembership(bob, it.membership(unit), "");
  await endMembership(bob, it.keyAt(null), "");
  await endMembership(bob, it.keyAt("York"), "");
  expect(await it.held("ann")).toEqual(["Head teller at South", "Teller at Leeds"]);
  expect(seniorsHeldBy(bob, it.keyAt("Leeds"))).toEqual([]);
  expect(seniorsHeldBy(bob, it.keyAt("South"))).toMatchObject([{ name: "Head teller" }]);
  await expect(endMembership(bob, { ...it.keyAt(null), unit: 9999 }, "")).rejects.toThrow(
    "no such unit",
  );
});

test("neither an owner nor a request lifts a restriction by way of another unit", async () => {
  const it = await bank();
  const earlier = await it.ask("Leeds");
  await it.commit(give("ann", "Teller", "North", { except: ["Withdraw"] }));
  const bob = await it.as("bob");
  await endMembership(bob, it.keyAt("North"), "");
  await expect(it.approve(earlier)).rejects.toThrow("lift a restriction");
  for (const unit of ["", "Bank", "York"]) {
    await expect(grantMembership(bob, it.membership(unit), "")).rejects.toThrow(
      "lift a restriction",
    );
    await expect(it.ask(unit)).rejects.toThrow("lift a restriction");
    expect(previewMembership(bob, it.membership(unit)).problems.total).toBe(1);
  }
  const request = { role: "Teller", unit: "South", from: "", until: "2900-01-01" };
  expect(previewRequest(await it.as("ann"), request)).toMatchObject({
    gains: { total: 2 },
    problems: { total: 0 },
  });
});
