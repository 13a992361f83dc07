import { describe, expect, test } from "vitest";
import { ADMINISTRATOR, AUDITOR } from "@/lib/engine/model/built-ins";
import { commitChanges } from "@/lib/store/commit";
import { setUpStore, trailOf } from "@/lib/testing/stores";
import { askForRole, previewRequest } from "./ask";
import { decideApproval, withdrawApproval } from "./decide";
import { countWaiting } from "./deciders";
import { endMembership, grantMembership, seniorsHeldBy } from "./delegation";
import { listOwnRequests, listWaitingRequests } from "./inbox";
import { recordExpiries } from "./lapse";

async function organisation() {
  const it = await setUpStore();
  await it.commit(
    ["ann", "olga", "otto"].map((user) => ({ op: "addUser", user })),
    ...["Buy", "Pay", "Ship"].map((name) => [
      { op: "addRole", role: `${name}er` },
      { op: "addTransaction", transaction: name },
      { op: "allocateTransaction", role: `${name}er`, transaction: name },
    ]),
    { op: "setRoleOwner", role: "Buyer", owner: "olga" },
    { op: "setRoleOwner", role: "Payer", owner: "otto" },
    { op: "addRule", rule: "Buy or pay", kind: "static-roles", members: ["Buyer", "Payer"] },
    { op: "addRule", rule: "Buy or ship", kind: "per-record", members: ["Buy", "Ship"] },
  );
  const as = async (name, ...roles) => it.caller(await it.actor(name, ...roles));
  const id = async (kind, name) => (await it.policy())[kind].named(name).id;
  const ask = async (name, role, more = {}) =>
    askForRole(await as(name), { role, from: "", until: "2900-01-01", ...more }, "For work");
  return { ...it, as, id, ask };
}

