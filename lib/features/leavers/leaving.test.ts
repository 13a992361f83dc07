// What a leaving date does by the clock alone, on each way in, and what then tidies up.
import { expect, onTestFinished, test, vi } from "vitest";
import { loadPolicy } from "@/lib/adapters/public/engine";
import { recoverAdministrator } from "@/lib/adapters/set-up/set-up";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { assign, role, user } from "@/lib/engine/testing/desk";
import { askForRole } from "@/lib/features/approvals/ask";
import { decideApproval } from "@/lib/features/approvals/decide";
import { grantMembership } from "@/lib/features/approvals/delegation";
import { verifyTrail } from "@/lib/features/audit/trail/verify";
import { revertChange } from "@/lib/features/authoring/drafts/reverting";
import { mapGroup } from "@/lib/features/directory/mappings";
import { writeCasbin } from "@/lib/features/files/casbin/write";
import { importFiles } from "@/lib/features/files/import";
import { writePolicyFile } from "@/lib/features/files/policy-file/write";
import { issueLink, setPasswordByLink } from "@/lib/features/identity/links";
import { setProvider } from "@/lib/features/identity/provider";
import { activateRoles, findCaller, signIn } from "@/lib/features/identity/sessions";
import { signInByProvider } from "@/lib/features/identity/single-sign-on";
import { previewChanges } from "@/lib/store/commit";
import { permanentAdministrators } from "@/lib/store/guards";
import { ask, directoryOf, testApi } from "@/lib/testing/api";
import { sources } from "@/lib/testing/imports";
import { CLIENT, startProvider } from "@/lib/testing/provider";
import { givePassword, OPERATOR, PASSWORD, setUpStore } from "@/lib/testing/stores";
import { offboardDue } from "./offboard-due";

const leave = (leavesAt, name = "ann") => ({ op: "updateUser", user: name, leavesAt });

/** Ann, an administrator who buys and owns Payer, leaves in an hour. */
async function leaving() {
  const it = await testApi(
    [
      role("Buyer", ["buy"]),
      role("Payer", ["pay"]),
      role("Staff", ["enter"]),
      user("ann", "Buyer", ADMINISTRATOR),
      user("bob"),
      { op: "setRoleOwner", role: "Payer", owner: "ann" },
    ],
    await setUpStore(),
  );
  const end = Date.now() + 3_600_000;
  await it.commit(leave(new Date(end).toISOString()));
  onTestFinished(() => vi.useRealTimers());
  return {
    ...it,
    end,
    planned: await it.lastChange(),
    ann: await it.actor("ann", ADMINISTRATOR),
    roleId: async (name) => (await it.policy()).roles.named(name).id,
    stored: async () => (await it.policy()).users.named("ann"),
    setClock: (now) => vi.useFakeTimers({ toFake: ["Date"], now }),
  };
}

/** Gives Ann one of everything. `works` says which of them still do. */
async function withEverything(it) {
  const { store, app, ann } = it;
  await givePassword(it, "ann");
  const { token } = await signIn(store, { name: "ann" }, PASSWORD);
  const session = (await app.open("ann", "Buyer")).body.id;
  const applicationKey = await it.keyed("shop", "application", {}, ann);
  const administratorKey = await it.keyed("script", "administrator", {}, ann);
  await issueLink(store, it.root, ann.user);
  const search = { ...ask("ann", "buy"), subject: { type: "user" } };
  const checks = {
    evaluation: () => app.may("ann", "buy"),
    execution: () => app.execute("ann", "buy"),
    session: () => app.may("ann", "buy", { session }),
    newSession: async () => (await app.open("ann", "Buyer")).status === 201,
    search: async () => (await app.post("/access/v1/search/subject", search)).body.results.length,
    roles: async () => (await app.get("authorized-roles?user=ann")).roles.length,
    console: () => findCaller(store, token),
    signIn: async () => (await signIn(store, { name: "ann" }, PASSWORD)).token,
    applicationKey: async () => (await applicationKey.open("ann", "Buyer")).status !== 401,
    administratorKey: async () => (await administratorKey.change()).status === 200,
  };
  async function works() {
    const working = [];
    for (const [name, check] of Object.entries(checks)) if (await check()) working.push(name);
    return working;
  }
  return { all: Object.keys(checks), works, token };
}

