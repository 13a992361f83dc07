import { expect, test } from "vitest";
import { Refusal } from "@/lib/engine/model/refusal";
import { assign } from "@/lib/engine/testing/desk";
import { verifyTrail } from "@/lib/features/audit/trail/verify";
import { SECRET } from "@/lib/testing/connected-system";
import { collected, ledger } from "@/lib/testing/ledger";
import { OPERATOR, trailOf } from "@/lib/testing/stores";
import { scimSystem } from "@/lib/testing/system-scim";
import { removeSystem } from "./manage";
import { findingKey } from "./plan/finding";
import { runSystem } from "./run";
import { accountsOfUsers, lastRead } from "./stored/reads";
import { brakedRun, findingsOf, findRun } from "./stored/runs";
import { testConnection } from "./test-connection";
import { workList } from "./work-list";

const leave = (names) => names.map((user) => ({ op: "deassignUser", user, role: "Reader" }));
const JOB_CHANGE = [{ op: "deassignUser", user: "bob", role: "Payer" }, assign("bob", "Approver")];

/** Starts a sync, and returns when it has sent its first batch. It goes on at `resume`. */
async function pausedSync(it) {
  let resume, finished;
  await new Promise((reached) => {
    it.remote.afterWrite = () => {
      it.remote.afterWrite = undefined;
      reached();
      return new Promise((resolve) => (resume = resolve));
    };
    finished = it.sync();
  });
  return { resume: () => (resume(), finished) };
}

test("a job change removes first, and adds only once the removal has been read back", async () => {
  const it = await ledger({ mode: "enforce" });
  await it.commit(JOB_CHANGE);
  expect(await it.plan(await it.run({ kind: "dry-run" }))).toEqual([
    "remove payers: bob planned",
    "add approvers: bob held",
  ]);
  it.remote.drops = ["payers: bob"];
  const stuck = await it.sync();
  expect([stuck.state, it.remote.log]).toEqual(["incomplete", ["-payers: bob"]]);
  expect((await it.stored()).find(({ kind }) => kind === "excess").failure).toMatch("no change");

  it.remote.drops = [];
  expect(await it.plan(await it.sync())).toEqual([
    "remove payers: bob done",
    "add approvers: bob done",
  ]);
  expect(await it.findings()).toEqual([]);
  expect(await trailOf(it)).toEqual(
    expect.arrayContaining([
      "In Ledger, for bob: could not remove bob from payers",
      "In Ledger, for bob: removed bob from payers",
      "In Ledger, for bob: added bob to approvers",
      "Synced Ledger: 1 membership added, 1 membership removed, no findings",
    ]),
  );
  expect((await verifyTrail(it.store.db)).faults).toEqual([]);
});

test("a sync does not add what the policy took away while the system was being read", async () => {
  const it = await ledger({ mode: "add" });
  await it.commit(JOB_CHANGE);
  it.remote.groups.get("payers").delete("bob");
  expect(await it.plan(await it.run({ kind: "dry-run" }))).toEqual(["add approvers: bob planned"]);
  it.remote.beforeRead = () => it.commit({ op: "deassignUser", user: "bob", role: "Approver" });
  const { state, revision } = await it.sync();
  expect([state, it.remote.log]).toEqual(["succeeded", []]);
  expect(revision).toBe((await it.store.current()).revision);
});

test("over a real connection, a refused write keeps the system's words, and the others go on", async () => {
  const groups = { readers: [], payers: ["ann"], approvers: [] };
  const scim = await scimSystem({ accounts: ["ann", "bob"], groups, readOnly: ["payers"] });
  const it = await ledger({ ...scim.settings, secret: SECRET, mode: "enforce" });
  const run = await runSystem(it.store, OPERATOR, it.id, { kind: "sync" });
  expect(run).toMatchObject({ state: "incomplete", counts: { added: 2, failedWrites: 2 } });
  expect(await scim.members()).toEqual(["payers: ann", "readers: ann", "readers: bob"]);
  const report = await it.report("system-findings", { system: "ledger", show: "excess" });
  expect(report).toMatchObject([
    { 1: "excess", 2: "ann", 6: expect.stringMatching("managed elsewhere") },
  ]);

  const tried = (connection) => testConnection(it.store, OPERATOR, { connection, system: it.id });
  expect((await tried(scim.settings)).accountCount).toBe(3);
  const seen = [];
  scim.fault = (request, _response, next) => (seen.push(request.header("authorization")), next());
  await expect(tried({ kind: "scim", url: `${scim.settings.url}/` })).rejects.toThrow();
  expect(seen.join()).not.toContain(SECRET);
});