describe("requests", () => {
  test("the role's owner or an administrator decides, and nobody else", async () => {
    const { as, ask, rolesOf, commit } = await organisation();
    await commit({ op: "assignUser", user: "otto", role: AUDITOR });
    const buyer = await ask("ann", "Buyer");
    const shipper = await ask("ann", "Shiper");
    for (const caller of [
      await as("otto"),
      await as("otto", AUDITOR),
      await as("root"),
      await as("ann"),
    ])
      await expect(decideApproval(caller, "request", buyer, { isApproved: true })).rejects.toThrow(
        "does not allow",
      );
    expect((await listWaitingRequests(await as("otto"), {})).rows).toEqual([]);
    expect(await countWaiting(await as("olga"))).toEqual({ requests: 1, proposals: 0 });

    await decideApproval(await as("olga"), "request", buyer, { isApproved: true });
    await decideApproval(await as("root", ADMINISTRATOR), "request", shipper, {
      isApproved: false,
      note: "Not now",
    });
    expect(await rolesOf("ann")).toEqual(["Buyer until 2900"]);
    await expect(
      decideApproval(await as("root", ADMINISTRATOR), "request", shipper, { isApproved: true }),
    ).rejects.toThrow("no longer waiting");
  });

  test("a built-in per-record rule stops the requester who is also the approver", async () => {
    const { as, ask, rolesOf } = await organisation();
    for (const [name, ...roles] of [["olga"], ["root", ADMINISTRATOR]]) {
      const request = await ask(name, "Buyer");
      await expect(
        decideApproval(await as(name, ...roles), "request", request, { isApproved: true }),
      ).rejects.toThrow('"Nobody decides their own request"');
      expect(await rolesOf(name)).not.toContain("Buyer until 2900");
    }
  });

  test("conflicts show before asking, and are judged again on approval", async () => {
    const { as, ask, rolesOf, commit } = await organisation();
    await commit({ op: "assignUser", user: "ann", role: "Shiper" });
    const preview = previewRequest(await as("ann"), {
      role: "Buyer",
      from: "2800-01-01",
      until: "2900-01-01",
    });
    expect(preview).toMatchObject({
      gains: { items: [{ name: "Buy" }] },
      conflicts: [{ rule: { name: "Buy or ship" } }],
      problems: { total: 0 },
    });

    const requests = [await ask("ann", "Buyer"), await ask("ann", "Payer")];
    const root = await as("root", ADMINISTRATOR);
    const results = await Promise.allSettled(
      requests.map((request) => decideApproval(root, "request", request, { isApproved: true })),
    );
    expect(results.map(({ status }) => status)).toEqual(["fulfilled", "rejected"]);
    expect(await rolesOf("ann")).toEqual(["Buyer until 2900", "Shiper"]);
    const { rows } = await listWaitingRequests(await as("otto"), {});
    expect(rows).toMatchObject([
      { preview: { problems: { items: [{ violation: { rule: { name: "Buy or pay" } } }] } } },
    ]);
    await withdrawApproval(await as("ann"), "request", requests[1]);
    await expect(ask("ann", "Payer")).rejects.toThrow("would break the rule");
  });

  test("a period joins the assignment that stands, and keeps its restriction", async () => {
    const { as, ask, commit, policy, id } = await organisation();
    await commit({
      op: "assignUser",
      user: "ann",
      role: "Buyer",
      until: "2500-01-01",
      except: ["Buy"],
    });
    await expect(ask("ann", "Buyer", { until: "2400-01-01" })).rejects.toThrow(
      "covers that period",
    );
    await expect(ask("ann", "Buyer", { from: "2600-01-01" })).rejects.toThrow("must join");
    await decideApproval(
      await as("olga"),
      "request",
      await ask("ann", "Buyer", { from: "2500-01-01" }),
      { isApproved: true },
    );
    expect([
      ...(await policy()).assignmentsByUser.of(await id("users", "ann")).values(),
    ]).toMatchObject([
      { from: null, until: Date.UTC(2900, 0), except: [await id("transactions", "Buy")] },
    ]);
  });

  test("bad requests are refused by their cause", async () => {
    const { as, ask } = await organisation();
    await expect(ask("ann", ADMINISTRATOR)).rejects.toThrow("can't be asked for");
    await expect(ask("ann", "Buyer", { until: "2001-01-01" })).rejects.toThrow("in the future");
    await expect(ask("ann", "Buyer", { from: "2950-01-01" })).rejects.toThrow("after it starts");
    await expect(
      askForRole(await as("ann"), { role: "Buyer", from: "", until: "2900-01-01" }, " "),
    ).rejects.toThrow("Say why");
    const request = await ask("ann", "Buyer");
    await expect(ask("ann", "buyer")).rejects.toThrow("still waiting");
    await expect(withdrawApproval(await as("olga"), "request", request)).rejects.toThrow(
      "Only whoever",
    );
  });

  test("a request dies with its user's leaving, or its role", async () => {
    const { as, ask, commit } = await organisation();
    const requests = [await ask("ann", "Buyer"), await ask("olga", "Shiper")];
    await commit({ op: "offboardUser", user: "ann" }, { op: "deleteRole", role: "Shiper" });
    await commit(
      { op: "updateUser", user: "ann", enabled: true },
      { op: "addRole", role: "Shiper" },
    );
    for (const request of requests)
      await expect(
        decideApproval(await as("root", ADMINISTRATOR), "request", request, { isApproved: true }),
      ).rejects.toThrow("no longer waiting");
  });

  test("an expiry is written in the trail once, by whichever instance sees it", async () => {
    const it = await organisation();
    await decideApproval(await it.as("olga"), "request", await it.ask("ann", "Buyer"), {
      isApproved: true,
    });
    await it.commit({ op: "assignUser", user: "ann", role: "Buyer", until: "2001-01-01" });
    await it.sql("update access_requests set ends_at = '2001-01-01Z'");
    await Promise.all([it.store, (await it.another()).store].map(recordExpiries));
    expect((await trailOf(it)).filter((words) => words.includes("expired"))).toEqual([
      "The approved access of ann expired: Buyer until 1 Jan 2001",
    ]);
  });
});