test("every way in closes at the instant, with no write, and clearing the date reopens none", async () => {
  const it = await leaving();
  const { all, works, token } = await withEverything(it);
  it.setClock(it.end - 1);
  expect(await works()).toEqual(all);
  const stillOpen = await findCaller(it.store, token);

  it.setClock(it.end);
  expect(await works()).toEqual([]);
  await expect(activateRoles(stillOpen, [])).rejects.toThrow("Your session has ended");

  await it.commit({ ...leave(null), enabled: true });
  expect(await it.rolesOf("ann")).toEqual([]);
  await it.commit(assign("ann", "Buyer"), assign("ann", ADMINISTRATOR));
  expect(await works()).toEqual([
    "evaluation",
    "execution",
    "newSession",
    "search",
    "roles",
    "signIn",
  ]);
  expect(await it.sql("table one_time_links")).toEqual([]);
});

test("her links, and her say as an owner or a requester, end with her", async () => {
  const it = await leaving();
  const { store, root, ann } = it;
  const bob = await it.actor("bob");
  const request = async (actor, name) =>
    askForRole(await it.caller(actor), { role: name, from: "", until: "2999-01-01" }, "Needed");
  const links = [await issueLink(store, root, ann.user), await issueLink(store, ann, bob.user)];
  await request(bob, "Payer");
  await request(ann, "Staff");

  it.setClock(it.end);
  for (const { path } of links)
    await expect(setPasswordByLink(store, path.split("/").at(-1), PASSWORD)).rejects.toThrow(
      "This link has been used",
    );
  const asOwner = await it.caller(await it.actor("ann"));
  const member = { role: await it.roleId("Payer"), user: "bob", from: "", until: "" };
  await expect(grantMembership(asOwner, member, "")).rejects.toThrow("The user has left");
  await expect(decideApproval(asOwner, "request", 1, { isApproved: true })).rejects.toMatchObject({
    problems: [{ code: "forbidden" }],
  });
  await expect(
    decideApproval(await it.caller(root), "request", 2, { isApproved: true }),
  ).rejects.toThrow('"ann" has left');
  expect(await it.rolesOf("bob")).toEqual([]);
});

test("single sign-on finds her by neither her identity nor her address", async () => {
  const it = await leaving();
  const { issuer, stop } = await startProvider(it.origin);
  onTestFinished(stop);
  await setProvider(it.store, it.root, { name: "Test", issuer, idClaim: "sub", ...CLIENT });
  const leavesAt = new Date(it.end).toISOString();
  await it.commit(
    ["kim", "lee"].map((name) => ({
      op: "addUser",
      user: name,
      email: `${name}@example.com`,
      leavesAt,
    })),
  );
  const enter = (sub) =>
    signInByProvider(it.store, {
      iss: issuer,
      sub,
      email: `${sub}@example.com`,
      email_verified: true,
    });
  expect(await enter("kim")).toHaveProperty("token");
  it.setClock(it.end);
  expect([(await enter("kim")).refused, (await enter("lee")).refused]).toEqual([
    "disabled",
    "no-account",
  ]);
});

test("nothing that an import or the directory gives outlives her", async () => {
  const it = await leaving();
  const directory = directoryOf(await it.keyed("okta", "provisioner"));
  const id = String(it.ann.user);
  await directory.setActive(id, true);
  const group = await directory.addGroup("All", id);
  await mapGroup(it.store, it.root, { group, role: await it.roleId("Staff"), unit: null });
  const table = sources({ "t.csv": "user,role\nann,Payer" });
  const { notices } = await importFiles(it.store, OPERATOR, table, {});
  expect(notices).toContain("ann has a leaving date, and loses all access then.");
  const answers = async () => [await it.app.may("ann", "enter"), await it.app.may("ann", "pay")];
  expect(await answers()).toEqual([true, true]);

  await directory.setActive(id, false);
  it.setClock(it.end);
  await directory.setActive(id, true);
  expect((await it.stored()).enabled).toBe(false);
  await importFiles(it.store, OPERATOR, table, {});
  await it.commit({ op: "updateUser", user: "ann", enabled: true });
  expect(await answers()).toEqual([false, false]);
});