test("a failed, slow or partial read fails the run with its cause, and nothing is written", async () => {
  const it = await ledger({ mode: "enforce", groups: { payers: ["ann", "bob"] } });
  it.remote.beforeRead = () => {
    throw new Refusal([{ code: "invalid", message: "Page 2 failed." }]);
  };
  expect(await it.sync()).toMatchObject({ state: "failed", error: "Page 2 failed.", counts: null });
  it.remote.beforeRead = () => new Promise(() => undefined);
  expect((await it.run({ kind: "sync" }, { deadlineMs: 20 })).error).toMatch(
    "Reading the system took more",
  );
  it.remote.beforeRead = undefined;
  it.remote.groups.delete("readers");
  expect((await it.sync()).error).toMatch('no group "readers"');
  expect([it.remote.log, await lastRead(it.store.db, it.id)]).toEqual([[], null]);
  expect(await it.events()).toEqual(["run-failed", "run-failed", "run-failed"]);
});

test("the brake adds up the day's removals, and lets only safe additions go", async () => {
  const it = await ledger({ mode: "enforce", clerks: 30, groups: { approvers: [] } });
  it.remote.drops = ["approvers: ann"];
  await it.commit(leave(it.clerks.slice(0, 8)));
  expect((await it.sync()).counts.removed).toBe(8);
  it.remote.drops = [];
  await it.commit(leave(it.clerks.slice(8, 10)), JOB_CHANGE);
  it.remote.log.length = 0;
  const braked = await it.sync();
  expect(braked).toMatchObject({ state: "braked", brake: { removals: 3, recentRemovals: 8 } });
  expect(it.remote.log).toEqual(["+approvers: ann"]);
  await it.sync();
  expect((await it.events()).filter((kind) => kind === "braked")).toHaveLength(1);

  await it.sql("update system_writes set at = at - interval '25 hours'");
  expect(await it.sync()).toMatchObject({ state: "succeeded", counts: { removed: 3, added: 1 } });
});

test("a braked plan's own additions do not release the brake", async () => {
  const it = await ledger({ mode: "enforce", clerks: 70 });
  for (const clerk of it.clerks.slice(11)) it.remote.groups.get("readers").delete(clerk);
  await it.commit(leave(it.clerks.slice(0, 11)));
  expect(await it.sync()).toMatchObject({ state: "braked", counts: { added: 59 } });
  expect((await it.sync()).state).toBe("braked");
  await it.commit(it.clerks.slice(1, 11).map((clerk) => assign(clerk, "Reader")));
  expect(await it.sync()).toMatchObject({ state: "succeeded", counts: { removed: 1 } });
});

test("a confirmation releases the plan that was shown, once, and no larger one", async () => {
  const it = await ledger({ mode: "enforce", clerks: 30 });
  await it.commit(leave(it.clerks.slice(0, 15)));
  const first = await it.sync();
  await it.commit(leave(it.clerks.slice(15, 16)));
  expect((await it.run({ kind: "confirm", run: first.id })).warnings).toEqual([
    expect.stringMatching("1 removal that the confirmed one did not have"),
  ]);
  await it.commit(leave(it.clerks.slice(16, 17)));
  expect((await it.sync({ confirm: true })).state).toBe("braked");
  expect(it.remote.log).toEqual([]);

  const { id } = await brakedRun(it.store.db, it.id);
  const confirmed = await it.run({ kind: "confirm", run: id });
  expect(confirmed).toMatchObject({ isConfirmed: true, counts: { removed: 17 } });
  it.remote.groups.get("readers").add("clerk0");
  expect((await it.sync()).state).toBe("braked");
  await expect(it.run({ kind: "confirm", run: id })).rejects.toThrow("no longer waits");
});

test("a fix makes only the chosen writes, in any mode, and is braked like a sync", async () => {
  const it = await ledger({ clerks: 13 });
  await it.commit(leave(it.clerks));
  await it.sync();
  const [one, spared, ...rest] = (await it.stored()).map(findingKey);
  await it.run({ kind: "fix", keys: [one] });
  expect(it.remote.log).toEqual(["-readers: clerk0"]);
  const braked = await it.run({ kind: "fix", keys: rest });
  expect(braked.state).toBe("braked");
  await it.run({ kind: "confirm", run: braked.id });
  expect((await it.stored()).map(findingKey)).toEqual([spared]);
  expect(await brakedRun(it.store.db, it.id)).toBeUndefined();
});

