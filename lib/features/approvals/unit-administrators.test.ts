import { describe, expect, test } from "vitest";
import { ROUTES } from "@/lib/adapters/api/routes";
import { ADMINISTRATOR, UNIT_ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { listApplications } from "@/lib/features/applications/application-list";
import { issueLink } from "@/lib/features/identity/links";
import { whyProtected } from "@/lib/features/identity/protected-accounts";
import { commitChanges } from "@/lib/store/commit";
import { branches, give, take } from "@/lib/testing/branches";
import { givePassword } from "@/lib/testing/stores";
import { findProposal } from "./approval";
import { decideApproval, withdrawApproval } from "./decide";
import { setFourEyes } from "./four-eyes";
import { reviewProposal } from "./review-proposal";

const statusOf = async (answer) => (await answer).status;
const WITHHELD = { except: ["Withdraw"] };

test("a unit administrator assigns, limits and removes a delegable role, at their unit and below", async () => {
  const { north, held } = await branches();
  await north.change(give("ann", "Teller", "North"), give("ann", "Teller", "leeds"));
  await north.change(give("ann", "Teller", "Leeds", { until: "2900-01-01" }));
  expect(await held("ann")).toEqual(["Teller at Leeds until 2900", "Teller at North"]);
  await north.change(take("ann", "Teller", "North"));
  expect(await held("ann")).toEqual(["Teller at Leeds until 2900"]);
});

test("everything else is refused, in a dry run too, and takes the rest of the list with it", async () => {
  const it = await branches(give("bob", "Teller", "Leeds"), give("bob", "Manager", "Leeds"));
  const north = await it.keyed("script", "unit-administrator", { unit: "North" }, it.root);
  const { revision } = await it.store.current();
  const bobs = { user: "bob", role: "Teller", unit: "Leeds" };
  for (const change of [
    give("ann", "Teller", "South"),
    give("ann", "Teller", "Bank"),
    give("ann", "Teller", "Nowhere"),
    give("ann", "Teller", ""),
    give("ann", "Teller", null),
    give("ann", "Teller", undefined),
    give("ann", "Manager", "Leeds"),
    give("ann", UNIT_ADMINISTRATOR, "Leeds"),
    give("ann", ADMINISTRATOR, "Leeds"),
    give("script", "Teller", "Leeds"),
    give("ROOT", "Teller", "Leeds"),
    give("ann", "Teller", "Leeds", WITHHELD),
    take("bob", "Teller", "South"),
    take("bob", "Teller", null),
    take("bob", "Manager", "Leeds"),
    take("bob", "Manager", undefined),
    take("una", UNIT_ADMINISTRATOR, "North"),
    take("root", "Teller", undefined),
    { op: "addRestriction", ...bobs, transaction: "Withdraw" },
    { op: "deleteRestriction", ...bobs, transaction: "Withdraw" },
    { op: "addUser", user: "eve" },
    { op: "updateUser", user: "bob", enabled: false },
    { op: "offboardUser", user: "bob" },
    { op: "addUnit", unit: "Hull", parent: "North" },
    { op: "updateUnit", unit: "South", parent: "North" },
    { op: "updateRole", role: "Manager", delegable: true },
    { op: "endException", rule: "Count or check", user: "bob" },
  ])
    for (const dryRun of [true, false]) {
      const changes = [give("ann", "Teller", "York"), change];
      const answer = north.post("/api/v1/changes", { changes, dryRun });
      expect(await statusOf(answer), JSON.stringify(change)).toBe(403);
    }
  expect((await it.store.current()).revision).toBe(revision);
});

test("a disabled person, whom no rule judges, can lose a role but not gain one", async () => {
  const { north, held } = await branches(
    give("ann", "Teller", "Leeds", { until: "2900-01-01" }),
    give("ann", "Teller", "York", { ...WITHHELD, from: "2800-01-01" }),
    { op: "updateUser", user: "ann", enabled: false },
  );
  for (const change of [
    give("ann", "Checker", "Leeds"),
    give("ann", "Teller", "Leeds", { until: null }),
  ])
    expect(await statusOf(north.change(change))).toBe(403);
  await north.change(give("ann", "Teller", "Leeds", { until: "2850-01-01" }));
  expect(await held("ann")).toContain("Teller at Leeds until 2850");
  expect(await statusOf(north.change(take("ann", "Teller")))).toBe(200);
});

test("the key may call no other route", async () => {
  const { north } = await branches();
  for (const { method, path } of ROUTES.filter(({ name }) => name !== "applyChanges")) {
    const answer = north.send(
      method,
      path.replace("{id}", "a"),
      method === "POST" ? {} : undefined,
    );
    expect(await statusOf(answer), path).toBe(403);
  }
  expect(await statusOf(north.send("GET", "/scim/v2/Users"))).toBe(403);
  expect(await statusOf(north.send("GET", "/metrics"))).toBe(403);
});

test("a person needs the role active, and changes neither their own access nor anything by the usual way", async () => {
  const { store, una, actor, commit, asUna } = await branches();
  const changes = [give("ann", "Teller", "Leeds")];
  const needs = "rolebook:manage-unit";
  await expect(commitChanges(store, { actor: una, changes })).rejects.toThrow("Edit the policy");
  for (const other of [await actor("una"), await actor("root", ADMINISTRATOR)])
    await expect(commitChanges(store, { actor: other, changes, needs })).rejects.toThrow(
      "does not allow",
    );
  await expect(asUna(give("una", "Teller", "Leeds"))).rejects.toThrow("their own access");

  // A restriction on the appointment makes it read-only, at that unit alone.
  await commit(give("una", UNIT_ADMINISTRATOR, "South", { except: [needs] }));
  await expect(asUna(give("ann", "Teller", "South"))).rejects.toThrow("not one of your units");
  await asUna(...changes);
  await commit({ op: "updateUnit", unit: "Leeds", parent: "Bank" });
  await expect(asUna(take("ann", "Teller", "Leeds"))).rejects.toThrow("not one of your units");
});

test("a removal that names no unit removes only what is within their units", async () => {
  const places = [null, "Bank", "North", "Leeds", "South"];
  const { north, held } = await branches(...places.map((unit) => give("ann", "Teller", unit)));
  const { body } = await north.change(give("ann", "Teller", "York"), take("ann", "Teller"));
  expect(await held("ann")).toEqual(["Teller", "Teller at Bank", "Teller at South"]);
  expect(body.notices).toEqual(["A removal that names no unit applies only within your units."]);
});

test("an error names the position of the change that was sent", async () => {
  const { asUna } = await branches(give("ann", "Teller", "Leeds"), give("ann", "Teller", "York"));
  await expect(asUna(take("ann", "Teller"), give("anne", "Teller", "York"))).rejects.toMatchObject({
    problems: [{ code: "not-found", change: 1 }],
  });
});

describe("a restriction", () => {
  test("is not lifted in one step", async () => {
    const { north, held } = await branches(give("ann", "Head teller", "Leeds", WITHHELD));
    const again = give("ann", "Head teller", "Leeds");
    for (const changes of [
      [{ ...again, except: [] }],
      [take("ann", "Head teller", "Leeds"), again],
      [take("ann", "Head teller"), again],
      [again, take("ann", "Head teller")],
      [give("ann", "Head teller", "North")],
      [give("ann", "Head teller", "Leeds desk")],
      [give("ann", "Teller", "Leeds")],
      [take("ann", "Head teller", "Leeds"), give("ann", "Head teller", "Leeds desk")],
    ])
      expect(await statusOf(north.change(changes)), JSON.stringify(changes)).toBe(403);
    // York is not reached by the restricted assignment.
    await north.change(give("ann", "Head teller", "York"), { ...again, until: "2900-01-01" });
    expect(await held("ann")).toEqual([
      "Head teller at Leeds until 2900, restricted",
      "Head teller at York",
    ]);
  });

  test("outlasts a removal, and returns with the role", async () => {
    const { north, app } = await branches(give("ann", "Teller", "Leeds", WITHHELD));
    const may = (action) => app.may("ann", action, { properties: { unit: "Leeds desk" } });
    expect(await statusOf(north.change(take("ann", "Teller")))).toBe(200);
    expect(await may("Deposit")).toBe(false);
    for (const [role, unit] of [
      ["Teller", "Leeds desk"],
      ["Teller", "North"],
      ["Head teller", "Leeds"],
    ])
      expect(await statusOf(north.change(give("ann", role, unit)))).toBe(403);
    await north.change(give("ann", "Teller", "Leeds", { until: null }));
    expect([await may("Deposit"), await may("Withdraw")]).toEqual([true, false]);
  });

  test("that is held above their units is not undercut, by a new assignment or a longer one", async () => {
    const { north } = await branches(
      give("ann", "Teller", null, WITHHELD),
      give("ann", "Teller", "York", { until: "2900-01-01" }),
    );
    const until = (date) => statusOf(north.change(give("ann", "Teller", "York", { until: date })));
    expect(await statusOf(north.change(give("ann", "Teller", "Leeds")))).toBe(403);
    expect([await until("2901-01-01"), await until("2800-01-01")]).toEqual([403, 200]);
  });
});

describe("what is held outside their units", () => {
  test("makes no difference to an answer", async () => {
    const { north } = await branches(
      give("ann", "Teller", "South"),
      give("ann", "Teller", null),
      give("ann", "Manager", "South"),
      {
        op: "addRule",
        rule: "Watched",
        kind: "static-roles",
        members: ["Manager", "Checker"],
        mode: "monitor",
      },
      { op: "deleteRule", rule: "Count or check" },
    );
    for (const change of [
      take("", "Teller"),
      take("", "Teller", "South"),
      take("", "Teller", null),
      give("", "Teller", "South", { expect: "new" }),
      give("", "Teller", undefined, { expect: "existing" }),
      give("", "Teller", "Leeds"),
      give("", "Checker", "Leeds"),
    ]) {
      const answerFor = async (user) =>
        (await north.post("/api/v1/changes", { changes: [{ ...change, user }], dryRun: true }))
          .body;
      expect(await answerFor("ann")).toEqual(await answerFor("bob"));
    }
  });

  test("is not named by a rule that refuses, though what is inside is", async () => {
    const { north } = await branches(give("ann", "Teller", "South"), give("bob", "Teller", "York"));
    for (const dryRun of [true, false]) {
      const answerFor = (user) =>
        north.post("/api/v1/changes", { changes: [give(user, "Checker", "Leeds")], dryRun });
      const outside = await answerFor("ann");
      expect(outside.status).toBe(409);
      expect(JSON.stringify(outside.body)).not.toMatch(/South|Teller|Count or check/);
      expect((await answerFor("bob")).body.error.message).toContain('"Teller" (assigned at York)');
    }
  });

  test("does not stop a removal that ends an excepted conflict", async () => {
    const { north, policy } = await branches(
      give("ann", "Teller", "South"),
      give("ann", "Checker", "Leeds"),
      {
        op: "grantException",
        rule: "Count or check",
        user: "ann",
        until: new Date(Date.now() + 864e5).toISOString(),
        reason: "Cover",
        control: "Logs",
      },
    );
    expect((await north.change(take("ann", "Checker", "Leeds"))).body).toMatchObject({
      effects: [{ kind: "assignment", removed: 1 }],
      violations: { made: 0, ended: 0 },
    });
    const { exceptionsByUser, users } = await policy();
    expect(exceptionsByUser.of(users.named("ann").id).size).toBe(0);
  });
});

describe("keys", () => {
  test("a unit administrator is told nothing of other applications' keys", async () => {
    const it = await branches(give("ann", ADMINISTRATOR), give("ann", "Teller", "Leeds"));
    await it.keyed("payroll", "application", {}, await it.actor("ann", ADMINISTRATOR));
    await it.commit(take("ann", ADMINISTRATOR), { op: "updateUser", user: "ann", enabled: false });
    const changes = [take("ann", "Teller", "Leeds")];
    for (const dryRun of [true, false]) {
      const { body } = await it.north.send("POST", "/api/v1/changes", { changes, dryRun });
      expect(body.notices).toEqual([]);
    }
  });

  test("a key stops with its assignment, and another key does not revive or widen it", async () => {
    const { north, keyed, commit, caller, root } = await branches();
    const another = (unit) => keyed("north", "unit-administrator", { unit });
    await expect(another("South")).rejects.toThrow("administers another unit");
    await expect(another(undefined)).rejects.toThrow("Name the unit");
    await expect(another("Nort")).rejects.toThrow('There is no unit "Nort"');
    await expect(keyed("x", "auditor", { unit: "North" })).rejects.toThrow("takes a unit");

    const { notices } = await commit(take("north", UNIT_ADMINISTRATOR));
    expect(notices).toEqual([expect.stringContaining("stops with its assignment")]);
    expect(await statusOf(north.change(give("ann", "Teller", "Leeds")))).toBe(403);
    const listed = await listApplications(await caller(root));
    expect(listed.find(({ account }) => account.name === "north").keys).toMatchObject([
      { state: "unassigned", units: [] },
    ]);
    await expect(another("South")).rejects.toThrow("would work again");
  });
});

describe("under four eyes", () => {
  async function underFourEyes(...changes) {
    const it = await branches(give("bob", ADMINISTRATOR), ...changes);
    await givePassword(it, "bob");
    await setFourEyes(it.store, it.root, true);
    async function approve(id) {
      const stored = await findProposal(it.store.db, id);
      const caller = await it.caller(it.root);
      const { seal } = await reviewProposal(caller, stored, stored.proposed);
      return decideApproval(caller, "proposal", id, { isApproved: true, seal });
    }
    const agreed = (...more) =>
      commitChanges(it.store, { actor: it.root, changes: more, isAgreed: true });
    return { ...it, approve, agreed };
  }

  test("an assignment waits for an administrator, and a removal does not", async () => {
    const it = await underFourEyes(
      give("ann", "Teller", "York", { ...WITHHELD, from: "2020-01-01" }),
    );
    expect((await it.asUna(take("ann", "Teller", "York"))).waits).toBe(false);
    const { body } = await it.north.change(give("ann", "Teller", "Leeds"));
    const { proposal } = await it.asUna(give("bob", "Teller", "Leeds"));
    const una = await it.caller(it.una);
    await expect(
      decideApproval(una, "proposal", body.error.proposal, { isApproved: true }),
    ).rejects.toThrow("does not decide proposals");
    await withdrawApproval(una, "proposal", proposal);
    expect(await it.held("ann")).not.toContain("Teller at Leeds");
    await it.approve(body.error.proposal);
    expect(await it.held("ann")).toContain("Teller at Leeds");
  });

  test("a proposal needs its proposer still to have the authority", async () => {
    const { asUna, approve, agreed, held } = await underFourEyes();
    const { proposal } = await asUna(give("ann", "Teller", "Leeds"));
    const move = (parent) => ({ op: "updateUnit", unit: "Leeds", parent });
    const delegate = (delegable) => ({ op: "updateRole", role: "Teller", delegable });
    for (const [change, undo] of [
      [move("South"), move("North")],
      [delegate(false), delegate(true)],
      [take("una", UNIT_ADMINISTRATOR), give("una", UNIT_ADMINISTRATOR, "North")],
      [give("ann", "Teller", "Bank", WITHHELD), take("ann", "Teller", "Bank")],
    ]) {
      await agreed(change);
      await expect(approve(proposal)).rejects.toThrow("una could no longer propose this");
      await agreed(undo);
    }
    await agreed({ op: "updateUnit", unit: "Leeds", name: "Leeds Central" });
    await approve(proposal);
    expect(await held("ann")).toEqual(["Teller at Leeds Central"]);
  });

  test("a unit administrator's account is protected", async () => {
    const it = await underFourEyes();
    await it.agreed({ op: "addUser", user: "uma" }, give("uma", UNIT_ADMINISTRATOR, "York"));
    const policy = await it.policy();
    const { id } = policy.users.named("uma");
    expect(await whyProtected(it.store.db, policy, id)).toBe("holds one of Rolebook's own roles");
    await expect(issueLink(it.store, it.root, id)).rejects.toThrow("Rolebook's own roles");
  });
});