test("reports and exports know of the leaving before it comes", async () => {
  const it = await leaving();
  const [before, after] = [it.end - 1, it.end].map((at) => new Date(at).toISOString());
  const transaction = String((await it.policy()).transactions.named("buy").id);
  const buyers = async (at) => (await it.report("access", { at, transaction })).length;
  expect([await buyers(before), await buyers(after)]).toEqual([1, 0]);

  const file = writePolicyFile(await it.policy(), "yaml", Date.now());
  const allows = (at) => loadPolicy(file).isAllowed({ user: "ann", transaction: "buy", at });
  expect([allows(new Date(before)), allows(new Date(after))]).toEqual([true, false]);
  expect(writeCasbin(await it.policy(), Date.now()).text).not.toContain("g, ann");

  it.setClock(it.end + 60_000);
  await offboardDue(it.store);
  expect([await buyers(before), await buyers(after)]).toEqual([1, 0]);
  const changes = await it.report("changes", { from: before, transaction });
  expect(changes.map((row) => row.slice(1, 5))).toEqual([["ann", "lost", "buy", "The calendar"]]);
});

test("a prune cancels a leaving only with a warning, and never that of Rolebook's own people", async () => {
  const it = await leaving();
  const older = sources({
    "p.yaml": writePolicyFile(await it.policy(), "yaml", Date.now()).replace(
      /^ +leavesAt.*\n/m,
      "",
    ),
  });
  await it.commit(leave("2900-01-01", "bob"));
  expect((await importFiles(it.store, OPERATOR, older, {})).effects).toBe(0);
  const { notices } = await importFiles(it.store, OPERATOR, older, { prune: true });
  expect(notices).toEqual(["This loosens a limit: Edited the user bob, with no leaving date."]);
  expect((await it.stored()).leavesAt).toBe(it.end);
});

test("an administrator who is leaving is not the last one, and recovery lifts the date", async () => {
  const it = await leaving();
  await givePassword(it, "ann");
  await expect(it.commit(leave("2900-01-01", "root"))).rejects.toThrow('Nobody but "root"');
  it.setClock(it.end);
  await recoverAdministrator(it.store, OPERATOR, "ann");
  expect(permanentAdministrators(await it.policy(), it.end)).toContain(it.ann.user);
  expect(await it.rolesOf("ann")).toEqual([ADMINISTRATOR]);
});

test("reverting the plan cancels it", async () => {
  const it = await leaving();
  await revertChange(it.store, it.root, it.planned, {});
  it.setClock(it.end);
  expect(await it.app.may("ann", "buy")).toBe(true);
});

test("a server offboards her once, and that can be reverted after she is reinstated", async () => {
  const it = await leaving();
  await it.keyed("shop", "application", {}, it.ann);
  const sooner = leave(new Date(it.end - 1).toISOString());
  const preview = await previewChanges(it.store, { actor: it.root, changes: [sooner] });
  expect(preview.notices.at(-1)).toMatch(/^The key of "shop" .* stops when "ann" leaves/);
  const revision = async () => (await it.store.current()).revision;
  const planned = await revision();
  await offboardDue(it.store);
  expect(await revision()).toBe(planned);

  it.setClock(it.end);
  const other = await it.another();
  await Promise.all([offboardDue(it.store), offboardDue(other.store)]);
  await offboardDue(it.store);
  expect(await revision()).toBe(planned + 1);
  expect(await it.stored()).toMatchObject({ enabled: false, leavesAt: it.end });
  expect(await it.rolesOf("ann")).toEqual([]);
  expect(await it.sql("select from api_keys where revoked_at is not null")).toHaveLength(1);

  const offboarding = await it.lastChange();
  const { notices } = await revertChange(it.store, it.root, offboarding, { dryRun: true });
  expect(notices).toContain(
    "ann has left, and gets nothing by this unless their leaving date is cleared.",
  );
  await it.commit({ ...leave(null), enabled: true });
  await revertChange(it.store, it.root, offboarding, { overwrite: true });
  expect(await it.app.may("ann", "buy")).toBe(true);
  expect((await verifyTrail(it.store.db)).faults).toEqual([]);
});