test("a second instance waits its turn, and a dead run's writes reach the trail and the brake", async () => {
  const it = await ledger({ mode: "enforce", clerks: 30 });
  const other = await it.another();
  const again = (waitMs) =>
    runSystem(
      other.store,
      OPERATOR,
      it.id,
      { kind: "sync" },
      { connect: it.remote.connect, waitMs },
    );
  await it.commit(leave(it.clerks.slice(0, 8)));
  const paused = await pausedSync(it);
  await expect(again(0)).rejects.toThrow("under way");

  await it.commit(leave(it.clerks.slice(8, 12)), JOB_CHANGE);
  // As if its process were gone: the lease runs out, and nothing renews it.
  await it.sql(`
    create function expire() returns trigger language plpgsql
      as 'begin new.lease_until = now() - interval ''1 second''; return new; end';
    create trigger expire before update on system_runs for each row when (old.id = 1)
      execute function expire();
    update system_runs set lease_until = now()`);
  expect((await again(0)).brake).toMatchObject({ removals: 5, recentRemovals: 8 });
  expect(await trailOf(it)).toContain(
    "In Ledger, for clerk0: may have removed clerk0 from readers",
  );

  const events = await it.events();
  expect((await paused.resume()).state).toBe("interrupted");
  expect([await it.events(), it.remote.log.length]).toEqual([events, 8]);
});

test("writes that can't be read back are recorded as unconfirmed", async () => {
  const it = await ledger({ mode: "add", groups: { payers: [] } });
  it.remote.beforeRead = (count) => {
    if (count === 2) throw new Refusal([{ code: "invalid", message: "It went away." }]);
  };
  const run = await it.sync();
  expect([run.state, await it.plan(run)]).toEqual(["failed", ["add payers: bob unconfirmed"]]);
  expect(await it.events()).toEqual(["written", "run-failed"]);
});

test("going back to observing, or deleting the system, stops a run's further writes", async () => {
  const it = await ledger({ mode: "enforce", groups: { payers: ["ann"] } });
  const paused = await pausedSync(it);
  await it.edit({ op: "setMode", mode: "observe" });
  expect([(await paused.resume()).state, it.remote.log]).toEqual(["incomplete", ["-payers: ann"]]);

  await it.edit({ op: "setMode", mode: "enforce" });
  it.remote.groups.get("payers").add("ann");
  const doomed = await pausedSync(it);
  await removeSystem(it.store, OPERATOR, it.id);
  expect((await doomed.resume()).state).toBe("interrupted");
  expect(it.remote.log).toEqual(["-payers: ann", "-payers: ann"]);
  expect(await trailOf(it)).toContain("In Ledger, for ann: may have removed ann from payers");
});

test("each run keeps its findings, only new ones raise an event, and a repeat stores nothing", async () => {
  const it = await ledger({ groups: { payers: ["bob", "zed"] } });
  const parts = async () => (await it.sql("select from system_parts")).length;
  const first = await it.run({ kind: "check" });
  const stored = await parts();
  await it.run({ kind: "check" });
  expect([await parts(), await it.events()]).toEqual([
    stored,
    ["run-finished", "findings-new", "run-finished"],
  ]);

  it.remote.groups.get("approvers").add("zed");
  expect((await it.run({ kind: "check" })).counts.newFindings).toBe(1);
  await it.run({ kind: "check" });
  expect(await collected(findingsOf(it.store.db, first.id))).toHaveLength(1);

  await it.sql("update system_runs set started_at = started_at - interval '401 days'");
  await it.run({ kind: "check" });
  await it.run({ kind: "check" });
  expect([await findRun(it.store.db, first.id), await parts()]).toEqual([undefined, stored]);
});

test("a listing is compared again without an upload, keeps its date, and gives a work list", async () => {
  const it = await ledger({
    kind: "listing",
    url: undefined,
    secret: undefined,
    groups: { team: ["bob"], readers: ["ann", "team"] },
  });
  const { db } = it.store;
  await expect(it.run({ kind: "check" })).rejects.toThrow("none has been uploaded");
  await it.run({ kind: "check", listing: it.remote.read() });
  const { readAt } = await lastRead(db, it.id);
  await it.commit(JOB_CHANGE, { op: "addUser", user: "cy" }, assign("cy", "Reader"));
  const run = await it.run({ kind: "check" });
  expect((await collected(workList(db, run.id).rows)).map((row) => row.join("|"))).toEqual([
    "remove|bob|bob|payers|",
    "add|bob|bob|approvers|Not added while they hold the other side of the rule Payments.",
    "create account||cy|readers|",
  ]);
  expect(await accountsOfUsers(db, [(await it.policy()).users.named("bob").id])).toMatchObject([
    { readAt, accounts: [{ name: "bob", groups: ["payers", "team"], inherited: ["readers"] }] },
  ]);
  await expect(it.edit({ op: "setMode", mode: "add" })).rejects.toThrow("only be observed");
});