describe("delegation", () => {
  test("an owner manages that role's members, under the rules, and nothing else", async () => {
    const { as, id, rolesOf, commit, store } = await organisation();
    const olga = await as("olga");
    const role = await id("roles", "Buyer");
    const grant = (user, to = role) =>
      grantMembership(olga, { role: to, user, from: "", until: "" }, "");
    await grant("ann");
    expect(await rolesOf("ann")).toEqual(["Buyer"]);
    await endMembership(olga, { role, user: await id("users", "ann"), unit: null }, "");
    expect(await rolesOf("ann")).toEqual([]);

    await commit(
      { op: "assignUser", user: "ann", role: "Payer" },
      { op: "assignUser", user: "olga", role: "Shiper" },
      { op: "addUser", user: "robot", service: true },
    );
    await expect(grant("ann")).rejects.toThrow("would break the rule");
    await expect(grant("OLGA")).rejects.toThrow("to yourself");
    await expect(grant("robot")).rejects.toThrow("no enabled person");
    await expect(grant("otto", await id("roles", "Shiper"))).rejects.toThrow("does not allow");
    await expect(
      endMembership(
        olga,
        { role: await id("roles", "Payer"), user: await id("users", "ann"), unit: null },
        "",
      ),
    ).rejects.toThrow("does not allow");
    const changes = [{ op: "allocateTransaction", role: "Buyer", transaction: "Ship" }];
    await expect(commitChanges(store, { actor: olga.actor, changes })).rejects.toThrow(
      "does not allow",
    );

    await commit({ op: "setRoleOwner", role: "Buyer", owner: "otto" });
    await expect(grant("otto")).rejects.toThrow("does not allow");
  });

  test("removing and adding a member again sheds no restriction", async () => {
    const { as, id, commit, policy } = await organisation();
    await commit({ op: "assignUser", user: "ann", role: "Buyer", except: ["Buy"] });
    const role = await id("roles", "Buyer");
    const ann = await id("users", "ann");
    await endMembership(await as("olga"), { role, user: ann, unit: null }, "");
    expect((await policy()).assignmentsByUser.of(ann).get(role).until).toBeLessThanOrEqual(
      Date.now(),
    );
    await grantMembership(await as("olga"), { role, user: "ann", from: "", until: "" }, "");
    expect((await policy()).assignmentsByUser.of(ann).get(role)).toMatchObject({
      until: null,
      except: [await id("transactions", "Buy")],
    });
  });

  test("an owner who is acting as auditor changes nothing", async () => {
    const { as, id, commit } = await organisation();
    await commit({ op: "assignUser", user: "olga", role: AUDITOR });
    const membership = { role: await id("roles", "Buyer"), user: "ann", from: "", until: "" };
    await expect(grantMembership(await as("olga", AUDITOR), membership, "")).rejects.toThrow(
      "Act as an owner or audit",
    );
  });

  test("the owner's role can't be assigned", async () => {
    const { commit } = await organisation();
    await expect(commit({ op: "assignUser", user: "ann", role: "rolebook:owner" })).rejects.toThrow(
      "can't be assigned",
    );
  });
});

test("a removal shows on the request that it undoes, and the owner learns what the member keeps", async () => {
  const { as, ask, id, commit } = await organisation();
  const ann = await id("users", "ann");
  const buyer = await id("roles", "Buyer");
  const wasCutShort = async () => (await listOwnRequests(await as("ann"))).rows[0].wasCutShort;
  await decideApproval(await as("olga"), "request", await ask("ann", "Buyer"), {
    isApproved: true,
  });
  const member = { user: ann, role: buyer, unit: null };
  expect([await wasCutShort(), seniorsHeldBy(await as("olga"), member)]).toEqual([false, []]);
  await commit(
    { op: "addInheritance", senior: "Shiper", junior: "Buyer" },
    { op: "assignUser", user: "ann", role: "Shiper" },
  );
  expect(seniorsHeldBy(await as("olga"), member)).toMatchObject([{ name: "Shiper" }]);
  await endMembership(await as("olga"), member, "");
  expect(await wasCutShort()).toBe(true);
});
